"""Carries a chip's state over a cut, by replaying the frames that set it ahead of the next window."""

from collections.abc import Callable, Iterator

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices, first_of_run, last_of_run
from ledtrace.results.spans import Spans
from ledtrace.watch.edges import Lines, edges_between, only_within
from ledtrace_core.traffic import APPLIED

_NEIGHBOURS = (1, 4, 16)  # how many frames before each write are tried in turn


def has_memory(device: Device) -> bool:
    """Whether the chip may hold state that its last frames do not show."""
    return bool(device.chip.outputs) and (device.writes is not None or bool(device.chip.gates))


def shorten(
    device: Device,
    lines: Lines,
    start: int,
    cut: int,
    most_edges: int,
    decode: Callable[[Lines], Device] | None,
) -> tuple[Lines, bool]:
    """Keep the lines from `start` on, and as few earlier frames as give the chip the same state.

    Nothing here knows a chip's rules. Each choice of frames is decoded, and taken only if the outputs and
    registers come out the same. The second result is False if no choice within `most_edges` does that.
    With no `decode`, the smallest choice is taken unchecked.
    """
    ends = device.ledger.boundaries[device.ledger.boundaries < start]
    starts = np.append(0, ends + 1)[:-1]
    state = _state(device, cut) if decode and has_memory(device) else None
    fallback = None
    for keep in _choices(device, ends):
        spans = _joined(np.append(starts[keep], start), np.append(ends[keep], NEVER))
        kept = {name: only_within(line, spans) for name, line in lines.items()}
        if edges_between(kept.values(), 0, start) > most_edges:
            break
        if decode is None or state is None or _state(decode(kept), cut) == state:
            return kept, True
        fallback = fallback or kept
    tail = Spans(np.array([start]), np.array([NEVER]))
    return fallback or {name: only_within(line, tail) for name, line in lines.items()}, state is None


def _choices(device: Device, ends: Ticks) -> Iterator[Mask]:
    """Which of the frames that end on these ticks to keep, from the fewest to all."""
    keep = np.zeros(len(ends), np.bool_)

    def frames_at(ticks: Ticks) -> Indices:
        rows = np.searchsorted(ends, ticks)
        return rows[rows < len(ends)]

    applied = frames_at(device.ledger.claimed[APPLIED].starts)
    if len(applied) == len(device.ledger.claimed[APPLIED]):  # else a later frame shows that there is traffic
        keep[applied[-1:]] = True
    keep[frames_at(_last_writes(device, int(ends[-1]) if len(ends) else -1))] = True
    yield keep
    # A command may set a mode without writing a register, and unexplained traffic makes registers uncertain.
    is_command = np.zeros(len(ends), np.bool_)
    is_command[applied] = True
    if device.writes is not None:
        is_command[frames_at(device.writes.ticks)] = False
    keep[np.flatnonzero(is_command)[-_NEIGHBOURS[1] :]] = True
    keep[np.unique(frames_at(device.ledger.ticks))[-_NEIGHBOURS[1] :]] = True
    yield keep
    # A write may depend on those just before it, which select a page or put the chip to sleep.
    rows = np.flatnonzero(keep)
    for count in _NEIGHBOURS:
        keep[(rows[:, None] - np.arange(1, count + 1)).clip(0)] = True
        yield keep
    yield np.ones(len(ends), np.bool_)


def _last_writes(device: Device, until: int) -> Ticks:
    """For each register, the ticks of its last write and of the last write that changed its value."""
    if (writes := device.writes) is None:
        return np.empty(0, np.int64)
    rows = np.flatnonzero(writes.ticks <= until)
    registers = writes.positions[rows].astype(np.int64) << 32 | writes.registers[rows]
    order = np.argsort(registers, kind="stable")
    rows, registers = rows[order], registers[order]
    changes = first_of_run(registers) | first_of_run(writes.values[rows])
    last = np.append(rows[last_of_run(registers)], rows[changes][last_of_run(registers[changes])])
    return np.asarray(writes.ticks[last])


def _joined(starts: Ticks, ends: Ticks) -> Spans:
    """Spans that touch become one."""
    is_apart = starts[1:] > ends[:-1] + 1
    return Spans(starts[np.append(True, is_apart)], ends[np.append(is_apart, True)])


def _state(device: Device, cut: int) -> list[object]:
    """The outputs at the cut, and the registers at the end of the window's context."""
    drives = [drive.behaviour() for drive in device.modelled.drives_at(cut)]
    positions = device.positions if device.chip.registers else ()
    return [drives, *(device.held(position, NEVER) for position in positions)]
