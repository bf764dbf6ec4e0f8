"""What many intervals prove together, and how a rule's parts add up to one row."""

import random
import re
from fractions import Fraction
from itertools import accumulate, combinations, pairwise

import numpy as np
import pytest
from click.testing import CliRunner

import ledtrace
from chips.bench import timing
from decoders.engines import Results, assert_engines_agree
from ledtrace import I2cTiming, ShiftTiming, Waveform, srd
from ledtrace.capture.axis import Axis
from ledtrace.cli import main
from ledtrace.results.intervals import Intervals
from ledtrace.results.timing_row import RuleTally
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.buses.gauges import Gauges
from ledtrace_core.limits import Maximum, Minimum

FAST = "i2c_timing:speed=fast"
CHIP = parse_spec("shift_chain")
MICROSECONDS = Axis(Waveform().set("A", 0).wait("1s").capture("1MHz"))


def bus_at(kHz, transfers=3):
    """Each transfer has 27 periods."""
    period = 10**6 / kHz
    waveform = Waveform()
    port = waveform.i2c(I2cTiming(period - 1000, 1000, 100, 3000, 3000, 3000, 20_000))
    for _ in range(transfers):
        port.write(0x50, 0x55, 0xAA)
    return waveform


def period_row(waveform, samplerate, **options):
    return timing(ledtrace.analyze(waveform.capture(samplerate), FAST, **options), "scl-period")


def test_a_clock_that_is_too_fast_fails_though_no_single_period_proves_it():
    row = period_row(bus_at(435), "1MHz")
    assert (row.verdict, row.violations, row.runs, row.worst_s) == ("fail", 3, 3, 2e-6)
    assert abs(row.mean_s - 1 / 435e3) < row.mean_doubt_s < 0.05e-6
    assert re.fullmatch(r"81 periods run at 43\d.\d kHz ±7.\d kHz, above 400 kHz", row.evidence)


@pytest.mark.parametrize(("kHz", "verdict"), [(680, "fail"), (660, "undecided"), (400, "pass")])
def test_a_shift_clock_likewise(kHz, verdict):
    """The M1355 takes 660 kHz."""
    half = round(5e5 / kHz + 0.0005, 3)
    capture = ledtrace.shift("m1355", 0xA5A5A5, timing=ShiftTiming(half, half, 300)).capture("2MHz")
    assert timing(ledtrace.analyze(capture, "m1355"), "clk-period").verdict == verdict


def test_a_clock_on_its_limit_is_said_to_be_and_the_advice_passes():
    row = period_row(bus_at(400, transfers=6), "10MHz")
    assert (row.verdict, row.evidence) == ("undecided", "on the limit: 400.0 kHz ±0.6 kHz over 162 periods")
    assert "384 kHz or less would pass" in row.advice
    assert period_row(bus_at(384), "10MHz").verdict == "pass"


def test_a_slower_clock_is_not_on_the_limit_though_some_periods_read_as_it():
    row = period_row(bus_at(390), "10MHz")
    assert (row.verdict, row.worst_s) == ("undecided", 2.5e-6)
    assert row.evidence.startswith("mean 390.")


def test_a_clock_that_slips_one_sample_is_broken_and_its_rate_is_given():
    row = period_row(bus_at(400.3, transfers=12), "4MHz")
    assert (row.verdict, row.worst_s, row.runs) == ("fail", 2.25e-6, 0)
    assert row.evidence.startswith("on the limit: 400.")


def test_a_run_that_the_mean_of_all_would_hide_is_given_itself():
    waveform = bus_at(435, transfers=1)
    waveform.i2c(I2cTiming(1700, 1000, 100, 3000, 3000, 3000, 20_000)).write(0x50, *[0x55] * 9)
    assert " periods in a row run at 4" in period_row(waveform, "1MHz").evidence


def test_another_undecided_rule_gives_its_mean_as_an_estimate():
    row = timing(ledtrace.analyze(bus_at(427).capture("4MHz"), FAST), "scl-low")
    assert (row.verdict, row.mean_s) == ("undecided", pytest.approx(1 / 427e3 - 1e-6, abs=10e-9))
    assert row.evidence.startswith("estimated mean 1.34")
    (enough,) = re.findall(r"going by the mean, (\d+ MHz) would do", row.advice)
    assert timing(ledtrace.analyze(bus_at(427).capture(enough), FAST), "scl-low").verdict == "pass"


def test_times_that_a_file_rounds_prove_no_run(tmp_path):
    """A clock on its limit comes within a hair of a whole sample, sooner or later."""
    capture = bus_at(400).capture(7_345_677, start=13)
    path = bus_at(400).save(tmp_path / "a.vcd", capture.samplerate_hz, start=13)
    assert timing(ledtrace.analyze(path, FAST), "scl-period").verdict == "undecided"


@pytest.mark.parametrize(("ppm", "verdict"), [(80, "undecided"), (300, "fail")])
def test_the_analyzers_own_crystal_breaks_no_limit(ppm, verdict):
    limit = Minimum("clk-period", "", ns=2500)
    edges = np.arange(50_000) * 25 * (10**6 - ppm) // 10**7
    row = row_of(limit, [(limit, edges[:-1], np.diff(edges))])
    assert (row.verdict, row.evidence.startswith("on the limit")) == (verdict, verdict == "undecided")


def test_a_run_that_breaks_the_limit_behind_a_guess_is_an_error():
    """The address byte's 96 kHz suggest standard mode, and the rest is too fast for fast mode as well."""
    waveform = Waveform()
    port = waveform.i2c().send("S A0 A")
    port.timing = I2cTiming(1300, 1000, 100, 5000, 5000, 5000)
    port.send("55 A AA A P")
    analysis = ledtrace.analyze(waveform.capture("1MHz"), "i2c_timing")
    row = timing(analysis, "scl-period")
    assert (row.severity, row.limit_s, row.runs, row.count) == ("error", 2.5e-6, 1, 27)
    assert len(assert_engines_agree(analysis.devices[0]).runs) == 1


def test_a_run_counts_only_inside_the_window():
    waveform = bus_at(435)
    second_start_s = waveform.edges_ns("SCL", 1)[28] / 1e9
    assert period_row(waveform, "1MHz", to_time=second_start_s - 2e-6).violations == 1
    assert (
        period_row(waveform, "1MHz", from_time=second_start_s - 1e-6, to_time=second_start_s + 1.5e-6).runs
        == 0
    )


@pytest.mark.parametrize(
    ("kHz", "section", "code", "said"),
    [
        (435, '[[waive]]\nrule = "scl-period"\nreason = "known"\nto = "150us"', 1, "periods run at"),
        (435, '[[waive]]\nrule = "scl-period"\nreason = "known"\nto = "1s"', 0, "waived"),
        (390, '[[expect]]\nrule = "scl-period"\nmargin = "10%"', 1, "unmet"),
    ],
)
def test_runs_under_waivers_and_margins(tmp_path, kHz, section, code, said):
    device = '[devices.bus]\nchip = "i2c_timing"\nspeed = "fast"'
    (tmp_path / "board.toml").write_text(f"version = 1\n{device}\n{section}\n")
    path = bus_at(kHz).save(tmp_path / "a.sr", "1MHz")
    result = CliRunner().invoke(main, ["check", str(path), "--board", str(tmp_path / "board.toml")])
    text = " ".join(result.output.split())
    assert result.exit_code == code
    assert said in text
    assert "leaves undecided" not in text


@pytest.mark.parametrize(
    ("kHz", "samplerate", "kind", "said"),
    [
        (435, "1MHz", "scl-period", "27 periods in a row run at 4"),
        (400, "10MHz", "undecided", "on the limit: 400.0"),
    ],
)
def test_the_decoders_annotate_each_transfer_once(kHz, samplerate, kind, said):
    texts = srd.run(bus_at(kHz).capture(samplerate), f"{FAST}:scl=SCL:sda=SDA").texts(kind)
    assert [said in text for text in texts] == [True] * 3


def test_undecided_pulses_that_no_frame_follows_are_annotated_once_the_lines_rest():
    waveform = ledtrace.shift("mbi1009", 0).set("OE", 1)
    for _ in range(50):
        waveform.wait("5us").set("OE", 0).wait("1us").set("OE", 1)
    result = srd.run(waveform.wait("5ms").capture("10MHz"), "mbi1009:clk=CLK:data=SDI:latch=LE:oe=OE")
    assert ["50 times" in text for text in result.texts("undecided") if "oe-width" in text] == [True]


def row_of(limit, parts):
    tally = RuleTally(CHIP, limit, MICROSECONDS)
    for binding, starts, lengths in parts:
        tally.add(binding, Intervals(np.array(starts, np.int64), np.array(lengths, np.int64)))
    return tally.row(lambda broken, _: broken.advice)


def proved_stretches(limit, starts, lengths):
    """By trying every run, at a sample period of 1."""
    goal, stretches, end = limit.seconds * 10**6, [], None
    crystal = goal * Fraction(100, 10**6)
    for start, length in zip(starts, lengths, strict=True):
        if abs(length - goal) < 1:
            stretches += [[]] * (start != end)
            stretches[-1].append(limit.sign * (goal - length) - crystal)
            end = start + length
    sums = [list(accumulate(shorts, initial=0)) for shorts in stretches]
    return sum(any(after - before >= 1 for before, after in combinations(each, 2)) for each in sums)


@pytest.mark.parametrize("kind", [Minimum, Maximum])
def test_both_engines_find_every_run_however_the_intervals_are_parted(kind):
    rng, total = random.Random(1), 0
    for _ in range(150):
        limit = kind(
            rng.choice(("clk-period", "data-width")), "", ns=rng.choice((2100, 2500, 2900, Fraction(7000, 3)))
        )
        lengths = rng.choices(
            (1, 2, 3, 4), (1, rng.randint(1, 30), rng.randint(1, 30), 1), k=rng.randint(1, 40)
        )
        starts = list(accumulate((length + (rng.random() < 0.1) for length in lengths[:-1]), initial=0))
        cuts = [0, *sorted(rng.choices(range(len(starts)), k=rng.choice((1, 3, 30)))), len(starts)]
        whole = row_of(limit, [(limit, starts, lengths)])
        parted = row_of(limit, [(limit, starts[a:b], lengths[a:b]) for a, b in pairwise(cuts)])
        heard = Results(CHIP)
        gauges = Gauges(CHIP, MICROSECONDS.timebase, heard)
        gauges.refit([limit])
        for start, length in zip(starts, lengths, strict=True):
            gauges.check(limit.measure, start, start + length)
        gauges.flush()
        assert whole.runs == len(heard.runs) == proved_stretches(limit, starts, lengths)
        assert parted == whole
        total += whole.runs
    assert total > 100


def test_what_breaks_a_guess_warns_and_what_breaks_its_backstop_is_counted_once():
    guess = Minimum("clk-low", "", ns=47_000).guessed("A guess.", backstop=Minimum("clk-low", "", ns=13_000))
    mild = row_of(guess, [(guess, [0, 100], [40, 50])])
    assert (mild.verdict, mild.severity, mild.limit_s, mild.advice) == ("fail", "warning", 47e-6, "A guess.")
    grave = row_of(guess, [(guess, [0, 100], [40, 50]), (guess, [200, 300], [41, 10])])
    assert (grave.severity, grave.limit_s, grave.violations, grave.count) == ("error", 13e-6, 1, 4)
    assert grave.advice == "2 more violate only 47 µs, which is a warning."


def test_intervals_that_may_be_another_rules_are_undecided_at_worst():
    limit = Minimum("clk-period", "", ns=5000)
    row = row_of(limit, [(limit, [0], [9]), (limit.tentative("Which is it?"), [20, 21, 22], [1, 1, 1])])
    assert (row.verdict, row.undecided, row.advice) == ("undecided", 3, "Which is it?")


@pytest.mark.parametrize(
    ("broken", "said"),
    [
        (
            range(9970, 10_000),
            "All of them lie in one stretch of 2.9 ms from 997 ms, at the end of the capture",
        ),
        ([7, *range(5000, 5030)], "Nearly all of them lie in one stretch of 2.9 ms from 500 ms: "),
        (range(0, 10_000, 300), ""),
        (range(5000, 5003), ""),
    ],
)
def test_violations_in_one_stretch_are_said_to_be(broken, said):
    limit, lengths = Minimum("clk-low", "", ns=20_000), np.full(10_000, 50)
    lengths[list(broken)] = 5
    advice = row_of(limit, [(limit, 100 * np.arange(10_000), lengths)]).advice
    assert advice.startswith(said) if said else not advice
