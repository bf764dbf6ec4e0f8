"""`ledtrace show` in a pipe, on a terminal and as an image."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from PIL import Image, ImageSequence

import needs
from ledtrace import PixelTiming, Waveform, pixels
from ledtrace.cli import main
from ledtrace.cli import show as command
from needs import EXAMPLES

GREEN, RED, BLUE = 0xFF0000, 0x00FF00, 0x0000FF
RUNNING = pixels("ws2812b", (RED, 0, 0), (0, GREEN, 0), (0, 0, BLUE))


@pytest.fixture
def show(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")

    def run(source, spec, *flags):
        path = source.save("capture.vcd") if isinstance(source, Waveform) else source
        arguments = list(map(str, ["show", path, "-c", spec, *flags]))
        result = CliRunner().invoke(main, arguments, catch_exceptions=False, color=command._is_terminal())
        assert result.exit_code == 0, result.output
        return result.stdout.splitlines()

    return run


@pytest.fixture
def terminal(monkeypatch):
    """Standard output passes for a terminal, and nothing is waited for."""
    monkeypatch.setattr(command, "_is_terminal", lambda: True)
    monkeypatch.setattr(command.time, "sleep", lambda seconds: None)
    for name in ("NO_COLOR", "STY", "TERM_PROGRAM"):
        monkeypatch.delenv(name, raising=False)


def display(*digits, decoded=False):
    waveform = Waveform()
    port = waveform.shift("max7219")
    for register, value in [
        (0xF, 0),
        (0x9, 0xFF * decoded),
        (0xA, 15),
        (0xB, 7),
        (0xC, 1),
        *enumerate(digits, 1),
    ]:
        port.write(register, value)
    return waveform


def test_a_strip_in_plain_characters(show):
    caption, picture, key = show(pixels("ws2812b", (RED, GREEN, 0x000008, 0, 0xFFFFFF)), "ws2812b:chain=6")
    assert "6 LEDs, 4 lit, 5 assumed, 1 unknown, at least" in caption
    assert picture == "R~G~b~.~W~?"
    assert "? unknown" in key


def test_the_end_is_the_default_moment(show):
    assert show(RUNNING, "ws2812b")[1] == ". . B"
    assert show(RUNNING, "ws2812b", "--at", "0")[1] == "? ? ?"


def test_assumed_is_unlike_dark_and_the_advice_finds_light(show):
    *lines, advice = show(EXAMPLES / "mbi1009_clean.sr", "mbi1009", "--at", "1us")
    assert lines[1].startswith(".~")
    [flag] = [word for word in shlex.split(advice) if word.startswith("--at")]
    assert "1 lit" in show(EXAMPLES / "mbi1009_clean.sr", "mbi1009", flag)[0]


def test_a_serpentine_turns_every_other_row(show):
    assert show(pixels("ws2812b", (RED, 0, 0, GREEN, 0, 0)), "ws2812b:layout=3x2-serpentine")[1:3] == [
        "R . .",
        ". . G",
    ]


def test_figures_are_drawn_as_digits(show):
    lines = show(display(4, 0x82, 1, *[15] * 5, decoded=True), "max7219")
    assert [line[20:] for line in lines[1:4]] == ["     _", "  |  _| |_|", "  | |_ .  |"]


def test_anything_else_is_drawn_as_a_matrix_of_its_bytes(show):
    rows = [0x80, 0x40, 0x21, 0, 0, 0, 0, 0x18]
    drawn = [line.replace(" ", "") for line in show(display(*rows), "max7219")[1:9]]
    assert drawn == [f"{row:08b}".translate(str.maketrans("01", ".#")) for row in rows]


def test_a_real_chain_has_one_lit_led_on_each_chip(show):
    capture = needs.corpus() / "shift/max7219_4x_cascaded_chips.sr"
    rows = show(capture, "max7219:clk=CLK:data=MOSI:latch=CS#", "--at", "1s")[1:9]
    assert ["".join(row[left : left + 20] for row in rows).count("#") for left in (0, 20, 40, 60)] == [1] * 4


@pytest.fixture(scope="module")
def long_strip(tmp_path_factory):
    return pixels("ws2812b", [0] * 1234 + [RED] + [0] * 1765).save(
        tmp_path_factory.mktemp("strip") / "a.sr", "10MHz"
    )


@pytest.mark.parametrize("layout", ["strip", "ring", "100x30", "1x3000", "3000x1"])
@pytest.mark.parametrize("colour", [False, True])
def test_three_thousand_pixels_fit_a_screen_and_lose_no_light(show, long_strip, request, layout, colour):
    if colour:
        request.getfixturevalue("terminal")
    lines = show(long_strip, f"ws2812b:layout={layout}")
    assert len(lines) < 24
    assert max(len(re.sub("\x1b.*?m", "", line)) for line in lines) < 80
    assert "".join(lines[1:]).replace("R red", "").count("2;255;0;0" if colour else "R") == 1


def test_colour_on_a_terminal_unless_it_is_refused(show, terminal, monkeypatch):
    assert re.search("38;2;0;0;255.*█", show(RUNNING, "ws2812b")[2])
    monkeypatch.setenv("NO_COLOR", "1")
    assert show(RUNNING, "ws2812b")[1] == ". . B"


def test_play_draws_over_itself_and_gives_the_cursor_back(show, terminal):
    text = "\n".join(show(RUNNING, "ws2812b", "--play"))
    assert text.index("2;255;0;0") < text.index("2;0;255;0") < text.index("2;0;0;255")
    assert "\x1b[4A" in text
    assert text.endswith("\x1b[?25h")


def test_play_in_a_pipe_lists_each_picture(show):
    lines = show(RUNNING, "ws2812b", "--play")
    assert [line for line in lines if len(line) == 5] == ["? ? ?", "R . .", ". G .", ". . B"]


def primaries(image):
    colours = {colour for _, colour in image.convert("RGB").getcolors(1 << 16)}
    return colours & {(255, 0, 0), (0, 255, 0), (0, 0, 255)}


def test_a_png_and_a_gif(show):
    assert show(RUNNING, "ws2812b", "-o", "a.png") == ["Wrote a.png"]
    with Image.open("a.png") as image:
        assert primaries(image) == {(0, 0, 255)}
    show(RUNNING, "ws2812b", "-o", "a.gif")
    with Image.open("a.gif") as image:
        frames = list(map(primaries, ImageSequence.Iterator(image)))
    assert frames[:4] == [set(), {(255, 0, 0)}, {(0, 255, 0)}, {(0, 0, 255)}]


def test_dark_unknown_and_assumed_differ_in_an_image(show):
    dark = pixels("ws2812b", [0])
    pictures = set()
    for source, spec, at in [
        (dark, "ws2812b", "end"),
        (dark, "ws2812b", 0),
        (EXAMPLES / "mbi1009_clean.sr", "mbi1009", 0),
    ]:
        show(source, spec, "--at", at, "-o", "a.png")
        with Image.open("a.png") as image:
            pictures.add(image.crop((0, 38, *image.size)).tobytes())
    assert len(pictures) == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o a.jpg", "must end in .png or .gif"),
        ("-o a.png --play", "a PNG holds one moment"),
        ("--at 1ms --play", "--from and --to"),
        ("--speed 0", "is not a speed"),
        ("-c m1355:layout=round", "16x16-serpentine"),
    ],
)
def test_what_makes_no_sense_is_refused(cli, flags, message):
    result = cli("show", EXAMPLES / "m1355_clean.sr", "-c", "m1355", *flags.split())
    assert (result.exit_code, message in result.stderr, list(Path().iterdir())) == (2, True, [])


def test_a_window_after_the_capture_shows_its_own_time(show):
    assert show(RUNNING, "ws2812b", "--from", "100s")[0].startswith("ws2812b at 100 s:")


def test_a_strip_that_is_all_assumed_keeps_its_colour(show, terminal, cli):
    """At 5 MHz a high of 600 ns could be a 0 or a 1."""
    path = pixels("ws2812b", *[[RED] * 60] * 2, timing=PixelTiming(t1h=700, t1l=550)).save("a.sr", "5MHz")
    caption, *picture = show(path, "ws2812b")
    assert "all assumed" in caption
    assert "38;2;255;0;0;" in picture[0]
    assert not set("○▒") & set("".join(picture))


def test_a_gif_too_large_for_a_ticket_loses_frames_but_no_time(show, monkeypatch):
    def saved():
        lines = show(strip, "ws2812b", "-o", "a.gif")
        with Image.open("a.gif") as image:
            return lines, [frame.info["duration"] for frame in ImageSequence.Iterator(image)]

    strip = pixels("ws2812b", *([RED >> shift & RED, BLUE] for shift in range(8)))
    _, whole = saved()
    monkeypatch.setattr("ledtrace.outputs.show.image._MOST_GIF_BYTES", 6000)
    lines, thinned = saved()
    assert f"{len(thinned)} of {len(whole)} frames" in lines[0]
    assert Path("a.gif").stat().st_size <= 6000
    assert sum(thinned) == sum(whole)


def test_a_very_slow_gif_keeps_each_frame_within_the_format(show):
    show(EXAMPLES / "sgm31323_android.sr", "sgm31323", "--speed", "0.000001", "-o", "a.gif")
    with Image.open("a.gif") as image:
        durations = [frame.info["duration"] for frame in ImageSequence.Iterator(image)]
    assert len(durations) > 1
    assert max(durations) == 600_000
