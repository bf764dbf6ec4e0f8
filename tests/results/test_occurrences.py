"""What a waiver's window leaves of a state that lasts."""

from fractions import Fraction

import numpy as np

from ledtrace import Waveform
from ledtrace.capture.axis import Axis
from ledtrace.results.findings import Occurrences

CAPTURE = Waveform().set("A", 0).wait("1s").capture("1kHz")
STATE = Occurrences(np.array([100]), np.array([0]), str, ends=np.array([500]))


def window(from_ms, to_ms):
    return Axis(CAPTURE, Fraction(from_ms, 1000), Fraction(to_ms, 1000))


def test_a_window_that_begins_with_the_state_leaves_nothing_before_it():
    assert STATE.outside(window(100, 600)).ticks.tolist() == []


def test_what_two_windows_leave_still_lasts():
    left = STATE.outside(window(0, 199)).outside(window(150, 299))
    assert (left.ticks.tolist(), left.ends.tolist()) == ([300], [500])
