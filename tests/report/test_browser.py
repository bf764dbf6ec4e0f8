"""Reports as their reader meets them, in Chromium."""

import json
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from decoders.examples import CAPTURES
from ledtrace import ShiftTiming, Waveform, analyze
from ledtrace.report import write_report
from needs import EXAMPLES
from report.long_captures import chain, register_writes

MARKUP = "<img src=x onerror=alert(1)>'\"&lt;<b>{{7*7}}<!--<script>"


# The faulty example of a chip has every part of a report that the clean one has.
@pytest.mark.parametrize(
    "path", [each for each in CAPTURES if "_clean" not in each.name], ids=lambda path: path.name
)
def test_an_example_of_every_chip_fits_a_phone_and_spells_out_its_verdict(report, path):
    page = report(path, width=390)
    verdict = analyze(path, path.name.partition("_")[0]).verdict
    assert verdict in page.inner_text(".verdict").lower()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.getAttribute('href'))")
    ids = page.eval_on_selector_all("[id]", "found => found.map(each => '#' + each.id)")
    assert set(links) <= set(ids)
    assert Path("report.html").stat().st_size < 400_000  # an IS31FL3731 lists hundreds of registers


def test_a_finding_leads_to_its_waveform_and_its_frame(report):
    page = report(EXAMPLES / "m1355_faulty.sr")
    page.locator(".finding", has_text="clk-period").get_by_text("Waveform").click()
    expect(page.locator(":target")).to_be_in_viewport()
    expect(page.locator(":target")).to_contain_text("1.515 µs")
    page.fill(".listing input", "nothing like it")
    expect(page.locator(".messages tbody tr:visible")).to_have_count(0)
    page.locator(".finding", has_text="frame-length").get_by_text("What was sent").click()
    expect(page.locator(":target")).to_be_in_viewport()
    expect(page.locator(":target")).to_contain_text("40 clocks")


def test_a_blink_shows_two_periods_of_a_short_capture(report):
    page = report(EXAMPLES / "sgm31323_android.sr")
    assert float(page.locator(".view").last.get_attribute("data-to")) >= 2 * (0x30 + 2) * 0.128


def test_markup_in_names_stays_text(report):
    name = json.dumps(f"</script>{MARKUP}")
    waveform = Waveform()
    waveform.shift("m1355", ShiftTiming(clk_high=500, clk_low=500, data_setup=300)).frame(0xFF0080)
    capture = waveform.save(f"{MARKUP}.vcd")
    signal = MARKUP.replace(" ", "_")
    capture.write_text(capture.read_text().replace("CLKI", signal))
    board = f'[devices.{name}]\nchip = "m1355"\nclk = {json.dumps(signal)}\nleds = {{ OUT1 = {name} }}\n'
    board += f'[[expect]]\nname = {name}\nmax_current = 0\n[[waive]]\nrule = "x"\nreason = {name}\n'
    Path("ledtrace.toml").write_text(f"version = 1\n{board}")
    page = report(capture, "--board", "ledtrace.toml")
    assert page.inner_text("h1") == f"{MARKUP}.vcd"
    assert page.text_content(".device h3").startswith(f"</script>{MARKUP}")
    assert f"</script>{MARKUP}" in page.locator(".lanes small").all_text_contents()
    assert signal in page.text_content("#provenance")
    assert page.locator("main img:not(.swatch), h1 *, .lanes b").count() == 0


def long_chain():
    bits = np.random.default_rng(1).integers(2, size=(834, 2400), dtype=np.uint8)
    return analyze(chain(bits, half_period=50), "m1355")


def long_bus():
    random = np.random.default_rng(1)
    registers, values = random.integers(4, 9, 75_000), random.integers(256, size=75_000)
    return analyze(register_writes(0x30, registers, values, low=120), "sgm31323")


@pytest.mark.parametrize("make", [long_chain, long_bus])
def test_five_million_edges_make_a_small_report(open_report, tmp_path, make):
    analysis = make()
    assert sum(len(signal.ticks) for signal in analysis.capture.signals.values()) > 5_000_000
    assert analysis.timing.violations.sum() > 1_000_000
    write_report(analysis, analysis.outcome(), tmp_path / "long.html")
    assert (tmp_path / "long.html").stat().st_size < 10_000_000
    assert "Left out" in open_report(tmp_path / "long.html").text_content("#leds")
