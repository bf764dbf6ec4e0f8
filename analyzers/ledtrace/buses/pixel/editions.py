"""Which revisions of a pixel's datasheet a waveform meets."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace_core.buses.pixel.edition import Edition
from ledtrace_core.buses.pixel.frame import INSIDE
from ledtrace_core.buses.pixel.ruler import HighRuler
from ledtrace_core.findings import ERROR, NOTICE, Remark
from ledtrace_core.limits import FAIL, PASS, Judge, Limit
from ledtrace_core.timebase import Timebase

# The shortest and the longest of some intervals, in ticks.
Extremes = tuple[int, int]


def editions_met(intervals: PixelIntervals, timebase: Timebase) -> tuple[list[str], Remark]:
    """The revisions that the waveform meets or may meet, and the notice that lists them."""
    chip = intervals.bus.chip
    rulers = [HighRuler(edition.limits, timebase) for edition in chip.editions]
    cuts = {
        cut
        for ruler in rulers
        for cut in (ruler.either[0], ruler.either[1] + 1, ruler.neither[0], ruler.neither[1] + 1)
    }
    groups = _groups(intervals, sorted(cuts))
    resets = intervals.resets.lengths
    met: list[str] = []
    may_meet: list[str] = []
    violated = []
    for edition, ruler in zip(chip.editions, rulers, strict=True):
        violations, is_undecided = _try(
            edition, ruler, groups, int(resets.min()) if len(resets) else None, timebase
        )
        if violations:
            violated.append(
                f"{edition.name} ({min(violations, key=lambda limit: limit.severity != ERROR).rule})"
            )
        else:
            (may_meet if is_undecided else met).append(edition.name)
    verdicts = [
        f"{verb} {', '.join(names)}"
        for verb, names in (("meets", met), ("may meet", may_meet), ("violates", violated))
        if names
    ]
    message = (
        f"The limits are those of datasheet revision {chip.edition.name}. The waveform {'; '.join(verdicts)}."
    )
    if met and chip.edition.name not in met + may_meet:
        message += f" If your parts are of a revision that it meets, select that one, as in edition={met[0]}."
    return met + may_meet, Remark("edition", NOTICE, message)


def _groups(intervals: PixelIntervals, cuts: list[int]) -> list[dict[str, Extremes]]:
    """All editions read the high times between two `cuts` alike, so only each group's extremes matter."""
    pulses = intervals.bus.pulses
    groups: dict[int, dict[str, Extremes]] = {}
    for block in pulses.blocks():
        highs, lows = pulses.highs(block), pulses.lows(block)
        inside = intervals.low_places[block][: len(lows)] == INSIDE
        places = np.searchsorted(cuts, highs, side="right")
        for place in np.flatnonzero(np.bincount(places)).tolist():
            own = places == place
            with_low = np.flatnonzero(own[: len(lows)] & inside)
            own_lows = lows[with_low]
            group = groups.setdefault(place, {})
            for name, lengths in (
                ("h", highs[np.flatnonzero(own)]),
                ("l", own_lows),
                ("period", highs[with_low] + own_lows),
            ):
                if len(lengths):
                    found = (int(lengths.min()), int(lengths.max()), *group.get(name, ()))
                    group[name] = min(found), max(found)
    return list(groups.values())


def _try(
    edition: Edition,
    ruler: HighRuler,
    groups: list[dict[str, Extremes]],
    reset: int | None,
    timebase: Timebase,
) -> tuple[list[Limit], bool]:
    """The violated limits, and whether any limit is undecided."""

    def misses(measure: str, extremes: Extremes | None) -> Iterator[tuple[Limit, str]]:
        for limit in edition.limits:
            if limit.measure == measure and extremes is not None:
                verdict = Judge(limit, timebase).verdict(extremes[0 if limit.sign > 0 else 1])
                if verdict != PASS:
                    yield limit, verdict

    found = list(misses("reset", None if reset is None else (reset, reset)))
    is_undecided = False
    for group in groups:
        high = group["h"][0]
        values = "0" * (high <= ruler.either[1]) + "1" * (high >= ruler.either[0])
        readings = [
            [miss for level in "hl" for miss in misses(f"t{value}{level}", group.get(level))]
            for value in values
        ]
        # A bit that may be a 0 or a 1 violates the edition only if it does so as both.
        if all(any(verdict == FAIL for _, verdict in reading) for reading in readings):
            found += readings[-1]
        is_undecided = is_undecided or any(readings)
        found += misses("period", group.get("period"))
    return [limit for limit, verdict in found if verdict == FAIL], is_undecided or bool(found)
