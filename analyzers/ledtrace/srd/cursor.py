"""Implements `wait()`. It jumps from edge to edge, and stops where libsigrokdecode's sample loop would stop.

libsigrokdecode first tests the current sample again, and compares it with itself. So a level, "no edge" or a
skip of 0 can match without moving, but an edge cannot. Sample 0 is an edge only if it differs from an initial
level.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from .conditions import SKIP, Condition, Countdown, PinTable, parse_condition
from .feed import Feed

ABSENT_PIN = 255
_MOST_CACHED = 4096

Matched = tuple[bool, ...]


class EndOfSamplesError(Exception):
    pass


class Cursor:
    def __init__(self, feed: Feed) -> None:
        self.sample = 0
        self._index = 0  # the feed's entry that is current at `sample`
        self._samples, self._states, self._present = feed.samples, feed.states, feed.present
        self._last_sample = feed.samples[-1] - 1
        self._has_waited = False
        # Set only while sample 0 is an edge that no wait has looked at.
        self._state_before = None if feed.state_before == feed.states[0] else feed.state_before
        self._tables: dict[tuple[Condition, ...], PinTable] = {}
        self._tables_as_written: dict[Any, PinTable] = {}
        self._pins: dict[int, tuple[int, ...]] = {}

    @property
    def sample_count(self) -> int:
        return self._last_sample + 1

    def pins(self) -> tuple[int, ...]:
        state = self._states[self._index]
        pins = self._pins.get(state)
        if pins is None:
            pins = tuple(state >> n & 1 if there else ABSENT_PIN for n, there in enumerate(self._present))
            _remember(self._pins, state, pins)
        return pins

    def advance(self, conditions: Any) -> Matched | None:
        """Move to the first sample that meets a condition, and return which conditions were met."""
        if isinstance(conditions, dict):
            conditions = [conditions] if conditions else []
        elif conditions is None:
            conditions = []
        elif not isinstance(conditions, list):
            raise TypeError(f"wait() takes a dict or a list of dicts, not a {type(conditions).__name__}")
        has_waited, self._has_waited = self._has_waited, True
        if not conditions:
            self._state_before = None
            return self._skip(1 if has_waited else 0)  # the next sample, which at first is sample 0
        try:
            as_written: Any = tuple([tuple(condition.items()) for condition in conditions])
            table = self._tables_as_written.get(as_written)
        except (AttributeError, TypeError):
            as_written = table = None  # malformed; the parser will raise the error
        if table is None:
            return self._advance_uncached(conditions, as_written)
        matched = self._seek(table, self._last_sample)
        if matched is None:
            raise EndOfSamplesError
        return matched

    def _advance_uncached(self, written: list[Any], as_written: Any) -> Matched | None:
        conditions = [parse_condition(condition, self._present) for condition in written]
        if not any(conditions):
            return None  # a list of empty dicts matches without moving
        if self._state_before is not None:
            return self._walk(written)
        skips: dict[int, int] = {}
        for number, condition in enumerate(conditions):
            if len(condition) == 1 and condition[0][0] == SKIP:
                skips[number] = condition[0][1]
                conditions[number] = ()
            elif any(channel == SKIP or letter == "n" for channel, letter in condition):
                return self._walk(written)
        table = self._table_for(tuple(conditions))
        if skips:
            return self._seek_or_skip(table, skips, len(conditions))
        _remember(self._tables_as_written, as_written, table)
        return self.advance(written)

    def _table_for(self, conditions: tuple[Condition, ...]) -> PinTable:
        if conditions not in self._tables:
            _remember(self._tables, conditions, PinTable(conditions))
        return self._tables[conditions]

    def _skip(self, count: int) -> Matched:
        sample = self.sample + count
        if sample > self._last_sample:
            raise EndOfSamplesError
        self.sample = sample
        if self._samples[self._index + 1] <= sample:
            self._index = bisect_right(self._samples, sample, self._index) - 1
        return (True,)

    def _seek(self, table: PinTable, last_sample: int) -> Matched | None:
        """Move to the first sample that matches the levels and edges, or to `last_sample` if none does."""
        samples, states, index = self._samples, self._states, self._index
        mask, width = table.mask, table.width
        old_state = states[index] & mask
        matched = table[old_state << width | old_state]
        if matched:
            return matched
        while samples[index + 1] <= last_sample:
            index += 1
            state = states[index] & mask
            if state != old_state:
                matched = table[old_state << width | state]
                if matched:
                    self.sample, self._index = samples[index], index
                    return matched
                old_state = state
        self.sample, self._index = last_sample, index
        return None

    def _seek_or_skip(self, table: PinTable, skips: dict[int, int], condition_count: int) -> Matched:
        start = self.sample
        deadline = start + min(skips.values())
        by_pins = self._seek(table, min(deadline, self._last_sample))
        if by_pins is None and deadline > self._last_sample:
            raise EndOfSamplesError
        matched = list(by_pins or [False] * condition_count)
        for number, count in skips.items():
            matched[number] = start + count == self.sample
        return tuple(matched)

    def _walk(self, written: list[Any]) -> Matched:
        """The slow path, for conditions that can become true between edges."""
        countdowns = [Countdown(parse_condition(condition, self._present)) for condition in written]
        for index, start, length, old_state in self._runs():
            state = self._states[index]
            offsets = [countdown.first_match(length, old_state, state) for countdown in countdowns]
            first = min((offset for offset in offsets if offset is not None), default=None)
            if first is not None:
                self.sample, self._index = start + first, index
                return tuple(offset == first for offset in offsets)
        raise EndOfSamplesError

    def _runs(self) -> Iterator[tuple[int, int, int, int]]:
        """Yield (index, first sample, length, previous state) for each edge and each constant run that
        follows.
        """
        samples, states, here = self._samples, self._states, self._index
        state_before, self._state_before = self._state_before, None
        if state_before is None:
            yield here, self.sample, samples[here + 1] - self.sample, states[here]
            here += 1
        for index in range(here, len(states)):
            edge = samples[index]
            yield index, edge, 1, states[index - 1] if index else state_before or 0
            if steady := samples[index + 1] - edge - 1:
                yield index, edge + 1, steady, states[index]


def _remember(cache: dict[Any, Any], key: Any, value: Any) -> None:
    if len(cache) >= _MOST_CACHED:  # a wide bus could otherwise fill the memory
        cache.clear()
    cache[key] = value
