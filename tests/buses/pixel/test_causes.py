"""The faults that strips really have, each told once and by its cause."""

import pytest

from buses.pixel.random_traffic import repeat_on_dout
from buses.pixel.strips import BITS, STRIP, drawn, troubles
from chips.bench import analyze, at, finding, severities
from ledtrace import PixelTiming, Waveform, pixels


@pytest.mark.parametrize("chain", ["", ":chain=6"])
@pytest.mark.parametrize("stall", ["60us", "400us"])
@pytest.mark.parametrize("sent", [1, 32, 72, 143])
def test_a_stall_that_latches_is_one_finding(sent, stall, chain):
    waveform = drawn(BITS, "1ms", BITS[:sent], stall, BITS[sent:], "1ms", BITS, "1ms")
    analysis = analyze(waveform, "ws2812b" + chain, samplerate="24MHz")
    found = finding(analysis, "early-latch")
    assert (troubles(analysis), found.count) == ({"early-latch": "error"}, 1)
    assert f"after {sent} of its 144 bits" in found.message
    assert found.time_s == pytest.approx(waveform.edges_ns("DIN", 0)[143 + sent] / 1e9, abs=1e-7)


def test_the_rest_of_a_stalled_frame_goes_to_the_first_pixels():
    analysis = analyze(drawn(BITS[:48], "60us", BITS[48:], "1ms"), "ws2812b:chain=6")
    assert list(analysis.frames.words) == [[*STRIP[:2], *[None] * 4], [*STRIP[2:], None, None]]


@pytest.mark.parametrize(
    ("cuts", "frames"), [((50,), 1), ((50,), 3), ((48,), 3), ((24, 70), 2), ((40, 80, 120), 2)]
)
def test_the_strips_length_is_found_though_every_frame_stalls(cuts, frames):
    pieces = [BITS[first:stop] for first, stop in zip((0, *cuts), (*cuts, None), strict=True)]
    parts = [part for piece in pieces for part in (piece, "100us")]
    analysis = analyze(drawn(*[*parts[:-1], "5ms"] * frames), "ws2812b")
    assert (troubles(analysis), finding(analysis, "early-latch").count) == ({"early-latch": "error"}, frames)


@pytest.mark.parametrize(
    ("stall", "following"), [("200us", ()), ("600us", (BITS, "1ms")), ("3ms", (BITS, "16ms"))]
)
def test_a_stall_between_the_middle_pixels_of_the_first_frame(stall, following):
    waveform = drawn(BITS[:72], stall, BITS[72:], following[-1] if following else "1ms", *following)
    assert troubles(analyze(waveform, "ws2812b:chain=6")) == {"early-latch": "error"}


def test_a_stall_of_about_a_reset_is_only_a_warning():
    analysis = analyze(drawn(BITS[:50], "50us", BITS[50:], "1ms"), "ws2812b:chain=6", samplerate="24MHz")
    assert troubles(analysis) == {"early-latch": "warning"}
    assert "seen" not in at(analysis, column="basis")


@pytest.mark.parametrize("pieces", [(72, 72, 72, 72), (48, 96, 48, 96)])
def test_short_frames_at_a_steady_rate_are_no_stall(pieces):
    waveform = drawn("", "50ms", *[part for bits in pieces for part in (BITS[:bits], "16ms")])
    assert troubles(analyze(waveform, "ws2812b:chain=6")) == {"frame-length": "error"}


def test_a_pixel_that_a_short_frame_does_not_reach_is_assumed_to_keep_its_colour():
    analysis = analyze(pixels("ws2812b", (0x010101, 0x020202), 0x030303), "ws2812b:iref=255mA")
    assert (at(analysis), troubles(analysis)) == ([3] * 3 + [2] * 3, {"frame-length": "warning"})
    assert at(analysis, column="basis") == ["assumed"] * 6


def test_a_long_frame_loses_its_last_words():
    analysis = analyze(pixels("ws2812b", STRIP), "ws2812b:chain=2")
    assert (analysis.frames.words[0], troubles(analysis)) == (list(STRIP[:2]), {"frame-length": "warning"})


@pytest.mark.parametrize("spec", ["ws2812b", "ws2812b:edition=v5"])
def test_a_long_low_that_does_not_latch_only_warns(spec):
    analysis = analyze(drawn(BITS[:50], "8us", BITS[50:], "1ms", spec=spec), spec)
    assert set(troubles(analysis).values()) == {"warning"}
    assert analysis.frames.words[0] == list(STRIP)


@pytest.mark.parametrize(
    ("options", "reset", "severity"),
    [
        ("", "50us", "warning"),
        ("", "279us", "warning"),
        ("", "280us", None),
        (":edition=2013-05", "60us", "notice"),
    ],
)
def test_a_reset_that_only_old_parts_take(options, reset, severity):
    analysis = analyze(drawn(BITS, reset, BITS, "1ms"), "ws2812b" + options)
    assert (severities(analysis).get("short-reset"), analysis.verdict) == (severity, "pass")


@pytest.mark.parametrize("chain", ["", ":chain=6"])
def test_new_parts_do_not_show_the_frame_after_such_a_reset(chain):
    spec = "ws2812b:edition=v5" + chain
    analysis = analyze(drawn(BITS, "60us", BITS[::-1], "60us", BITS[::-1], "1ms", spec=spec), spec)
    assert (troubles(analysis), finding(analysis, "reset").count) == ({"reset": "error"}, 2)
    assert "Some revisions need only 50 µs" in finding(analysis, "reset").message
    assert list(analysis.frames.words) == [list(STRIP)]


@pytest.mark.parametrize("chain", ["", ":chain=6"])
def test_a_reset_that_is_too_short_for_any_part(chain):
    analysis = analyze(drawn(BITS, "1ms", BITS, "30us", BITS, "1ms"), "ws2812b" + chain)
    assert troubles(analysis) == {"reset": "error"}


def test_frames_that_always_run_together_are_pointed_out_and_then_checked():
    waveform = drawn(BITS, "40us", BITS, "40us", BITS, "1ms")
    assert "Set chain=6" in finding(analyze(waveform, "ws2812b"), "short-reset").message
    assert troubles(analyze(waveform, "ws2812b:chain=6")) == {"reset": "error"}


@pytest.mark.parametrize(
    ("count", "chain"), [(1, ""), (4, ""), (5, ""), (4, ":chain=4"), (6, ":chain=6"), (12, ":chain=12")]
)
def test_rgbw_data_on_an_rgb_strip(count, chain):
    waveform = pixels("sk6812:order=grbw", *[[0xFF000000] * count] * 4)
    for chip, advice in (("sk6812", "set order=grbw"), ("ws2812b", "use the chip sk6812 with order=grbw")):
        analysis = analyze(waveform, chip + chain)
        assert troubles(analysis) == {"pixel-format": "error"}
        assert advice in finding(analysis, "pixel-format").message


@pytest.mark.parametrize(("count", "chain"), [(1, ""), (3, ""), (6, ""), (4, ":chain=4"), (6, ":chain=6")])
def test_rgb_data_on_an_rgbw_strip(count, chain):
    analysis = analyze(pixels("sk6812", *[[0xFF0000] * count] * 5), "sk6812:order=grbw" + chain)
    assert troubles(analysis) == {"pixel-format": "error"}
    assert "set order=grb." in finding(analysis, "pixel-format").message


@pytest.mark.parametrize(("sent", "taken"), [("grbw", "grb"), ("grb", "grbw")])
def test_a_length_that_fits_both_kinds_is_told_by_its_colours(sent, taken):
    fade = [(0x80 + step << 16 | 0x10 << 8 | step) << 8 * (len(sent) - 3) for step in range(12)]
    waveform = pixels(f"sk6812:order={sent}", fade)
    assert troubles(analyze(waveform, f"sk6812:order={taken}")) == {"pixel-format": "warning"}
    assert troubles(analyze(waveform, f"sk6812:order={taken}:chain={12 * len(sent) // len(taken)}")) == {}
    assert troubles(analyze(waveform, f"sk6812:order={sent}")) == {}


def test_a_high_that_is_neither_makes_only_its_own_colour_a_guess():
    waveform = Waveform()
    waveform.pixels("ws2812b").send("0" * 8).pulse(600, 600).send("0" * 15).reset()
    analysis = analyze(waveform, "ws2812b")
    assert troubles(analysis) == {"t1h-min": "error"}
    assert at(analysis, column="basis") == ["assumed", "seen", "seen"]


@pytest.mark.parametrize(
    ("timing", "rate", "severity"),
    [({"t1h": 600}, "100MHz", "error"), ({"t1h": 700, "t1l": 9000}, "5MHz", "warning")],
)
def test_a_bit_that_may_be_either_and_is_wrong_as_both(timing, rate, severity):
    analysis = analyze(pixels("ws2812b", 0x555555, timing=PixelTiming(**timing)), "ws2812b", samplerate=rate)
    assert [group.severity for group in analysis.devices[0].bus_findings if group.rule == "bad-bit"] == [
        severity
    ]
    assert severity in troubles(analysis).values()


@pytest.mark.parametrize("after_rise_ns", [1000, 400], ids=["high", "low"])
def test_what_follows_a_glitch_is_a_guess(after_rise_ns):
    waveform = pixels("ws2812b", (0, 0xFFFFFF, 0))
    waveform.glitch("DIN", waveform.edges_ns("DIN", 1)[26] + after_rise_ns, 30)
    analysis = analyze(waveform, "ws2812b")
    assert at(analysis, column="basis") == ["assumed"] * 9
    assert analysis.verdict == "fail"


def test_an_unknown_level_loses_the_colours_until_the_next_frame():
    waveform = Waveform()
    port = waveform.pixels("ws2812b").frame(0x010101)
    lost_s = waveform.set("DIN", "z").wait("1us").set("DIN", 0).wait("1ms").now_ns / 1e9
    port.frame(0x020202)
    analysis = analyze(waveform, "ws2812b:iref=255mA")
    assert (at(analysis, lost_s), at(analysis)) == ([None] * 3, [2] * 3)
    assert troubles(analysis) == {"unknown-level": "warning"}


def test_a_frame_that_the_driver_gives_up_and_sends_again_is_one_finding():
    analysis = analyze(drawn(BITS, "1ms", BITS[:48], "80us", BITS, "1ms"), "ws2812b")
    assert troubles(analysis) == {"frame-length": "warning"}
    assert "interrupt" in finding(analysis, "frame-length").message


def test_a_rate_that_loses_pulses():
    waveform = pixels("ws2812b", 0xFFFFFF, timing=PixelTiming(t1h=950, t1l=400))
    analysis = analyze(waveform, "ws2812b", samplerate="3MHz")
    assert (troubles(analysis), at(analysis, column="basis")) == ({"resolution": "warning"}, ["assumed"] * 3)
    analysis = analyze(waveform, "ws2812b", samplerate="2MHz")
    assert (troubles(analysis), at(analysis)) == ({"resolution": "error"}, [None] * 3)


@pytest.mark.parametrize("driven_from", [0, "100us"])
def test_an_inverted_line(driven_from):
    upright, waveform = pixels("ws2812b", STRIP, STRIP), Waveform().set("DIN", 0).set("DIN", 1, driven_from)
    for level in (0, 1):
        for edge in upright.edges_ns("DIN", level):
            waveform.set("DIN", 1 - level, at=edge)
    assert "invert=data" in finding(analyze(waveform, "ws2812b"), "inverted").message
    assert analyze(waveform, "ws2812b:invert=data").frames.words.tolist()[-1] == list(STRIP)


def test_a_line_that_never_pulses():
    assert troubles(analyze(Waveform().set("DIN", 0).wait("1ms"), "ws2812b")) == {"no-traffic": "error"}


@pytest.mark.parametrize(
    ("kept", "severity", "said"),
    [
        (72, "notice", "belongs to pixel 2"),
        (32, "error", "keep 32 bits each"),
        (25, "error", "broken link"),
        (144, "notice", "no pulse"),
    ],
)
def test_dout(kept, severity, said):
    found = finding(analyze(repeat_on_dout(pixels("ws2812b", STRIP, STRIP), kept), "ws2812b"), "chain-out")
    assert (found.severity, said in found.message) == (severity, True)


def test_dout_with_a_bit_that_a_pixel_misread():
    waveform = repeat_on_dout(pixels("ws2812b", (0, 0xFFFFFF)), 24)
    waveform.set("DOUT", 0, at=waveform.edges_ns("DOUT", 1)[3] + 400)
    assert "wrong value for bit 27" in finding(analyze(waveform, "ws2812b"), "chain-out").message
