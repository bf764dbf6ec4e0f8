"""Evidence from many intervals of one limit: runs that violate it, and the mean of those near it.

Consecutive intervals share their edges, so their sum has only the uncertainty of its two ends. In this
file, a `doubt` is such an uncertainty.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ledtrace.capture import Mask, Ticks
from ledtrace.results.intervals import Intervals
from ledtrace_core.limits import Judge

_NO_END = 2**61  # an end uncertainty that excludes the carried run, which was already judged
_FEWEST_AVERAGED = 8
# An interval's uncertainty has at least four standard deviations of noise for each end. The ends are
# independent, so this share of their sum is still over three standard deviations of the interval.
_SHARE_OF_BOTH_ENDS = 0.55


@dataclass(frozen=True)
class Run:
    """Consecutive intervals. `short` and the two uncertainties are in steps of the judge's scale."""

    start: int
    count: int
    short: int  # how far they fall short of the limit together
    start_doubt: int
    end_doubt: int = 0

    @property
    def depth(self) -> int:
        """The shortfall beyond the uncertainty. A value of 0 or more proves a violation."""
        return self.short - self.start_doubt - self.end_doubt


class RunFinder:
    """Searches each sequence of consecutive undecided intervals for a run that violates the limit.

    Intervals that pass can be skipped: each one has more margin than an unproved run could lack.
    """

    def __init__(self) -> None:
        self.count = 0  # of sequences that contain such a run
        self.first_at: int | None = None
        self.deepest: Run | None = None
        # The last sequence may continue in the next part. Keep its end, its run, and whether it was counted.
        self._end: int | None = None
        self._open = Run(0, 0, 0, 0)
        self._counted = False

    def add(self, undecided: Intervals, judge: Judge) -> None:
        shorts = judge.goal - undecided.lengths * (judge.limit.sign * judge.scale)
        if shorts.max() <= 0 and self._open.short <= 0 and not self._counted and not undecided.blur:
            self._end = None
            return
        opens = undecided.opens_run(self._end)
        self._end = undecided.last_end
        if len(opens) > 2 and opens[1:].all():  # only the first and last can be part of a run
            ends = np.array([0, len(opens) - 1])
            undecided, shorts, opens = undecided[ends], shorts[ends], opens[ends]
        start_doubts, end_doubts = _doubts(undecided, judge)
        # The open run goes first, as if it were one interval.
        carried = self._open
        self._search(
            np.append(carried.start, undecided.starts),
            np.append(carried.short, shorts),
            np.append(True, opens),
            np.append(carried.start_doubt, start_doubts),
            np.append(_NO_END, end_doubts),
        )

    def _search(
        self, starts: Ticks, shorts: Ticks, opens: Mask, start_doubts: Ticks, end_doubts: Ticks
    ) -> None:
        """The worst run that ends at an interval begins where the running sum was lowest."""
        firsts = np.flatnonzero(opens)
        after = np.cumsum(shorts)
        # Offset each sequence below all earlier ones, so that one running minimum works for all.
        sizes = np.abs(shorts)
        drops = (np.cumsum(sizes) - sizes)[firsts] + np.cumsum(start_doubts[firsts] + 1)
        after -= np.repeat(drops, np.diff(firsts, append=len(shorts)))
        before = after - shorts + start_doubts
        lowest = np.minimum.accumulate(before)
        depths = after - lowest - end_doubts
        carried_count = self._open.count

        def run_to(last: int) -> Run:
            first = last - int(np.argmax(before[last::-1] == lowest[last]))
            count = last - first + (1 if first else carried_count)
            short = int(after[last] - lowest[last] + start_doubts[first])
            return Run(int(starts[first]), count, short, int(start_doubts[first]), int(end_doubts[last]))

        proved = np.maximum.reduceat(depths, firsts) >= 0
        if proved.any():
            self.count += int(np.count_nonzero(proved)) - bool(proved[0] and self._counted)
            deepest = run_to(int(depths.argmax()))
            if self.deepest is None or deepest.depth > self.deepest.depth:
                self.deepest = deepest
            if self.first_at is None:
                self.first_at = run_to(int(np.argmax(depths >= 0))).start
        self._counted = bool(proved[-1]) or (len(firsts) == 1 and self._counted)
        self._open = replace(run_to(len(shorts) - 1), end_doubt=0)


def _doubts(intervals: Intervals, judge: Judge) -> tuple[Ticks, Ticks]:
    """The uncertainty of each start and each end, in the direction that would help a run to pass."""
    if intervals.blur is None:
        return np.full(len(intervals), judge.proof), np.zeros(len(intervals), np.int64)
    gain = (intervals.blur.longer if judge.limit.sign > 0 else intervals.blur.shorter) * judge.scale
    return gain[:, 0] + 1, gain[:, 1]


class NearSums:
    """Sums of the intervals near the limit, in their own units."""

    def __init__(self) -> None:
        self.count = self.runs = self.total = 0
        self.doubt = 0.0
        self.first_at = 0
        self._noise_squares = self._steady = 0.0
        self._end: int | None = None
        self._end_doubt = 0.0

    def add(self, near: Intervals, sample: float, has_runs: bool) -> None:
        opens = near.opens_run(self._end) if has_runs else np.ones(len(near), np.bool_)
        runs = int(np.count_nonzero(opens))
        self.first_at = self.first_at if self.count else int(near.starts[0])
        self.count += len(near)
        self.runs += runs
        self.total += int(near.lengths.sum())
        self._end = near.last_end
        if near.blur is None:
            self.doubt += runs * sample
            return
        doubts = near.blur.doubts
        self.doubt += float(doubts[opens, 0].sum() + doubts[np.append(opens[1:], True), 1].sum())
        self.doubt -= 0 if opens[0] else self._end_doubt
        self._end_doubt = float(doubts[-1, 1])
        noise = np.maximum(doubts.sum(axis=1) - near.blur.steady, 0)
        self._noise_squares += float(np.square(noise, dtype=np.float64).sum())
        self._steady += float(near.blur.steady.sum())

    def doubt_through_noise(self) -> float:
        """The uncertainty of the total, given that noise averages out."""
        if self.count < _FEWEST_AVERAGED or not self._steady:
            return self.doubt
        return min(self.doubt, self._steady + _SHARE_OF_BOTH_ENDS * math.sqrt(self._noise_squares))
