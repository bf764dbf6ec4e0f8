"""The report's picture of the LEDs, its slider and its zoom, in Chromium."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import needs
from ledtrace import Waveform, analyze
from ledtrace.picture.scene import Scene
from needs import EXAMPLES

GREEN, RED, BLUE = 0xFF0000, 0x00FF00, 0x0000FF
COLOUR_AT = """(canvas, [x, y]) =>
    [...canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data].slice(0, 3)"""


@pytest.fixture
def strip(report):
    """Three pixels that change after each second. The second frame draws 40 mA, which is over the limit."""
    waveform = Waveform()
    port = waveform.pixels("ws2812b")
    for words in ((RED, 0, 0), (0, GREEN, GREEN), (0, 0x2080C0, BLUE)):
        port.frame(*words)
        waveform.wait("1s")
    Path("board.toml").write_text('version = 1\n[[expect]]\nmax_total_current = "35mA"\nto = "1.5s"\n')
    return report(waveform.save("strip.vcd"), "-c", "ws2812b", "--board", "board.toml")


def lamps(page, count=3):
    return [
        page.locator(".board canvas").evaluate(COLOUR_AT, [(lamp + 0.5) / count, 0.5])
        for lamp in range(count)
    ]


def in_sight(page):
    return [float(page.get_attribute(".view", f"data-{end}")) for end in ("from", "to")]


def point(page, share, part=".plot"):
    page.locator(part).scroll_into_view_if_needed()
    box = page.locator(part).bounding_box()
    return box["x"] + box["width"] * share, box["y"] + box["height"] / 2


def test_the_slider_and_a_click_choose_the_moment_that_show_would_draw(strip):
    [device] = analyze("strip.vcd", "ws2812b").devices
    assert lamps(strip)[1:] == Scene(device).at(device.axis.capture.end_tick).colours.tolist()[1:]
    strip.get_by_role("slider").fill("200")
    assert lamps(strip)[0] == [255, 0, 0]
    expect(strip.locator(".board output")).to_contain_text("total 20 mA")
    strip.mouse.click(*point(strip, 0.5))
    assert lamps(strip)[1:] == [[0, 255, 0]] * 2
    assert int(strip.get_by_role("slider").input_value()) == pytest.approx(500, abs=3)


def test_a_drag_zooms_and_the_slider_follows(strip):
    whole = in_sight(strip)
    strip.mouse.move(*point(strip, 0.4))
    strip.mouse.down()
    strip.mouse.move(*point(strip, 0.6), steps=3)
    strip.mouse.up()
    assert in_sight(strip) == pytest.approx([1.2, 1.8], abs=0.02)
    assert strip.locator(".picture canvas").evaluate(COLOUR_AT, [0.01, 0.5]) == [0, 255, 0]
    strip.get_by_role("slider").fill("0")
    expect(strip.locator(".board output")).to_contain_text("total 40 mA")
    strip.get_by_role("button", name="All").click()
    assert in_sight(strip) == whole


def test_play_runs_to_the_end(strip):
    strip.clock.install()
    strip.get_by_role("button", name="Play").click()
    strip.clock.run_for(300)
    assert lamps(strip)[0] == [255, 0, 0]
    strip.clock.fast_forward(4000)
    expect(strip.get_by_role("button", name="Play")).to_be_visible()
    assert lamps(strip)[2] == [0, 0, 255]


def test_the_pointer_reads_out_the_currents(strip):
    strip.mouse.move(*point(strip, 0.2))
    assert strip.inner_text(".readout").splitlines()[1:] == ["total 20 mA", "R 20 mA", "G 0 mA", "B 0 mA"]
    strip.mouse.move(*point(strip, 5 / 6, ".board canvas"))
    expect(strip.locator(".board figcaption")).to_contain_text("pixel 2 · R 0 mA · G 0 mA · B 20 mA")


def test_a_finding_shows_its_moment_and_the_limit_is_drawn_over_its_window(strip):
    red_columns = """canvas => {
        const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, 60);
        let last = 0;
        for (let at = 0; at < data.length; at += 4) {
            if (data[at] > data[at + 1] + 100) last = Math.max(last, at / 4 % width);
        }
        return last / width;
    }"""
    assert strip.locator(".plot").evaluate(red_columns) == pytest.approx(0.5, abs=0.01)
    strip.locator(".finding", has_text="35 mA").locator(".number").click()
    expect(strip.locator(".board")).to_be_in_viewport()
    assert lamps(strip)[1:] == [[0, 255, 0]] * 2


def test_a_frame_is_a_row_of_colours(strip):
    colours = """async image => {
        await image.decode();
        const pen = new OffscreenCanvas(image.naturalWidth, 3).getContext("2d");
        pen.drawImage(image, 0, 0);
        const xs = [1, 5].map((sixths) => image.naturalWidth * sixths / 6);
        return xs.map((x) => [...pen.getImageData(x, 1, 1, 1).data].slice(0, 3));
    }"""
    first, second, _ = [image.evaluate(colours) for image in strip.locator(".swatch").all()]
    assert (first[0], second[1]) == ([255, 0, 0], [0, 255, 0])


def test_a_blink_can_be_followed_past_the_capture(report):
    page = report(EXAMPLES / "sgm31323_android.sr")
    page.get_by_role("slider").last.fill("160")  # 2.05 s: after the rise of 1.92 s, and before the fall
    assert lamps(page, 1) == [[255, 0, 0]]


def test_a_real_strip_makes_a_light_report(report):
    page = report(needs.corpus() / "shift/ws2801_2ch_5mhz.sr", "-c", "ws2801:clk=CLK:data=UNI1")
    assert Path("report.html").stat().st_size < 1_500_000
    expect(page.locator(".budget")).to_contain_text("peak 1500 mA")  # 150 outputs at half of 20 mA
