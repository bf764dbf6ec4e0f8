import pandas as pd
import pytest
from vcdvcd import VCDVCD

import ledtrace
from ledtrace import SpecError, Waveform, i2c
from needs import EXAMPLES

COLUMNS = {
    "transfers": "time_s end_s address ten_bit read data acks complete",
    "frames": "time_s device clocks words",
    "writes": "time_s device register name value meaning",
    "currents": "time_s device position output mA min_mA max_mA basis",
    "timing": "device rule symbol bound limit_s worst_s worst_at_s count violations undecided verdict",
    "findings": "time_s device rule severity count message",
}


@pytest.mark.parametrize("example", ["m1355_faulty.sr", "m1357_clean.vcd"])
@pytest.mark.parametrize("table", COLUMNS)
def test_every_table_has_its_columns_even_when_empty(example, table):
    frame = getattr(ledtrace.analyze(EXAMPLES / example, example.partition("_")[0]), table)
    promised = COLUMNS[table].split()
    assert list(frame.columns[: len(promised)]) == promised


@pytest.mark.parametrize("table", COLUMNS)
def test_a_vcdvcd_object_gives_what_its_file_does(table):
    path = EXAMPLES / "m1357_faulty.vcd"
    parsed = ledtrace.analyze(VCDVCD(str(path)), "m1357", samplerate="20MHz")
    pd.testing.assert_frame_equal(getattr(parsed, table), getattr(ledtrace.analyze(path, "m1357"), table))


def test_every_public_name_exists():
    assert all(getattr(ledtrace, name) for name in ledtrace.__all__)


def test_a_window_restricts_the_report_but_not_the_state():
    waveform = Waveform()
    bus = waveform.i2c().write(0x30, 6, 0x9F).send("S 60 A 09 A 00 A P")
    waveform.wait("1ms")
    split_s = waveform.now_ns * 1e-9
    bus.send("10us").write(0x30, 4, 0x01)
    late = ledtrace.analyze(waveform.capture(), "sgm31323", from_time=split_s)
    assert list(late.writes.name) == ["Reg4"]
    assert late.findings.empty
    assert late.timing.set_index("rule")["count"]["scl-low"] == 28
    assert list(late.currents.query("output == 'D1'").mA) == [0, 20]
    assert late.currents.time_s[0] == pytest.approx(split_s)
    early = ledtrace.analyze(waveform.capture(), "sgm31323", to_time=split_s)
    assert list(early.findings.rule) == ["register"]
    assert len(early.transfers) == 2


def test_devices_of_one_kind_get_names_of_their_own():
    capture = i2c("S 40 A FF A P S 42 A 00 A P").capture()
    analysis = ledtrace.analyze(capture, "m1357:address=0x20", "m1357:address=0x21", "i2c_timing:name=bus")
    assert list(analysis.timing.device.unique()) == ["m1357", "m1357#2", "bus"]
    assert len(analysis.transfers) == 2
    with pytest.raises(SpecError, match="2 devices are named 'a'"):
        ledtrace.analyze(capture, "m1357:name=a", "i2c_timing:name=a")


def test_a_chain_past_the_limit_is_refused_until_it_is_raised():
    capture = ledtrace.shift("74hc595", (1, 2, 3)).capture()
    with pytest.raises(SpecError, match="--limit chain=3"):
        ledtrace.analyze(capture, "74hc595", limits=ledtrace.Limits(chain=2))
    assert ledtrace.analyze(capture, "74hc595", limits=ledtrace.Limits(chain=3)).frames.words[0] == [1, 2, 3]
