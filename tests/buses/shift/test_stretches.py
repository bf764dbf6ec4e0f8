"""Stretches of one value, across the blocks in which they are found."""

import numpy as np

from ledtrace.buses.stretches import stretches
from ledtrace.capture.arrays import NEVER
from ledtrace.results import activity


def test_a_stretch_lasts_until_its_column_changes_in_a_later_block(monkeypatch):
    monkeypatch.setattr(activity, "_CELLS_AT_A_TIME", 4)
    values = np.array([[1, 0], [1, 2], [1, 1], [1, 1], [0, 1]])
    found = stretches(np.arange(5) * 10, values, np.array([False, True, True]))
    assert np.transpose(found).tolist() == [[0, 40, 0], [10, 20, 3], [20, NEVER, 5]]
