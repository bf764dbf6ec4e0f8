"""The shift-chain engine: which bits the chips took, and when."""

from collections.abc import Mapping

import numpy as np

from ledtrace.buses.shift.commands import Commands
from ledtrace.buses.shift.cover import find_cover
from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.latch_pin import LatchPin
from ledtrace.buses.shift.rest import Rest
from ledtrace.buses.shift.start_frame import StartFrame
from ledtrace.capture import Signal
from ledtrace.capture.axis import Axis
from ledtrace.results.spans import NOWHERE, Spans
from ledtrace_core.buses.shift.pauses import DRIVEN_PINS, POWER_UP_CHANGES, Pauses
from ledtrace_core.levels import LOW
from ledtrace_core.shift_chip import CommandChip, ShiftChip


def bus_for(chip: ShiftChip, lines: Mapping[str, Signal], axis: Axis) -> Framing:
    """Takes the chip's lines by pin, with z already resolved."""
    latched = Commands if isinstance(chip, CommandChip) else LatchPin
    kind = StartFrame if chip.start_zeros else Rest if chip.latch_idle_s else latched
    return kind(chip, lines, find_cover(chip, lines, axis.timebase), axis)


def without_power_up(
    chip: ShiftChip, lines: Mapping[str, Signal], axis: Axis
) -> tuple[Mapping[str, Signal], Spans]:
    """The lines without a power-up at their start, and the time span of that power-up."""
    driven = {pin: line for pin, line in lines.items() if pin in DRIVEN_PINS}
    if any(line.levels[0] != LOW for line in driven.values()):
        return lines, NOWHERE
    heads = {pin: line.ticks[1 : POWER_UP_CHANGES + 1].tolist() for pin, line in lines.items()}
    thirds = [head[-1] for head in heads.values() if len(head) == POWER_UP_CHANGES]
    until = min(thirds, default=axis.capture.end_tick)
    first = min((head[0] for head in heads.values() if head), default=until)
    changes = [
        [(tick, int(line.levels[entry])) for entry, tick in enumerate(heads[pin], 1) if tick <= until]
        for pin, line in driven.items()
    ]
    skipped = Pauses(chip, axis.timebase).power_up_changes(changes, first, until)
    if not skipped:
        return lines, NOWHERE
    settled = {
        pin: Signal(np.append(line.ticks[0], line.ticks[skipped + 1 :]), line.levels[skipped:])
        for pin, line in driven.items()
    }
    return {**lines, **settled}, Spans(
        np.array([first]), np.array([max(each[skipped - 1][0] for each in changes)])
    )
