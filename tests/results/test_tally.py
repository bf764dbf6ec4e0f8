"""A rule's verdict from its intervals. All lengths and uncertainties are worked out by hand."""

from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

from ledtrace import Waveform
from ledtrace.capture.axis import Axis
from ledtrace.results.intervals import Blur, Intervals
from ledtrace.results.timing_row import RuleTally
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.limits import Maximum, Minimum

CHIP = parse_spec("shift_chain")
MICROSECONDS = Axis(Waveform().set("A", 0).wait("1s").capture("1MHz"))
KINDS = pytest.mark.parametrize("kind", [Minimum, Maximum])


def row_of(limit, *parts):
    tally = RuleTally(CHIP, limit, MICROSECONDS)
    for part in parts:
        tally.add(*(part if isinstance(part, tuple) else (limit, part)))
    return tally.row(lambda *_: "")


def sampled(*lengths_us, start_us=0):
    """Intervals that follow one another."""
    starts = list(accumulate(lengths_us[:-1], initial=start_us))
    return Intervals(np.array(starts), np.array(lengths_us))


def analog(kind, margins_ns, gain_ns, loss_ns=None, steady_ns=0, start_ns=0, pause_ns=0):
    """Intervals around 10 µs. Their start and end can each make them better by `gain_ns`, or worse."""
    lengths = 10_000 + kind.sign * np.array(margins_ns)
    starts = start_ns + np.append(0, np.cumsum(lengths + pause_ns)[:-1])
    gain, loss = (np.tile(each, (len(lengths), 1)) for each in (gain_ns, loss_ns or gain_ns))
    shorter, longer = (loss, gain)[:: kind.sign]
    blur = Blur(starts % 1000, shorter, longer, np.full(len(lengths), steady_ns))
    return Intervals(starts // 1000, lengths, 1000, blur)


@KINDS
@pytest.mark.parametrize(
    ("margin_us", "verdict"), [(2, "pass"), (1, "pass"), (0, "undecided"), (-1, "fail"), (-2, "fail")]
)
def test_a_sampled_interval_is_known_to_one_sample(kind, margin_us, verdict):
    lengths_us = [10 + kind.sign * each for each in (5, margin_us, 4)]
    row = row_of(kind("clk-high", "", ns=10_000), sampled(*lengths_us))
    assert (row.verdict, row.margin_s) == (verdict, pytest.approx(margin_us * 1e-6))


@KINDS
@pytest.mark.parametrize(
    ("margin_ns", "verdict"),
    [(5000, "pass"), (70, "pass"), (69, "undecided"), (-30, "undecided"), (-31, "fail")],
)
def test_an_analog_interval_is_known_as_well_as_its_two_edges(kind, margin_ns, verdict):
    row = row_of(kind("clk-high", "", ns=10_000), analog(kind, [margin_ns], (10, 20), (30, 40)))
    assert (row.verdict, row.margin_s) == (verdict, pytest.approx(margin_ns * 1e-9))


@KINDS
@pytest.mark.parametrize("cut", [0, 1, 3])
@pytest.mark.parametrize(("last_ns", "verdict"), [(-6, "undecided"), (-7, "fail")])
def test_a_run_of_analog_periods_has_only_the_uncertainty_of_its_ends(kind, cut, last_ns, verdict):
    """The ends allow 30 ns, rounding 1 ns, and the analyzer's crystal 1 ns for each period."""
    periods = analog(kind, [-12, -8, -8, last_ns], (10, 20), (300, 400))
    parts = [periods[each] for each in np.split(np.arange(4), [cut])]
    row = row_of(kind("clk-period", "", ns=10_000), *parts)
    assert (row.verdict, row.runs, row.undecided) == (
        (verdict, 1, 3) if verdict == "fail" else (verdict, 0, 4)
    )


@KINDS
@pytest.mark.parametrize("cut", [0, 2])
@pytest.mark.parametrize(("margin_ns", "verdict"), [(-7, "undecided"), (-10, "fail")])
def test_the_mean_of_analog_periods_in_a_row(kind, cut, margin_ns, verdict):
    """The mean of four is uncertain by (10 + 20) / 4 ns."""
    periods = analog(kind, [margin_ns] * 4, (10, 20))
    parts = [periods[each] for each in np.split(np.arange(4), [cut])]
    row = row_of(kind("clk-period", "", ns=10_000), *parts)
    assert (row.verdict, row.mean_doubt_s) == (verdict, pytest.approx(7.5e-9))


@KINDS
@pytest.mark.parametrize(
    ("count", "margin_ns", "verdict"),
    [(16, -26, "fail"), (16, -22, "undecided"), (8, -40, "fail"), (7, -40, "undecided")],
)
def test_noise_averages_out_over_eight_intervals_or_more(kind, count, margin_ns, verdict):
    """Of 100 ns, 10 are steady and 90 are noise. Over 16 intervals, 10 + 0.55 × 90 / 4 = 22.4 ns remain."""
    pulses = analog(kind, [margin_ns] * count, (40, 60), steady_ns=10, start_ns=5000, pause_ns=3000)
    row = row_of(kind("clk-high", "", ns=10_000), *(pulses[each] for each in np.split(np.arange(count), [6])))
    assert (row.verdict, row.first_at_s) == (verdict, 5e-6 if verdict == "fail" else None)


@KINDS
def test_intervals_that_noise_pushed_past_the_limit_count_in_the_mean(kind):
    """Without those that pass by themselves, the mean would seem to violate the limit."""
    pulses = analog(kind, [-60, -60, 150] * 8, (50, 50), steady_ns=10, pause_ns=3000)
    assert row_of(kind("clk-high", "", ns=10_000), pulses).verdict == "undecided"


def test_one_violation_is_counted_once_beside_a_mean_that_violates_too():
    pulses = analog(Minimum, [-200] + [-40] * 16, (50, 50), steady_ns=10, pause_ns=3000)
    assert row_of(Minimum("clk-period", "", ns=10_000), pulses).violations == 1


def test_a_run_does_not_depend_on_where_its_intervals_are_split():
    """Against 2.5 µs, periods of 2 µs fall short by a whole sample from the third on."""
    limit, parts = Minimum("clk-period", "", ns=2500), [sampled(2, start_us=2 * each) for each in range(3)]
    assert row_of(limit, *parts[:2]).verdict == "undecided"
    assert (row_of(limit, *parts).verdict, row_of(limit, *parts).first_at_s) == ("fail", 0)


@pytest.mark.parametrize(("count", "verdict"), [(1, "undecided"), (2, "fail")])
def test_a_run_that_falls_short_by_exactly_one_sample_fails(count, verdict):
    limit = Minimum("clk-period", "", ns=Fraction(2500 * 10_000, 9999))  # 2.5 µs after the crystal's 100 ppm
    assert row_of(limit, sampled(*[2] * count)).verdict == verdict


def test_the_first_violation_is_that_of_the_earliest_part():
    limit = Minimum("clk-high", "", ns=10_000)
    stricter = limit.moved_to(Fraction(20, 10**6))
    row = row_of(
        limit, sampled(5, start_us=100), sampled(4, start_us=200), (stricter, sampled(5, start_us=300))
    )
    assert (row.first_at_s, row.violations) == (100e-6, 3)


def test_an_error_outranks_a_worse_warning():
    guess = Minimum("clk-low", "", ns=47_000).guessed("", backstop=Minimum("clk-low", "", ns=13_000))
    row = row_of(guess, sampled(14, 12, 50))
    assert (row.severity, row.violations, row.count, row.worst_s) == ("error", 1, 3, 12e-6)


def test_every_period_may_be_beyond_the_backstop():
    guess = Minimum("clk-period", "", ns=47_000).guessed("", backstop=Minimum("clk-period", "", ns=13_000))
    assert row_of(guess, sampled(5, 5)).severity == "error"


@pytest.mark.parametrize(("far_ns", "verdict"), [(299, "undecided"), (300, "fail"), (380, "fail")])
def test_an_interval_far_from_the_limit_does_not_count_in_the_mean(far_ns, verdict):
    """Far means three times its own uncertainty of 100 ns."""
    pulses = analog(Minimum, [-60, -60, far_ns] * 8, (50, 50), steady_ns=10, pause_ns=3000)
    assert row_of(Minimum("clk-high", "", ns=10_000), pulses).verdict == verdict


@pytest.mark.parametrize("pause_ns", [0, 3000])
def test_intervals_between_two_lines_do_not_share_the_uncertainty_of_their_ends(pause_ns):
    pulses = analog(Minimum, [-90] * 4, (40, 60), pause_ns=pause_ns)
    parts = [pulses[each] for each in np.split(np.arange(4), 2)]
    assert row_of(Minimum("data-setup", "", ns=10_000), *parts).verdict == "undecided"


def test_a_run_may_begin_with_a_sharp_edge_in_an_earlier_part():
    sharp = analog(Minimum, [0], (1, 100), (300, 400))
    short = analog(Minimum, [-50], (100, 1), (400, 300), start_ns=10_000)
    assert row_of(Minimum("clk-period", "", ns=10_000), sharp, short).verdict == "fail"
