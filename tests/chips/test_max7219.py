"""The MAX7219 and MAX7221, by the tables and examples of their datasheet."""

import re

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, severities, wire
from chips.voltages import as_volts
from ledtrace import ShiftTiming
from needs import corpus

RUNNING = "[0F 00] [09 00] [0B 07] [0A 0F] [0C 01]"
BLANK = " ".join(f"[0{register} 00]" for register in range(1, 9))
FULL_MA = 40 * 31 / 32 / 8


def sent(brackets, timing=None):
    """The bytes of each bracket are shifted in from left to right, and then LOAD rises."""
    waveform, port = wire(timing=timing)
    for frame in re.findall(r"\[(.*?)\]", brackets):
        port.clock("".join(f"{byte:08b}" for byte in bytes.fromhex(frame))).latch()
    return waveform


def run(brackets, options=""):
    return analyze(sent(brackets), "max7219" + options)


def lit(analysis, time="end"):
    rows = analysis.currents_at(time)
    return {(row.position, row.output): row.mA for row in rows[rows.mA > 0].itertuples()}


def test_example_one_segment():
    analysis = run("[0B 07] [0A 07] [0C 01] [01 01]")
    assert lit(analysis) == {(0, "DIG0_G"): pytest.approx(2.34, abs=0.005)}
    assert at(analysis, column="pulse_mA")[6] == 40
    assert at(analysis, column="min_mA")[6] == pytest.approx(2.34 * 30 / 40, abs=0.005)
    assert at(analysis)[8:] == [None] * 56  # the other digits were never written
    assert severities(analysis) == {}


def test_example_display_test_overrules_shutdown_and_keeps_the_registers():
    analysis = run("[0F 01]")
    assert at(analysis) == near(*[4.84] * 64, within=0.005)
    assert (sum(at(analysis)), set(at(analysis, column="basis"))) == (310, {"seen"})
    assert lit(run(f"{RUNNING} {BLANK} [01 40] [0F 01] [0F 00]")) == {(0, "DIG0_A"): FULL_MA}


def test_example_the_first_word_is_for_the_far_chip():
    both = re.sub(r"\[(.*?)\]", r"[\1 \1]", f"{RUNNING} {BLANK} [03 01]")
    analysis = run(both + "[03 80 00 00]")
    assert set(lit(analysis)) == {(0, "DIG2_G"), (1, "DIG2_DP")}
    last = analysis.writes.iloc[-1]
    assert (last.position, last["name"], last.value) == (1, "Digit2", 0x80)
    assert analysis.frames.words.iloc[-1] == [0x0000, 0x0380]


def test_the_outputs_and_the_bits_of_a_digit():
    segments = ["DP", "A", "B", "C", "D", "E", "F", "G"]
    analysis = run(RUNNING + "".join(f"[0{digit + 1} {0x80 >> digit:02X}]" for digit in range(8)))
    assert set(lit(analysis)) == {(0, f"DIG{digit}_{name}") for digit, name in enumerate(segments)}
    assert at(analysis, column="output")[:9] == [f"DIG0_{name}" for name in [*segments[1:], "DP"]] + [
        "DIG1_A"
    ]


@pytest.mark.parametrize(
    ("first", "shown", "undecoded"),
    [(0, "01234567", "7E306D79335B5F70"), (8, "89-EHLP ", "7F7B014F370E6700")],
)
def test_the_font(first, shown, undecoded):
    decoded = run(RUNNING + "[09 FF]" + "".join(f"[0{n + 1} {0xF0 | first + n:02X}]" for n in range(8)))
    plain = run(
        RUNNING + "".join(f"[0{n + 1} {0x80 | byte:02X}]" for n, byte in enumerate(bytes.fromhex(undecoded)))
    )
    assert at(decoded) == at(plain)
    assert [meaning[-3] for meaning in decoded.writes.meaning[-8:]] == list(shown)


def test_each_digit_has_its_own_decode_bit():
    analysis = run(f"{RUNNING} {BLANK} [09 02] [01 01] [02 01]")
    assert {name for _, name in lit(analysis)} == {"DIG0_G", "DIG1_B", "DIG1_C"}


@pytest.mark.parametrize(
    ("part", "duties"),
    [("max7219", [n / 32 for n in range(1, 32, 2)]), ("max7221", [n / 16 for n in [*range(1, 16), 15]])],
)
def test_intensity(part, duties):
    analysis = run(RUNNING + "[01 40]" + "".join(f"[0A F{step:X}]" for step in range(16)), f":part={part}")
    got = [at(analysis, time)[0] for time in analysis.frames.time_s[-16:]]
    assert got == near(*(40 * duty / 8 for duty in duties))


@pytest.mark.parametrize("digits", range(1, 9))
def test_scan_limit(digits):
    all_on = BLANK.replace(" 00", " FF")
    analysis = run(f"{RUNNING} {all_on} [0B {0xF8 | digits - 1:02X}]", ":iref=10mA")
    assert at(analysis) == near(*[10 * 31 / 32 / digits] * 8 * digits, *[0] * 8 * (8 - digits))


def test_the_four_high_bits_are_ignored():
    assert at(run(f"{RUNNING} {BLANK} [F1 40]")) == at(run(f"{RUNNING} {BLANK} [01 40]"))


def test_it_powers_on_shut_down_and_what_was_never_written_is_assumed():
    analysis = run("[01 40] [0C 01]", ":iref=10mA")
    assert (set(at(analysis, 0)), set(at(analysis, 0, "basis"))) == ({0}, {"assumed"})
    assert (lit(analysis), at(analysis, column="basis")[0]) == ({(0, "DIG0_A"): 10 / 32}, "assumed")
    held = analysis.devices[0].held(0, 10**9)
    assert [(each.value, each.basis) for each in (held[1], held[2], held[0xA])] == [
        (0x40, "seen"),
        (None, "unknown"),
        (0, "assumed"),
    ]


def test_shutdown_keeps_the_digits_and_takes_writes():
    analysis = run(f"{RUNNING} {BLANK} [01 40] [0C 00] [02 40] [0C 01]")
    assert lit(analysis, analysis.frames.time_s.iloc[-2]) == {}
    assert (set(lit(analysis)), severities(analysis)) == ({(0, "DIG0_A"), (0, "DIG1_A")}, {})


@pytest.mark.parametrize(
    ("brackets", "found"),
    [
        ("[0B 07] [0A 07] [01 40]", "shutdown"),
        ("[0C 00] [01 40] [0C 00]", "shutdown"),
        (f"{RUNNING} [01 40] [0C 00]", None),  # turned off on purpose
        (f"[0C 00] {BLANK}", None),
        (f"{RUNNING} [0F 01] [01 40]", "test-mode"),
        (f"{RUNNING} [0D 00]", "register"),
        (f"{RUNNING} [0E 00]", "register"),
    ],
)
def test_what_the_chip_is_left_in(brackets, found):
    assert severities(run(brackets)) == ({found: "warning"} if found else {})


def test_being_left_in_test_mode_lasts():
    waveform = sent("[0F 01]").wait("1ms")
    assert severities(analyze(waveform, "max7219", from_time="500us")) == {"test-mode": "warning"}


def test_a_capture_that_begins_after_the_set_up():
    assert "start=running" in finding(run("[01 40]"), "shutdown").message
    analysis = run("[01 40]", ":start=running")
    assert (lit(analysis), severities(analysis)) == ({(0, "DIG0_A"): FULL_MA}, {})
    assert at(analysis, column="basis")[0] == "assumed"


def test_a_short_frame_executes_old_bits():
    analysis = run(f"{RUNNING} {BLANK} [01 02] [40]", ":chain=1")
    assert set(lit(analysis)) == {(0, "DIG0_F"), (0, "DIG1_A")}
    assert severities(analysis) == {"frame-length": "error"}


def test_a_load_before_any_clock_changes_nothing_but_an_unknown_word_may_change_anything():
    assert set(lit(run("[] [0B 07] [0C 01] [01 40]"))) == {(0, "DIG0_A")}
    waveform, port = wire()
    port.clock("00001111 00000001").latch().clock("0000x000 00000000").latch()
    assert set(at(analyze(waveform, "max7219"))) == {None}


def test_only_the_max7221_ignores_clocks_while_it_is_not_selected():
    waveform, port = wire()
    port.clock("00001111 00000001").latch()
    waveform.set("LATCH", 1).wait("2us")
    port.timing = ShiftTiming(clk_high=20, clk_low=20, data_setup=10)
    port.clock("00001111 00000000")
    waveform.wait("2us").set("LATCH", 0).wait("2us").set("LATCH", 1)
    plain, selected = (analyze(waveform, f"max7219:part={part}") for part in ("max7219", "max7221"))
    assert (len(lit(plain)), len(lit(selected))) == (0, 64)
    assert ("clk-period" in severities(plain), "clk-period" in severities(selected)) == (True, False)


RSET_KILOHMS = {
    40: (12.2, 11.8, 11.0, 10.6, 9.69),
    30: (17.8, 17.1, 15.8, 15.0, 14.0),
    20: (29.8, 28.0, 25.9, 24.5, 22.6),
    10: (66.7, 63.7, 59.3, 55.4, 51.2),
}


@pytest.mark.parametrize("mA", RSET_KILOHMS)
def test_the_rset_table(mA):
    for vled, kilohms in zip((1.5, 2, 2.5, 3, 3.5), RSET_KILOHMS[mA], strict=True):
        assert (
            run("[0F 01]", f":rext={kilohms}k:vled={vled}V").devices[0].activity.palette.pulse_mA.max() == mA
        )


@pytest.mark.parametrize(("digits", "most_mA"), [(1, 10), (2, 20), (3, 30), (4, 40), (8, 40)])
def test_the_advised_current_falls_with_few_digits(digits, most_mA):
    brackets = f"{BLANK} {RUNNING} [0B 0{digits - 1}] [01 40]"
    found = [severities(run(brackets, f":iref={mA}mA")) for mA in (most_mA, most_mA + 0.1)]
    assert found == [{}, {"over-current": "warning"}]


@pytest.mark.parametrize(
    ("value", "mA", "fails"), [("FF", 62.5, False), ("FF", 63, True), ("01", 100, False), ("01", 101, True)]
)
def test_the_absolute_maxima_of_a_digit_and_a_segment(value, mA, fails):
    assert (run(f"{BLANK} {RUNNING} [01 {value}]", f":iref={mA}mA").verdict == "fail") == fails


def test_the_band_is_30_to_45_for_a_typical_40():
    analysis = run("[0F 01]")
    least, typical, most = (at(analysis, column=name)[0] for name in ("min_mA", "mA", "max_mA"))
    assert [40 * least / typical, 40 * most / typical] == pytest.approx([30, 45])


def test_the_builder_writes_registers():
    waveform = ledtrace.Waveform()
    port = waveform.shift("max7219").write(0xA, 3, None)
    assert analyze(waveform, "max7219").frames.words[0] == [0x0A03, 0x0000]
    with pytest.raises(ledtrace.SpecError, match="no register 0x10"):
        port.write(0x10, 0)


def test_four_real_chips():
    analysis = ledtrace.analyze(corpus() / "shift/max7219_4x_cascaded_chips.sr", "max7219")
    lengths = analysis.findings[analysis.findings.rule == "frame-length"]
    assert [re.search(r"after (\d+) clocks", message)[1] for message in lengths.message] == ["48", "80"]
    assert set(lit(analysis, "1s")) == {(0, "DIG0_G"), (1, "DIG1_F"), (2, "DIG2_E"), (3, "DIG3_D")}
    assert set(at(analysis, "1s", "basis")) == {"assumed"}  # two of its frames have the wrong length


def test_3_3_volt_logic_misses_its_high_level():
    found = [
        severities(ledtrace.analyze(as_volts(sent(RUNNING), 0, volts), "max7219:vdd=4V"))
        for volts in (3.3, 4)
    ]
    assert found == [{"input-level": "error"}, {}]
