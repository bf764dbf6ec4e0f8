"""The TM1638: worked examples and common mistakes, drawn as a bit-banging driver would."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, severities
from ledtrace import Waveform
from ledtrace.buses.detect import suggest

SPEC = "tm1638:clk=D0:data=D1:latch=D2"
CLEAR = "[40] [C0" + " 00" * 16 + "] "
# For one bit: the order in which a driver changes the clock and the data.
STYLES = {"clock first": ("0", "data", "1"), "data first": ("data", "0", "1"), "shiftOut": ("data", "1", "0")}


def sent(notation, style="clock first", order=-1):
    """A bracket is one low of STB, and _ is a pause."""
    waveform = Waveform().set("D0", STYLES[style][-1]).set("D1", 0).set("D2", 1).wait("50us")
    for word in notation.replace("[", " [ ").replace("]", " ] ").split():
        if word == "_":
            waveform.wait("200us")
            continue
        if word in "[]":
            waveform.set("D2", word == "]").wait("30us" if word == "]" else "3us")
            continue
        for bit in word[2:] if word.startswith("0b") else f"{int(word, 16):08b}"[::order]:
            for step in STYLES[style]:
                waveform.set(*(("D1", bit) if step == "data" else ("D0", step))).wait("3us")
    return waveform


def lit(analysis):
    now = analysis.currents_at("end")
    return dict(zip(now.output[now.mA > 0], now.mA[now.mA > 0].round(2), strict=True))


@pytest.mark.parametrize("style", STYLES)
def test_a_digit_and_an_led(style):
    analysis = analyze(sent(CLEAR + "[40] [C0 06 01] [8F]", style), SPEC)
    assert lit(analysis) == {"GRID1_SEG2": 3.28, "GRID1_SEG3": 3.28, "GRID1_SEG9": 3.28}
    assert (severities(analysis), set(at(analysis, column="basis"))) == ({}, {"seen"})


def test_a_fixed_address_at_the_lowest_brightness():
    assert lit(analyze(sent(CLEAR + "[44] [C3 02] [88]"), SPEC)) == {"GRID2_SEG10": 0.23}


def test_every_pulse_width():
    found = [at(analyze(sent(f"[C0 01] [{0x88 + b:X}]"), SPEC + ":iref=32mA"))[0] * 4 for b in range(8)]
    assert found == near(1, 2, 4, 10, 11, 12, 13, 14)


def test_a_key_scan():
    """On an LED&KEY module these are S1 and S7."""
    analysis = analyze(sent("[42 01 00 10 00]"), SPEC)
    assert "K3/KS1, K3/KS6 as pressed" in finding(analysis, "keys").message
    assert list(analysis.writes.name) == ["DataMode"]


@pytest.mark.parametrize(
    ("notation", "rule", "said"),
    [
        ("[44] [C0 06 5B]", "command", "only the last one counts"),
        ("[42 00 00 00 00] [C0 06]", "command", "still set to read keys"),
        ("[0F]", "command", "not a command"),
        ("[40 C0 06]", "frame-length", "Raise STB before the next command"),
        ("[42 00 00 00 00 00]", "frame-length", "at most 4"),
        ("[C0 06 0b101]", "frame-length", "dropped the last 3 bits"),
        ("[CF 01 02]", "overrun", "past the last address"),
        ("[48]", "test-mode", "test mode"),
        ("[80] [C0 06]", "display-off", "left off"),
        ("[ _ ]", "empty-latch", "no clock"),
        ("[40 ] 40 C0 06 8F", "unlatched", "stays high"),
        ("[C0" + " 00" * 17, "unlatched", "stays low"),
    ],
)
def test_a_mistake_has_one_finding(notation, rule, said):
    analysis = analyze(sent(CLEAR + "[8F] " + notation), SPEC)
    assert list(severities(analysis)) == [rule]
    assert (said in finding(analysis, rule).message, finding(analysis, rule).severity != "notice") == (
        True,
        True,
    )


def test_stb_rising_inside_a_byte_drops_only_that_byte():
    assert list(lit(analyze(sent(CLEAR + "[8F] [C0 02 0b111]"), SPEC))) == ["GRID1_SEG2"]


def test_bytes_that_are_sent_msb_first():
    assert "bit-order" in severities(analyze(sent(CLEAR + "[8F] [44] [C2 01]", order=1), SPEC))


def test_a_display_that_was_turned_on_before_the_capture():
    waveform = sent("[40] [C0 01]")
    assert "start=running" in finding(analyze(waveform, SPEC), "display-off").message
    running = analyze(waveform, SPEC + ":start=running")
    assert (lit(running), at(running, column="basis")[0]) == ({"GRID1_SEG1": 3.28}, "assumed")


def test_ram_that_is_never_written_is_unknown():
    analysis = analyze(sent("[40] [C0 01] [8F]"), SPEC)
    assert (severities(analysis), at(analysis)[10]) == ({"ram-not-cleared": "notice"}, None)


def test_another_chips_transfers_are_ignored():
    analysis = analyze(sent(CLEAR + "40 C0 FF [8F] C0 FF"), SPEC)
    assert (severities(analysis), lit(analysis)) == ({}, {})
    assert severities(analyze(sent(CLEAR + "[8F] C0 FF"), SPEC + ":shared=yes")) == {}


def test_the_grid_current_is_checked_only_with_a_measured_iref():
    waveform = sent(CLEAR + "[C0 7F] [8F]")
    assert [severities(analyze(waveform, SPEC + iref)) for iref in ("", ":iref=28mA", ":iref=29mA")] == [
        {},
        {},
        {"over-current": "error"},
    ]


def test_a_capture_that_is_cut_anywhere_has_no_fault_and_no_wrong_write():
    waveform = sent("[8F] [40] [C0 C5 8F 44] [8F] [40] [C4 80 C1] [8F]")
    whole = set(zip(*(analyze(waveform, SPEC).writes[key] for key in ("name", "value")), strict=True))
    edges = waveform.edges_ns("D0")
    for start, end in zip(edges[:66:5], edges[::-1][:66:5], strict=True):
        analysis = ledtrace.analyze(
            waveform.capture(start=start + 100, end=end + 100), SPEC + ":start=running"
        )
        assert set(severities(analysis).values()) <= {"notice"}, list(analysis.findings.message)
        assert set(zip(analysis.writes.name, analysis.writes.value, strict=True)) <= whole


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("notation", ["[40] [C0 3F 00 06 01 5B 00 4F 01] [8F]" * 2, "[42 00 10 01 00]" * 5])
def test_it_is_detected_by_its_traffic_and_never_as_i2c(style, notation):
    assert [each.spec for each in suggest(sent(notation, style).capture("8MHz"))] == [SPEC]
