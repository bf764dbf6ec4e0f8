"""A device's traffic as steps to compare, and the first step at which two captures differ."""

from abc import ABC, abstractmethod
from collections import defaultdict
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NEVER, first_of_run, last_of_run
from ledtrace.checks.checked import Checked
from ledtrace.checks.diff.spans import free_running_gates, is_pulsing
from ledtrace.checks.diff.states import CurrentChange, State, States, by_output, changes, last_tick, states_at
from ledtrace.results import sent as kinds
from ledtrace.results.sent import Sent, describe_transfer, describe_write
from ledtrace.results.table import Table

_MOST_WORDS = 8


@dataclass(frozen=True)
class Difference:
    """`number` counts from 1. A capture that ends before that step has None for it."""

    number: int
    old: str | None
    new: str | None
    old_time_s: float | None
    new_time_s: float | None
    currents: list[CurrentChange]


class Steps(ABC):
    unit: str
    device: Device
    sent: Sent
    begins_amid_repeats = False  # so the first state may have begun before the capture did

    def keep_window(self) -> None:
        self.sent = self.sent.where(self.device.axis.in_window(self.sent.ticks))

    def changes_outputs(self) -> Mask:
        """Whether each step changes the outputs."""
        return self.differs_from_last()

    def differs_from_last(self) -> Mask:
        items = self.sent.items
        return np.array(
            [index == 0 or item != items[index - 1] for index, item in enumerate(items)], np.bool_
        )

    def is_not_repeat(self) -> Mask:
        """False for a repeat, which changes nothing in the chip."""
        return self.differs_from_last()

    @abstractmethod
    def describe(self, index: int, other: tuple[int | None, ...] | None) -> str:
        """A step in words; `other` is the other capture's item."""

    def states(self, analysis: Checked, index: int) -> States:
        """The outputs after a step, or at the end if there is no such step."""
        tick = int(self.sent.ticks[index]) if index < len(self.sent.items) else last_tick(analysis)
        return states_at(self.device, tick)


class Writes(Steps):
    unit = "write"

    def __init__(self, device: Device, writes: kinds.Writes) -> None:
        self.device = device
        self.sent = Sent.of_writes(writes, device.positions)

    def changes_outputs(self) -> Mask:
        """A write may take effect later, such as at a STOP, so any change before the next write counts."""
        ticks, changes = self.sent.ticks, self.device.activity.ticks[1:]
        next_ticks = np.append(ticks, NEVER)[np.searchsorted(ticks, ticks, side="right")]
        return np.asarray(np.searchsorted(changes, next_ticks) > np.searchsorted(changes, ticks))

    def is_not_repeat(self) -> Mask:
        """False for a repeat. After a command such as a reset, no write counts as a repeat."""
        held: defaultdict[object, dict[int, int | None]] = defaultdict(dict)
        alone = first_of_run(self.sent.ticks) & last_of_run(self.sent.ticks)
        is_new = alone & np.isin(self.sent.ticks, self.device.activity.ticks)  # the write changed an output
        for index, (position, register, value) in enumerate(self.sent.items):
            assert register is not None
            if value is None or self.device.chip.is_command(register, value):
                held[position].clear()
            is_new[index] |= value is None or held[position].get(register) != value
            held[position][register] = value
        return is_new

    def describe(self, index: int, other: tuple[int | None, ...] | None) -> str:
        position, register, value = self.sent.items[index]
        assert position is not None
        assert register is not None
        name, meaning = self.device.chip.describe(register, value)
        write = describe_write({"name": name, "value": value, "meaning": meaning})
        return f"{self.device.label(position)} {write}" if position or self.device.positions[1:] else write


class Transfers(Steps):
    """The bytes of a read count only for a chip with a model. Another target may be a sensor."""

    unit = "transfer"

    def __init__(self, device: Device, transfers: kinds.Transfers) -> None:
        self.device = device
        self._transfers = transfers
        own = np.flatnonzero(transfers.addressed & transfers.owned)
        has_model = bool(device.chip.registers)
        items = [
            (row["address"], row["ten_bit"], row["read"], *row["acks"], *data)
            for row in Table(transfers.read(own)).rows()
            for data in [row["data"] if has_model or not row["read"] else ()]
        ]
        self.sent = Sent(transfers.starts[own], items)

    def changes_outputs(self) -> Mask:
        return np.zeros(len(self.sent.ticks), np.bool_)

    def describe(self, index: int, other: tuple[int | None, ...] | None) -> str:
        row = np.searchsorted(self._transfers.starts, self.sent.ticks[index : index + 1], side="right") - 1
        return describe_transfer(next(iter(Table(self._transfers.read(row)).rows())))


class Frames(Steps):
    """Each item holds the words, and then whether the enable and mode pins ever let them show."""

    unit = "frame"

    def __init__(self, device: Device, frames: kinds.Frames, always_shown: bool) -> None:
        self.device = device
        sent = Sent.of_frames(frames, device.positions)
        filled = np.cumsum(frames.clocks) >= len(device.positions) * device.chip.bits
        filled |= np.array([None not in words for words in sent.items], np.bool_) | ~filled.any()
        # False for the latches before the chain is first filled.
        self.filled = filled
        self.early_clocks = frames.clocks[~filled].tolist()
        shows = frames.shown().tolist() if frames.shown and not always_shown else [True] * len(filled)
        if shows and is_pulsing(device, device.axis.capture.end_tick):
            shows[-1] = True  # it would show in a longer capture
        self.sent = Sent(
            sent.ticks, [(*words, shown) for words, shown in zip(sent.items, shows, strict=True)]
        )

    def describe(self, index: int, other: tuple[int | None, ...] | None) -> str:
        *words, shown = self.sent.items[index]
        pairs = enumerate(zip(words, (other or ())[:-1], strict=False))
        first = next((position for position, (own, others) in pairs if own != others), 0)
        first = first if len(words) > _MOST_WORDS else 0
        text = " ".join(map(self.device.chip.format_word, words[first : first + _MOST_WORDS]))
        if len(words) > _MOST_WORDS:
            text = f"{text} (from chip {first} of {len(words)})"
        return text if shown else f"{text}, never shown"

    def states(self, analysis: Checked, index: int) -> States:
        """For a frame that is latched during blanking, use the currents that it shows afterwards."""
        chip = self.device.chip
        if index >= len(self.sent.items) or not self.sent.items[index][-1] or chip.registers:
            return super().states(analysis, index)
        words = self.sent.items[index][:-1]
        return by_output(self.device, (State.of(drive) for word in words for drive in chip.word_drives(word)))


def steps_of(old: Device, new: Device, ignore_repeats: bool) -> list[Steps]:
    """The steps that set the outputs, for the old capture and for the new one."""
    sides: list[Steps] = [Writes(each, each.writes) for each in (old, new) if each.writes is not None]
    sides = sides or _frames_or_transfers(old, new)
    for steps in sides:
        steps.keep_window()
        if ignore_repeats:
            is_new = steps.is_not_repeat()
            steps.begins_amid_repeats = not is_new[:2].all()
            steps.sent = steps.sent.where(is_new)
    return sides


def _frames_or_transfers(*devices: Device) -> list[Steps]:
    # Which frames a free-running enable pin hides depends on its phase, and the phase does not count.
    always_shown = bool(free_running_gates(*devices))
    frames = [Frames(each, each.frames, always_shown) for each in devices if each.frames is not None]
    if not frames:
        return [Transfers(each, each.transfers) for each in devices if each.transfers is not None]
    # Early latches of different lengths show only that the analyzer was started at another time.
    if frames[0].early_clocks != frames[1].early_clocks:
        for steps in frames:
            steps.sent = steps.sent.where(steps.filled)
    return list(frames)


def other_traffic(before: Steps, after: Steps) -> list[Steps]:
    """The transfers or frames behind two equal lists of writes. They also hold reads and ignored bits.

    One build may send in a burst what the other sends one by one. Then only those without a write count.
    """
    sides = _frames_or_transfers(before.device, after.device)
    counts = []
    for steps, writes in zip(sides, (before, after), strict=True):
        steps.keep_window()
        # A write has the tick of its frame, or a tick after the START of its transfer.
        counts.append(np.diff(np.searchsorted(writes.sent.ticks, np.append(steps.sent.ticks, NEVER))))
    is_regrouped = not np.array_equal(counts[0][counts[0] > 0], counts[1][counts[1] > 0])
    for steps, own in zip(sides, counts, strict=True):
        steps.sent = steps.sent.where((own == 0) | (not is_regrouped))
    return sides


def first_difference(old: Checked, new: Checked, before: Steps, after: Steps) -> Difference | None:
    pairs = enumerate(zip_longest(before.sent.items, after.sent.items))
    index, (was, now) = next(
        ((index, pair) for index, pair in pairs if pair[0] != pair[1]), (-1, (None, None))
    )
    if index < 0:
        return None
    return Difference(
        index + 1,
        None if was is None else before.describe(index, now),
        None if now is None else after.describe(index, was),
        None if was is None else old.axis.time_s(before.sent.ticks[index]),
        None if now is None else new.axis.time_s(after.sent.ticks[index]),
        changes(new, after.device.name, before.states(old, index), after.states(new, index)),
    )
