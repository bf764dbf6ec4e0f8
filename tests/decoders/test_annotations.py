"""What the decoders show and pass on."""

from collections import defaultdict
from itertools import pairwise

import pytest

import ledtrace
from decoders.examples import every_example, stack
from ledtrace import srd
from ledtrace.specs.registry import find_chip
from needs import EXAMPLES
from srd.oracle import write_sr

M1355 = "m1355:clk=CLKI:data=SDAI:latch=LATI"


def packets(result, kind):
    return [packet.data[1] for packet in result.packets if packet.data[0] == kind]


def test_the_worked_example_of_a_shift_chip():
    result = srd.run(ledtrace.shift("m1355", 0xFF0080).capture("10MHz"), M1355)
    assert "".join(result.texts("bit")) == f"{0xFF0080:024b}"[::-1]
    assert result.texts("word") == ["FF0080"]
    assert result.texts("current") == ["OUT1 20 mA; OUT2 0 mA (code 0); OUT3 10.039 mA"]
    assert packets(result, "FRAME") == [{"clocks": 24, "words": [0xFF0080]}]
    assert packets(result, "CURRENTS")[-1] == {0: pytest.approx([20, 0, 20 * 128 / 255])}


def test_options_take_units():
    result = srd.run(ledtrace.shift("m1355", 0xFF0000).capture("10MHz"), f"{M1355}:iref=12mA")
    assert packets(result, "CURRENTS")[-1] == {0: [12, 0, 0]}


def test_a_bad_option_is_refused_by_name():
    with pytest.raises(srd.DecoderError, match="rext"):
        srd.run(ledtrace.shift("m1355", 0).capture("10MHz"), f"{M1355}:rext=lots")


def test_registers_and_a_blink_that_the_last_write_starts():
    capture = ledtrace.i2c("S 60 A 01 A 06 A P S 60 A 02 A 80 A P S 60 A 04 A 2A A P").capture("10MHz")
    result = srd.run(capture, "sgm31323")
    assert result.texts("write")[-1].endswith("= 2A: D1, D2, D3 on PWM1")
    assert "1.024 s" in result.texts("current")[-1]
    last = {"address": 0x30, "register": 4, "name": "Reg4", "value": 0x2A, "meaning": "D1, D2, D3 on PWM1"}
    assert packets(result, "WRITE")[-1] == last


@pytest.mark.parametrize(
    ("samplerate", "kind", "samples", "said"),
    [
        ("100MHz", "latch-width", 3, "30 ns against a minimum of 50 ns"),
        ("25MHz", "undecided", 1, "40 ns against a minimum of 50 ns, give or take 40 ns"),
    ],
)
def test_a_verdict_spans_its_interval(samplerate, kind, samples, said):
    capture = ledtrace.shift("m1355", 1, timing=ledtrace.ShiftTiming(latch_width=30)).capture(samplerate)
    (found,) = [each for each in srd.run(capture, M1355).annotations if each.kind == kind]
    assert (found.start, found.end - found.start) == (capture.signals["LATI"].ticks[1], samples)
    assert said in found.texts[0]


def test_without_a_sample_rate_it_decodes_and_says_so_once(tmp_path):
    lines = {"C": "0" + "01" * 8 + "000", "D": "0" + "1100" * 4 + "000", "L": "0" * 18 + "10"}
    result = srd.run(write_sr(tmp_path / "a.sr", lines, samplerate=None), "74hc595:clk=C:data=D:latch=L")
    assert result.texts("word") == ["AA"]
    assert "".join(result.texts("notice")).count("Timing is not checked") == 1


@every_example
def test_labels_run_from_long_to_short(path):
    for annotation in srd.run(path, stack(path)).annotations:
        assert all(len(long) > len(short) for long, short in pairwise(annotation.texts))


@every_example
def test_the_same_rules_are_broken_as_on_the_command_line(path):
    timing = ledtrace.analyze(path, stack(path), samplerate=1 / ledtrace.read_capture(path).tick_s).timing
    result = srd.run(path, stack(path))
    assert {rule: len(result.texts(rule)) for rule in timing.rule} == dict(
        zip(timing.rule, timing.violations, strict=True)
    )


@pytest.mark.parametrize("name", ["m1357_clean.vcd", "sgm31323_seeed.sr", "m1355_clean.sr"])
def test_bars_of_one_output_never_overlap(name):
    path = EXAMPLES / name
    annotations = srd.run(path, stack(path)).annotations
    for output in find_chip(name.partition("_")[0]).outputs:
        ends = defaultdict(int)
        for bar in (each for each in annotations if each.kind == output.name.lower()):
            ends[bar.start] = max(ends[bar.start], bar.end)
        assert len(ends) > 1
        assert all(end <= start for (_, end), (start, _) in pairwise(sorted(ends.items())))
