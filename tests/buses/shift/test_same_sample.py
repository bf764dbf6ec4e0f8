"""Two edges in one sample may have come in either order."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, frames, severities, timing, wire
from ledtrace import ShiftTiming

OFF_GRID = 30  # ns: no edge lies on a sample


def sampled(waveform, spec, rate="10MHz"):
    return ledtrace.analyze(waveform.capture(rate, start=OFF_GRID), spec)


def test_only_the_output_of_a_bit_that_changed_in_its_clocks_sample_is_assumed():
    waveform, port = wire()
    port.clock("0000")
    waveform.set("DATA", 1, at=waveform.edges_ns("CLK", 1)[3] + 20)
    port.clock("1111").latch()
    assert (at(analyze(waveform, "74hc595")), severities(analyze(waveform, "74hc595"))) == (
        [6] * 4 + [0] * 4,
        {},
    )
    analysis = sampled(waveform, "74hc595")
    assert at(analysis, column="basis") == ["seen"] * 4 + ["assumed"] + ["seen"] * 3
    assert severities(analysis) == {"same-sample": "notice"}
    assert analysis.devices[0].held(0, 10**9)[0].basis == "assumed"
    assert analysis.devices[0].frames.doubtful().tolist() == [True]


def test_a_latch_in_the_clocks_sample_leaves_the_whole_word_assumed_until_the_next():
    waveform, port = wire(timing=ShiftTiming(clk_to_latch=25))
    port.clock("10100101").latch()
    analysis = sampled(waveform, "74hc595")
    assert set(at(analysis, column="basis")) == {"assumed"}
    assert timing(analysis, "clk-to-latch").verdict == "undecided"
    port.timing = ShiftTiming()
    port.clock("10100101").latch()
    assert set(at(sampled(waveform, "74hc595"), column="basis")) == {"seen"}


def test_a_clear_in_the_latchs_sample():
    waveform = frames("11111111").set("SRCLR", 1)
    waveform.glitch("SRCLR", waveform.edges_ns("LATCH", 1)[0] + 20, 500)
    assert at(analyze(waveform, "74hc595")) == [6] * 8
    assert set(at(sampled(waveform, "74hc595"), column="basis")) == {"assumed"}


def test_both_rules_are_undecided_and_one_is_surely_broken_if_the_sample_is_shorter_than_both():
    waveform, port = wire(latch_edge="falling")
    port.clock("0" * 15)
    port.timing = ShiftTiming(data_setup=0)
    port.clock("1").latch()
    coarse, fine = (analyze(waveform, "mbi1009:iref=1mA", samplerate=rate) for rate in ("10MHz", "100MHz"))
    for analysis in (coarse, fine):
        assert [timing(analysis, rule).verdict for rule in ("data-setup", "data-hold")] == ["undecided"] * 2
    assert [severities(each)["same-sample"] for each in (coarse, fine)] == ["notice", "error"]
    assert "data-setup (20 ns) or data-hold (15 ns)" in finding(fine, "same-sample").message


def test_the_wrong_spi_mode_still_fails_when_the_data_changes_in_the_very_sample():
    waveform = frames("0110" * 6, edge="rising", timing=ShiftTiming(data_setup=1000))
    assert severities(analyze(waveform, "otc043", samplerate="100MHz")) == {"clock-edge": "error"}


@pytest.mark.parametrize("rate", ["1MHz", "1.05MHz", "1.5MHz"])
def test_two_samples_a_clock_do_not_show_the_clock_edge(rate):
    """SPI mode 0, with data that follows the fall by 30 ns."""
    waveform = frames(*["01101001"] * 4, timing=ShiftTiming(data_setup=970))
    assert "clock-edge" not in severities(analyze(waveform, "74hc595", samplerate=rate))


def test_data_that_is_set_just_ahead_of_the_clock_is_not_on_the_wrong_edge():
    waveform = frames(*["01101001"] * 8, timing=ShiftTiming(clk_high=1013, data_setup=40))
    assert severities(analyze(waveform, "74hc595", samplerate="4MHz")) == {"same-sample": "notice"}


@pytest.mark.parametrize(("low_ns", "basis"), [(499_990, "assumed"), (500_010, "assumed"), (500_300, "seen")])
def test_a_rest_within_a_sample_of_the_latch_time(low_ns, basis):
    waveform, port = wire()
    waveform.wait("600us")
    port.clock("1" * 24)
    waveform.wait(low_ns - 1000)
    port.clock("0" * 24)
    assert set(at(sampled(waveform.wait("1ms"), "ws2801:chain=1"), column="basis")) == {basis}
