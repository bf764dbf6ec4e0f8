"""The TLC5916: the datasheet's currents, and its mode switch drawn edge by edge."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, near, severities, wire
from needs import EXAMPLES

SPEC = "tlc5916:clk=CLK:data=DATA:latch=LATCH:oe=OE"


class Board:
    def __init__(self):
        self.waveform, self.port = wire(latch_edge="falling")
        self.waveform.set("OE", 1)

    def edges(self, oe, le):
        for oe_level, le_level in zip(oe, le, strict=True):
            self.waveform.set("OE", oe_level).set("LATCH", le_level).wait("1us")
            self.port.clock("0")
        return self

    def special(self):
        return self.edges("10111", "00010")

    def normal(self):
        return self.edges("10111", "00000")

    def send(self, *values):
        self.port.clock("".join(f"{value:08b}" for value in values)).latch()
        return self

    def enable(self):
        self.waveform.set("OE", 0).wait("10us")
        return self

    def analyze(self, options=""):
        return analyze(self.waveform, SPEC + options)


def test_the_first_bit_ends_in_out7_of_the_farthest_chip():
    analysis = Board().send(0x80, 0x81).enable().analyze()
    assert at(analysis) == near(26.04, *[0] * 6, 26.04, *[0] * 7, 26.04, within=0.005)
    assert at(analysis, column="basis")[:2] == ["assumed", "seen"]


@pytest.mark.parametrize(
    ("config", "mA"), [(0xFF, 26.04), (0x03, 13.13), (0x07, 19.69), (0x83, 13.33), (0x00, 2.19)]
)
def test_the_configuration_sets_the_gain(config, mA):
    analysis = Board().special().send(config).normal().send(0x01).enable().analyze()
    assert at(analysis) == near(mA, *[0] * 7, within=0.0051)
    assert at(analysis, column="basis")[0] == "seen"
    assert severities(analysis) == ({"current-range": "warning"} if mA < 3 else {})
    assert list(zip(analysis.writes.name, analysis.writes.value, strict=True)) == [
        ("Config", config),
        ("Outputs", 1),
    ]


def test_a_new_gain_changes_the_lit_outputs_of_each_chip():
    analysis = Board().send(0x01, 0x01).special().send(0x07, 0x03).normal().enable().analyze()
    assert (at(analysis)[::8], severities(analysis)) == (near(13.13, 19.69, within=0.0051), {})


def test_iref_is_the_current_at_the_power_on_gain():
    assert at(Board().send(1).enable().analyze(":iref=50mA"))[0] == pytest.approx(50)


def test_more_than_120_mA_is_an_error():
    assert severities(Board().send(1).enable().analyze(":rext=150")) == {"over-current": "error"}


def test_a_configuration_that_is_sent_with_oe_low_is_lost():
    analysis = Board().send(0x01).special().enable().send(0x03).normal().enable().analyze()
    assert "error read" in finding(analysis, "mode-switch").message
    assert at(analysis)[0] is None


def test_an_error_read_is_no_fault():
    board = Board().send(0xFF).special().edges("000" + "1" * 8, "0" * 11).normal().send(0x0F).enable()
    analysis = board.analyze(":chain=1")
    assert (severities(analysis), at(analysis)[3:5]) == ({}, near(26.04, 0, within=0.005))


def test_dimming_during_the_last_clocks_of_a_frame_loses_its_latch():
    board = Board().send(0xFF).send(0xFF).edges("11111101", "0" * 8)
    board.port.latch()
    analysis = board.enable().send(0xFF).enable().analyze(":chain=1")
    assert "ignored a latch pulse" in finding(analysis, "mode-switch").message
    assert len(analysis.frames) == 3


def test_the_same_pattern_early_in_a_frame_is_only_data():
    board = Board().send(0xFF).edges("10111111", "0" * 8)
    board.port.latch()
    analysis = board.enable().analyze(":chain=1")
    assert (severities(analysis), at(analysis)) == ({}, [0] * 8)


def test_a_latch_line_that_dies_after_a_switch_is_reported():
    board = Board().special().send(0xFF).normal()
    board.waveform.wait("50us")
    board.send(0x01).enable().port.clock("00000011")
    board.waveform.wait("30us")
    assert severities(board.analyze()) == {"unlatched": "warning"}


def test_without_oe_the_extra_clocks_of_a_switch_are_explained():
    analysis = ledtrace.analyze(EXAMPLES / "tlc5916_gain.sr", "tlc5916:oe=none")
    messages = analysis.findings.query("rule == 'frame-length'").message
    assert "capture OE too" in messages.iloc[0]
