import math

import numpy as np
import pytest

from ledtrace.results.patterns import Patterns
from ledtrace_core.blink import Blink
from ledtrace_core.drive import Drive, Pattern


class Sine(Pattern):
    def mA_at(self, offset_s):
        return math.sin(math.pi * offset_s)

    def corners(self):
        return [0.0, 0.5]


def test_the_arrays_give_what_each_pattern_does_whatever_its_curve():
    own = [Blink(24, 2.048, 0.1, 0.7, 0.3, 0.6, True), Sine(), Blink(3, 1.024, 0, 0.2, 0.5, 0.9, False)]
    patterns = Patterns([Drive(0.0), *(Drive(1.0, pattern=each) for each in own)])
    kinds = patterns.kinds[1:].repeat(200)
    offsets_s = np.random.default_rng(1).random(len(kinds)) * patterns.periods_s[kinds]
    pieces = patterns.pieces_at(kinds, offsets_s)
    expected = [own[index // 200].mA_at(offset_s) for index, offset_s in enumerate(offsets_s)]
    assert patterns.mA_in(pieces, patterns.shares(pieces, offsets_s)) == pytest.approx(expected, abs=1e-9)
