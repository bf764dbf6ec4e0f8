"""Patterns as arrays, so that many of them can be evaluated at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture.arrays import Indices
from ledtrace_core.drive import Drive, Pattern

Floats = NDArray[np.float64]

# Where a ramp is sampled: at four points to fit a cubic, and at a fifth to check the fit.
_FITTED, _CHECKED = (0, 0.25, 0.5, 0.75), 0.9
_FIT = np.linalg.inv(np.vander(_FITTED))


class Patterns:
    """The patterns of some drives, split into pieces at their corners. A kind is a pattern's index."""

    def __init__(self, drives: Sequence[Drive]) -> None:
        numbers: dict[Pattern, int] = {}
        kinds = [numbers.setdefault(each.pattern, len(numbers)) if each.pattern else -1 for each in drives]
        self._patterns = list(numbers)
        # For each drive.
        self.kinds = np.array(kinds, np.intp)
        self.origins = np.array([drive.origin for drive in drives], np.int64)
        # For each kind. Its pieces run from its own first to the next kind's.
        corners_s = [pattern.corners() for pattern in numbers]
        counts = np.array(list(map(len, corners_s)), np.intp)
        self.periods_s = np.array([pattern.period_s for pattern in numbers], np.float64)
        self.firsts = np.append(0, np.cumsum(counts))
        # For each piece.
        self._owners = np.arange(len(counts)).repeat(counts)
        self.starts_s = np.array([corner_s for own in corners_s for corner_s in own], np.float64)
        ends_s = np.roll(self.starts_s, -1)
        ends_s[self.firsts[1:] - 1] = self.periods_s
        self.lengths_s = ends_s - self.starts_s
        self._cubics = np.zeros((len(_FITTED), len(ends_s)))  # polynomials in the elapsed share of the piece
        every = np.arange(len(ends_s))
        self._cubics[-1] = self._ask(every, 0)
        self.is_ramp = self._cubics[-1] != self._ask(every, 0.5)
        self.is_ramp &= ~np.array([pattern.stepped for pattern in numbers], np.bool_)[self._owners]
        ramps = every[self.is_ramp]
        self._cubics[:, ramps] = _FIT @ [self._ask(ramps, share) for share in _FITTED]
        self._is_other_curve = np.zeros(len(ends_s), np.bool_)
        self._is_other_curve[ramps] = abs(self._fitted(ramps, _CHECKED) - self._ask(ramps, _CHECKED)) > 1e-10
        # Complex numbers sort by their real part first, so one search serves all patterns.
        self._keys = self._owners + 1j * self.starts_s

    def pieces_at(self, kinds: Indices, offsets_s: Floats) -> Indices:
        return np.asarray(np.searchsorted(self._keys, kinds + 1j * offsets_s, side="right") - 1)

    def shares(self, pieces: Indices, offsets_s: Floats) -> Floats:
        """The share of its piece that has elapsed at each offset."""
        return np.asarray((offsets_s - self.starts_s[pieces]) / self.lengths_s[pieces])

    def mA_in(self, pieces: Indices, shares: Floats) -> Floats:
        mA, others = self._fitted(pieces, shares), self._is_other_curve[pieces]
        mA[others] = self._ask(pieces[others], shares[others])
        return mA

    def _fitted(self, pieces: Indices, shares: Floats | float) -> Floats:
        cubed, squared, linear, start = self._cubics[:, pieces]
        return np.asarray(((cubed * shares + squared) * shares + linear) * shares + start).clip(0)

    def _ask(self, pieces: Indices, shares: Floats | float) -> Floats:
        offsets_s = self.starts_s[pieces] + self.lengths_s[pieces] * shares
        pairs = zip(self._owners[pieces].tolist(), offsets_s.tolist(), strict=True)
        return np.array([self._patterns[kind].mA_at(offset_s) for kind, offset_s in pairs], np.float64)
