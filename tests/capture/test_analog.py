import math
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledtrace.capture import AnalogSignal
from ledtrace.capture.analog import default_thresholds, digitize, own_levels, transitions
from ledtrace.capture.analog_rests import Rests
from ledtrace.readers import read_capture


def line(volts, noise_V=0.0):
    noisy = np.asarray(volts, float) + np.random.default_rng(1).normal(0, noise_V, len(volts))
    return AnalogSignal(np.arange(len(volts)), noisy.astype(np.float32))


def square(step_response, half_period=400, cycles=10, high_V=3.3):
    """Low, then rising at each odd multiple of `half_period`."""
    rise = high_V * step_response(np.arange(half_period))
    return np.concatenate([np.zeros(half_period), *[rise, high_V - rise] * cycles])


def ringing(t):
    return 1 - np.exp(-t / 12) * np.cos(t / 2)  # overshoots by 60 %


def own_edges(analog):
    return digitize(analog, *default_thresholds(analog))


def test_ringing_and_noise_move_neither_the_levels_nor_the_edges():
    analog = line(square(lambda t: 1 - np.exp(-t / 8) * np.cos(t / 2)), noise_V=0.05)
    assert own_levels(analog) == pytest.approx((0, 3.3), abs=0.02)
    assert own_edges(analog).ticks[1:] == pytest.approx(400 * np.arange(1, 21), abs=3)
    assert own_levels(line(square(ringing))) == pytest.approx((0, 3.3), abs=0.02)


def test_slow_noisy_edges_switch_once():
    assert own_edges(line(square(lambda t: 1 - np.exp(-t / 40)), noise_V=0.15)).edge_count == 20


@pytest.mark.parametrize(("idle_V", "pulse_V"), [(0, 1.8), (5, 0.3)])
def test_one_pulse_on_an_idle_line(idle_V, pulse_V):
    volts = np.full(1_200_000, float(idle_V))
    volts[5001:5021] = pulse_V
    assert own_levels(line(volts, 0.05)) == pytest.approx(sorted((idle_V, pulse_V)), abs=0.05)
    assert own_edges(line(volts, 0.05)).ticks.tolist() == [0, 5001, 5021]


def test_a_spike_does_not_set_the_levels():
    volts = square(np.ones_like)
    volts[500:504] = 30
    assert own_levels(line(volts)) == pytest.approx((0, 3.3))


@pytest.mark.parametrize(
    "cycle", [[0, 3.3], [0, 0, 3.3], 1.65 + 1.65 * np.sin(np.arange(25) * 2 * math.pi / 25)]
)
def test_a_fast_clock_is_not_taken_for_noise(cycle):
    assert own_edges(line(np.tile(cycle, 50))).edge_count in (99, 100, 101)


@pytest.mark.parametrize("noise_V", [0, 0.02, 0.3])
@pytest.mark.parametrize("step_V", [0.001, 0.08])
@pytest.mark.parametrize(("volts", "level"), [(0, 0), (0.04, 0), (1.8, 1), (5, 1)])
def test_a_flat_line_has_no_edges(volts, level, step_V, noise_V):
    quantised = np.round(line([volts] * 5000, noise_V).volts / step_V) * step_V
    assert own_edges(line(quantised)).levels.tolist() == [level]


def test_a_slow_rise_and_a_quick_fall_keep_the_width_at_half_swing():
    analog = line(np.interp(np.arange(1000), [100, 301, 700, 701], [0, 1, 1, 0]))
    assert digitize(analog, 0.3, 0.7).ticks.tolist() == [0, 201, 701]


def test_the_start_of_the_next_edge_is_no_part_of_a_level():
    """The line rests for little longer than a ramp takes."""
    ramps = np.interp(np.arange(2000) % 400, [0, 110, 200, 310, 400], [0, 0, 5, 5, 0])
    assert Rests(line(ramps).volts, 1.5, 3.5).final_levels() == (0, 5, 0)


def test_a_line_is_unknown_until_it_reaches_a_threshold():
    signal = digitize(line([0.5, 0.6, 0.9, 0.4, 0.8]), 0.3, 0.7)
    assert (signal.ticks.tolist(), signal.levels.tolist()) == ([0, 2], [2, 1])
    assert digitize(line([0.5]), 0.3, 0.7).levels.tolist() == [2]


def test_rc_edges_take_0_8473_time_constants():
    """The figure in UM10204's section on pull-up sizing."""
    found = transitions(line(square(lambda t: 1 - np.exp(-t / 20), high_V=1)), 0.3, 0.7)
    assert found.rising.tolist() == [True, False] * 10
    assert found.ends.at - found.starts.at == pytest.approx([0.8473 * 20] * 20, abs=0.02)
    assert found.starts.at[0] == pytest.approx(400 + 20 * math.log(1 / 0.7), abs=0.02)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(0, 10)), min_size=1))
def test_levels_follow_a_schmitt_trigger(samples):
    gaps, volts = zip(*samples, strict=True)
    analog = AnalogSignal(np.cumsum(gaps), np.array(volts, np.float32))
    signal = digitize(analog, 3, 7)
    for value, level in zip(volts, signal.levels_at(analog.ticks), strict=True):
        assert level == (0 if value <= 3 else 1 if value >= 7 else level)
    settled = [value >= 7 for value in volts if not 3 < value < 7]
    switches = int(np.count_nonzero(np.diff(settled)))
    assert signal.edge_count == switches + (bool(settled) and 3 < volts[0] < 7)
    assert len(transitions(analog, 3, 7).rising) == switches


def test_an_absurd_voltage_in_a_binary_file_is_out_of_range(tmp_path):
    volts = (0.5, 3e38, 3e38, 3.5, -3e38)
    (tmp_path / "v.bin").write_bytes(struct.pack("<8siidQQQ5f", b"<SALEAE>", 0, 1, 0, 40, 1, 5, *volts))
    analog = read_capture(tmp_path / "v.bin", lambda _: ["v"]).analog["v"]
    assert analog.volts.tolist() == [0.5, 3.5, 3.5, 3.5, 0.5]
