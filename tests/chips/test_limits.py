"""Every limit of every chip: on it, one tick past it, and sampled too coarsely to tell."""

import math
from fractions import Fraction

import pytest

import ledtrace
from chips.bench import analyze, finding, frames, severities, timing
from chips.datasheet_limits import collected
from chips.i2c_scenes import SLOPE_RULES, i2c_scene, slope_scene
from chips.shift_limits import USERS_SPEC
from chips.shift_scenes import shift_scene
from ledtrace.specs.registry import built_in_chips

I2C, SHIFT = collected("I2C"), collected("SHIFT")
LIMITS = {spec: entry[-1] for spec, entry in (SHIFT | I2C).items()}


def cases(zero):
    return pytest.mark.parametrize(
        ("spec", "rule", "bound"),
        [
            pytest.param(spec, rule, bound, id=f"{spec.replace(USERS_SPEC, 'shift_chain')}-{rule}")
            for spec, bounds in LIMITS.items()
            for rule, bound in bounds.items()
            if (bound.ns == 0) == zero
        ],
    )


def run(spec, rule, ns, samplerate=None):
    """The analysis of a capture with one such interval, and when that starts."""
    if spec in SHIFT:
        capture, start_ns = shift_scene(*SHIFT[spec][:2], rule, ns, samplerate)
    else:
        scene = slope_scene if rule in SLOPE_RULES else i2c_scene
        capture, start_ns = scene(I2C[spec][0], rule, ns, samplerate)
    return ledtrace.analyze(capture, spec), float(start_ns) / 1e9


def tick_ns(rule):
    return 1 if rule in SLOPE_RULES else Fraction(1, 1000)


def on_the_limit(rule, bound):
    """1 / 660 kHz is no whole number of ticks, so this is the first tick that keeps it."""
    return math.ceil(Fraction(bound.ns) / tick_ns(rule)) * tick_ns(rule)


@cases(zero=False)
def test_on_the_limit_passes(spec, rule, bound):
    analysis, _ = run(spec, rule, on_the_limit(rule, bound))
    row = timing(analysis, rule)
    assert (row.verdict, row.bound, row.violations, row.undecided) == ("pass", bound.side, 0, 0)
    assert row.limit_s == float(Fraction(bound.ns) / 10**9)
    assert row.worst_s == float(Fraction(on_the_limit(rule, bound)) / 10**9)
    assert rule not in severities(analysis)


@cases(zero=False)
def test_one_tick_past_it_is_a_violation(spec, rule, bound):
    ns = on_the_limit(rule, bound) + tick_ns(rule) * (1 if bound.side == "max" else -1)
    analysis, start_s = run(spec, rule, ns)
    row = timing(analysis, rule)
    assert (row.verdict, row.violations, row.worst_s) == ("fail", 1, float(Fraction(ns) / 10**9))
    # The scene's one pulse lies outside any frame, so it may be reported as a glitch.
    reported = analysis.findings[analysis.findings.rule == (row.follows_from or rule)]
    assert (row.severity, bool({"error", bound.severity}.intersection(reported.severity))) == (
        bound.severity,
        True,
    )
    assert [row.worst_at_s, row.first_at_s] == pytest.approx([start_s, start_s], abs=1e-13)


@cases(zero=False)
def test_sampled_too_coarsely_it_is_undecided(spec, rule, bound):
    samplerate = max(10**7, round(4.3e9 / bound.ns))
    analysis, start_s = run(spec, rule, on_the_limit(rule, bound), samplerate)
    row = timing(analysis, rule)
    assert (row.verdict, row.violations, row.undecided) == ("undecided", 0, 1)
    assert row.worst_at_s == pytest.approx(start_s, abs=1 / samplerate)
    assert rule not in severities(analysis)


@cases(zero=True)
@pytest.mark.parametrize("samplerate", [None, 10**9])
def test_a_minimum_of_0_always_passes(spec, rule, bound, samplerate):
    # On a shift chain, a change on the clock's own tick is read by it, and so is no hold time.
    ns = 1 if spec in SHIFT else 0
    row = timing(run(spec, rule, ns, samplerate)[0], rule)
    assert (row.verdict, row.limit_s, row.worst_s) == ("pass", bound.ns, ns / 1e9)


@pytest.mark.parametrize("spec", LIMITS)
def test_no_declared_limit_is_left_out(spec):
    waveform = frames("0" * 24) if spec in SHIFT else ledtrace.i2c("S 60 A P")
    assert sorted(analyze(waveform, spec).timing.rule) == sorted(LIMITS[spec])


def test_no_chip_is_left_out():
    assert {spec.split(":")[0] for spec in LIMITS} == {
        id for id, chip in built_in_chips().items() if chip.bus in ("i2c", "shift")
    } - {"tm1637"}  # its scenes need another framing, and are in test_tm1637.py
    assert {limit.rule for limit in built_in_chips()["shift_chain"].limits} == set(LIMITS[USERS_SPEC])


@pytest.mark.parametrize(
    ("vdd", "setup_ns"), [("2V", 125), ("3.3V", 125), ("4.49V", 125), ("5V", 25), ("5.99V", 25), ("6V", 21)]
)
def test_74hc595_between_columns_takes_the_slower(vdd, setup_ns):
    assert timing(analyze(frames("0" * 8), f"74hc595:vdd={vdd}"), "data-setup").limit_s == setup_ns / 1e9


def test_a_limit_that_the_user_replaces_is_used_and_reported():
    capture, _ = shift_scene("rising", "falling", "data-setup", 12, None)
    analysis = ledtrace.analyze(capture, "mbi1009:data_setup=12ns")
    assert timing(analysis, "data-setup").verdict == "pass"
    assert "12 ns in place of the datasheet's 20 ns" in finding(analysis, "limit-override").message


def test_what_a_capture_cannot_show_is_not_measured():
    verdicts = analyze(ledtrace.i2c("S 60 A 04 A 01 A P"), "sgm31323").timing.set_index("rule").verdict
    unmeasured = {"rise-time", "fall-time", "start-setup", "bus-free", "reset-delay"}
    assert set(verdicts[verdicts == "not measured"].index) == unmeasured
