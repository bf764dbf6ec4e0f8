"""Buses and pods, and the analyzers inside FPGAs that write them."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledtrace.readers import ReadLimits, is_capture
from ledtrace_core.errors import CaptureError, SpecError
from readers.reading import lines, only, read_text, trace, traces

ILA = "Sample in Buffer,Sample in Window,TRIGGER,"
RADIX = "Radix - UNSIGNED,UNSIGNED,UNSIGNED,"
SPELLINGS = {
    "BINARY": lambda value, width: f"{value:0{width}b}",
    "OCTAL": lambda value, width: f"{value:o}",
    "HEX": lambda value, width: f"{value:0{-(-width // 4)}x}",
    "UNSIGNED": lambda value, width: str(value),
    "SIGNED": lambda value, width: str(value - (value >> width - 1 << width)),
}


@settings(max_examples=60)
@given(st.sampled_from(list(SPELLINGS)), st.integers(2, 59), st.data())
def test_every_bit_of_a_bus_in_every_radix(tmp_path_factory, radix, width, data):
    values = data.draw(st.lists(st.integers(0, (1 << width) - 1), min_size=3, max_size=8))
    rows = [f"{n},{n},0,{SPELLINGS[radix](value, width)}" for n, value in enumerate(values)]
    table = "|".join([f"{ILA}top/time[{width + 1}:2]", RADIX + radix, *rows])
    names = [f"top/time[{bit + 2}]" for bit in range(width)]
    capture = read_text(tmp_path_factory.getbasetemp(), lines(table), only(*names))
    for bit, name in enumerate(names):
        assert capture.signals[name].levels_at(range(len(values))).tolist() == [v >> bit & 1 for v in values]


@pytest.mark.usefixtures("any_block_size")
def test_an_ilas_table(tmp_path):
    table = f'{ILA}u/cs_s,packet_id[0:0],char[7:0],bus[0:3]|{RADIX}HEX,HEX,ASCII,HEX|0,0,1,1,0,"a",8'
    table += '|1,1,0,0,0,""",1|2,2,0,0,1,"c",x'
    capture = read_text(tmp_path, lines(table), only("u/cs_s", "packet_id", "bus[0]"))
    assert traces(capture) == {"u/cs_s": "1@0 0@1", "packet_id": "0@0 1@2", "bus[0]": "1@0 0@1 x@2"}
    assert (capture.tick_s, capture.warnings, is_capture(tmp_path / "capture")) == (None, (), True)
    assert [note.rpartition(": ")[2] for note in capture.notes] == ["char[7:0]", "Sample in Window"]
    assert read_text(tmp_path, lines(table), samplerate_hz=Fraction(50)).tick_s == Fraction(1, 50)


def test_the_time_between_an_ilas_windows_is_missed(tmp_path):
    table = ILA + "a|" + "|".join(f"{n},{n % 4},0,1" for n in range(12))
    assert "triggered 3 times" in read_text(tmp_path, lines(table)).warnings[0]
    dump = "$timescale 1ps $end|$var reg 1 ! a $end|$var reg 1 t _TRIGGER $end|$var reg 1 w _WINDOW $end|"
    capture = read_text(tmp_path, lines(dump + "#0 1! 0t 1w|#4 0w|#8 1w|#11"), only("a"))
    assert ("triggered 3 times" in capture.warnings[0], list(capture.signals)) == (True, ["a"])


def test_a_probe_with_no_width_is_no_voltage(tmp_path):
    capture = read_text(tmp_path, lines("Sample in Buffer,a,n|Radix - UNSIGNED,HEX,HEX|0,1,0|1,0,5|2,0,7"))
    assert ([channel.name for channel in capture.channels], capture.notes[0][-3:]) == (["a"], ": n")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("00 10 08", "0@0 1@1 0@2"),
        ("20 1a 20", "0@0 1@1 0@2"),
        ("0 16 200", "0@0 1@1 0@2"),
        ("00000000 00010000 ZZZZZZZZ", "0@0 1@1 z@2"),
        ("0x0 0X10 0xEF", "0@0 1@1 0@2"),
        ("X h10 h0", "x@0 1@1 0@2"),
    ],
)
def test_a_radix_that_the_cells_show(cells, expected, tmp_path):
    table = "Sample,bus[7:0]|" + "|".join(f"{n},{cell}" for n, cell in enumerate(cells.split()))
    assert trace(read_text(tmp_path, lines(table), only("bus[4]")), "bus[4]") == expected


def test_a_radix_in_doubt_is_not_guessed_and_the_missed_pin_is_told_so(tmp_path):
    def refuse(channels):
        raise SpecError(f"it has {channels[-1].name}.")

    with pytest.raises(SpecError, match=r"^it has a\. Note: left out .*unknown radix.*: bus\[7:0\]\.$"):
        read_text(tmp_path, lines("Sample,a,bus[7:0]|0,0,10|1,1,16|2,0,20"), refuse)


@pytest.mark.parametrize(
    ("radix", "cell"),
    [("HEX", '"IDLE"'), ("HEX", "100"), ("BINARY", "12"), ("UNSIGNED", "256"), ("SIGNED", "1.5")],
)
def test_a_cell_that_is_no_number_of_the_bus(radix, cell, tmp_path):
    table = f"{ILA}bus[7:0]|{RADIX}{radix}|0,0,0,0|1,1,0,1|2,2,0,{cell}"
    with pytest.raises(CaptureError, match=r"line 5: .* is not an? \w+ number of 8 bits"):
        read_text(tmp_path, lines(table), only("bus[0]"))


def signal_tap(unit, step):
    rows = ["XX, X, X, X, X", "10, 1, 0, 1, 2", "01, 0, 1, 1, 10", "01, 0, 1, 0, 10"]
    return (
        "Groups:\nio[1..0] =, io[1], io[0],  binary\nn[4..0] =, a, b, c, d, e,  hex\n\nData:\n"
        f"time unit: {unit}, io[1..0], io[1], io[0], top:u|sck, n[4..0], \n"
    ) + "".join(f"{n * step}, {row}, \n" for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("unit", "step", "rate_hz"), [("s", 1, None), ("ns", 1, None), ("ns", 20, 50_000_000)]
)
def test_signal_taps_table(unit, step, rate_hz, tmp_path):
    capture = read_text(tmp_path, signal_tap(unit, step), only("io[1]", "top:u|sck", "n[4]"))
    assert list(traces(capture).values()) == ["x@0 1@1 0@2", "x@0 1@1 0@3", "x@0 0@1 1@2"]
    assert (capture.samplerate_hz, is_capture(tmp_path / "capture")) == (rate_hz, True)
    assert capture.notes[0].endswith(": io[1..0]")
    assert read_text(tmp_path, signal_tap(unit, step), samplerate_hz=Fraction(8)).tick_s == Fraction(1, 8)


def test_rows_a_second_apart_are_sample_numbers(tmp_path):
    capture = read_text(tmp_path, "Time [s],a\n" + "".join(f"{n},{n // 9}\n" for n in range(18)))
    assert (capture.tick_s, trace(capture, "a")) == (None, "0@0 1@9")


@pytest.mark.parametrize(
    "table",
    [
        "X,CH1,D7-D0,D15-D8,Start,Increment,|Sequence,Volt,,,2e-06,2e-06|0,.1,0x01,0x10,|1,.1,0x80,0x10,"
        "|2,.1,0x81,0x00,",
        "Time(s),D7-D0,D15-D8,t0 = 2e-06s, tInc = 2e-06,|2.000000E-06,1.000000E+00,1.600000E+01,,"
        "|4.000000E-06,1.280000E+02,1.600000E+01,,|6.000000E-06,1.290000E+02,0.000000E+00,,",
        "x-axis,D0-D7,D8-D15|second,,|+2.0E-06,1,16|+4.0E-06,128,16|+6.0E-06,129,0",
        "#timebase=2000(ns)|,#threshold=1400(mv)|#size=3|2.0E-06,4097|4.0E-06,4224|6.0E-06,129",
    ],
    ids=["Rigol 1000Z", "Rigol 5000", "Keysight", "Hantek"],
)
def test_an_oscilloscopes_pods(table, tmp_path):
    capture = read_text(tmp_path, lines(table))
    found = traces(capture, "1e-6")
    assert list(found) == [f"D{n}" for n in range(16)]
    assert [found[f"D{n}"] for n in (0, 1, 7, 12)] == ["1@2 0@4 1@6", "0@2", "0@2 1@4", "1@2 0@6"]
    assert (capture.samplerate_hz, capture.warnings) == (500_000, ())


def test_pods_whose_times_repeat_for_want_of_digits(tmp_path):
    rows = "".join(f"{-0.1 + n * 1e-9:.6E},{n % 2:.6E},,\n" for n in range(3000))
    capture = read_text(tmp_path, "Time(s),D7-D0,t0 = -0.1s, tInc = 1e-09,\n" + rows, only("D0"))
    assert (capture.signals["D0"].edge_count, capture.samplerate_hz) == (2999, 10**9)


def test_names_that_fill_more_than_the_files_head(tmp_path):
    names = [f"{'block/' * 40}probe{n}" for n in range(300)]
    table = "|".join([ILA + ",".join(names), *(f"{n},{n},0" + f",{n // 2}" * 300 for n in range(4))])
    assert trace(read_text(tmp_path, lines(table), only(names[-1])), names[-1]) == "0@0 1@2"


def test_hexadecimal_digits_of_no_stated_width_are_no_volts(tmp_path):
    capture = read_text(tmp_path, "Sample,a,port\n" + "".join(f"{n},1,{n:02X}\n" for n in range(12)))
    assert (list(capture.signals), capture.analog, capture.notes[0][-4:]) == (["a"], {}, "port")


@pytest.mark.parametrize(("device", "count"), [("Discovery2", 16), ("DDiscovery", 32)])
def test_waveforms_raw_data_packs_all_its_lines_in_one_number(device, count, tmp_path):
    top = 1 << count - 1
    table = f"#Digilent WaveForms Logic Analyzer Raw Data|#Device Name: {device}|#Sample rate: 1e+06Hz||"
    capture = read_text(tmp_path, lines(table + f"Time (s),Data|0,1|1e-06,10|2e-06,{top + 2}"))
    found = traces(capture, "1e-6")
    assert (list(found), capture.analog) == ([f"D{n}" for n in range(count)], {})
    assert [found[f"D{n}"] for n in (0, 1, 3, count - 1)] == ["1@0 0@1", "0@0 1@1", "0@0 1@1 0@2", "0@0 1@2"]


def with_state_name(row):
    """A bus and a one-bit probe each hold a state's name in this row."""
    states = {row: '"SHIFT","ON"'}
    rows = (f"{n},{n},0,{states.get(n, '7,0')},{n // 2500}" for n in range(3000))
    return lines("|".join([f"{ILA}state[2:0],mode,a", f"{RADIX}HEX,HEX,HEX", *rows]))


def every_line(channels):
    return [f"{channel.name}[0]" if channel.bits else channel.name for channel in channels]


@pytest.mark.parametrize("row", [5, 2999])
def test_a_column_that_mixes_numbers_and_state_names_is_left_out(row, tmp_path):
    capture = read_text(tmp_path, with_state_name(row), every_line)
    assert traces(capture) == {"TRIGGER": "0@0", "a": "0@0 1@2500"}
    assert [channel.name for channel in capture.channels] == ["TRIGGER", "a"]
    assert "(a mix of numbers and state names): state" in capture.notes[-1]
    assert "mode" in str(capture.notes)


def test_a_pin_in_a_column_of_state_names_is_an_error(tmp_path):
    with pytest.raises(CaptureError, match=r"line 2,503: 'SHIFT'.*Export that column as binary"):
        read_text(tmp_path, with_state_name(2500), only("a", "state[1]"))


def test_a_first_row_past_the_length_limit_names_the_limit(tmp_path):
    table = "Time [s],a,b\n" + "".join(f"{n}e-6,{' ' * 1_100_000 * (not n)}{n % 2},1\n" for n in range(3))
    with pytest.raises(CaptureError, match="--limit token-length=N"):
        read_text(tmp_path, table)
    capture = read_text(tmp_path, table, limits=ReadLimits(token_length=2 << 20), samplerate_hz=10**6)
    assert trace(capture, "a", "1e-6") == "0@0 1@1 0@2"
