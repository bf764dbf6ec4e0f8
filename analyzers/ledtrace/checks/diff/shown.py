"""What the outputs show in each state. The same steps may act late, as a write whose STOP is held back."""

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Ticks
from ledtrace.checks.diff.durations import JITTER_S, DurationChange, Holds
from ledtrace.results.activity import Milliamps, row_blocks
from ledtrace_core.units import format_current

# Shares of a state. An output must differ at both, so that jitter around one is no difference.
_PROBES = (0.4, 0.6)


def shown_change(holds: Holds) -> DurationChange | None:
    old, new = (side.device for side in holds.sides)
    if not new.chip.outputs or list(old.positions) != list(new.positions):
        return None
    # Only where the probes lie well clear of the traffic.
    is_calm = np.minimum(*holds.lengths_s) * _PROBES[0] > np.maximum(*holds.busy_s) + JITTER_S
    calm = np.flatnonzero(is_calm)
    for rows in row_blocks(len(calm), new.activity.width):
        states = calm[rows]
        old_mA, new_mA = (
            _currents(side.device, ticks[states], ticks[states + 1]) for side, ticks in holds.each()
        )
        differs = (np.abs(old_mA - new_mA) > 0).all(axis=0)
        if differs.any():
            row, column = divmod(int(differs.argmax()), new.activity.width)
            (position, output), was, now = (
                new.output_at(column),
                old_mA[0, row, column],
                new_mA[0, row, column],
            )
            words = (
                f"{new.label(position)} {output.name} carries {format_current(was)} -> {format_current(now)}"
            )
            return holds.change("output", states[row], was, now, words)
    return None


def _currents(device: Device, starts: Ticks, ends: Ticks) -> Milliamps:
    """By probe, state and output. NaN where unknown, or where an enable pin hides it."""
    activity, palette = device.activity, device.activity.palette
    probes = starts + np.outer(_PROBES, ends - starts).astype(np.int64)
    gated = np.isin(palette.notes, np.array([gate.dark.note for gate in device.chip.gates], object))
    rows = np.searchsorted(activity.ticks, probes, side="right") - 1
    return np.asarray(np.where(gated, np.nan, palette.mA)[activity.choices[rows]])
