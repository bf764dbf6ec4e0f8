"""What the power supply delivers beyond the sum of the LEDs' average currents, for each row of an activity.

Each function takes an activity that holds whole chips.
"""

import numpy as np

from ledtrace.results.activity import Activity, Choices, Milliamps
from ledtrace_core.chip import Chip


def missing_figure(chip: Chip) -> str:
    """Why the supply current is unknown; empty if the chip's own current is known."""
    if not np.isnan(_running_mA(chip)).any():
        return ""
    return f"there is no figure for the {chip.id.upper()}'s own current. Set idd= to the current of one chip"


def offsets_mA(chip: Chip, activity: Activity) -> Milliamps:
    """The supply current minus the LEDs' total. A chip with no figure of its own counts as 0 mA."""
    offsets = _own_mA(chip, activity)
    if chip.outputs_in_series:
        known_mA = np.nan_to_num(activity.palette.mA)
        for rows in activity.blocks():
            mA = known_mA[_by_chip(chip, activity.choices[rows])]
            offsets[rows] += mA.max(axis=2).sum(axis=1) - mA.sum(axis=(1, 2))
    return offsets


def pulses_mA(chip: Chip, activity: Activity) -> Milliamps | None:
    """The highest instantaneous total of the known outputs; None if it is always their average total.

    Chips run on their own oscillators, so sooner or later the highest pulses of all of them coincide.
    """
    palette = activity.palette
    pulse_mA = np.nan_to_num(palette.pulse_mA)
    slots = np.arange(len(chip.outputs)) if chip.outputs_in_series else np.array(chip.scan_slots)
    if not len(slots) and (pulse_mA == np.nan_to_num(palette.mA)).all():
        return None
    members = [np.flatnonzero(slots == slot) for slot in set(slots.tolist())]
    totals = np.zeros(len(activity.ticks))
    for rows in activity.blocks():
        mA = pulse_mA[_by_chip(chip, activity.choices[rows])]
        by_slot = [mA[:, :, outputs].sum(axis=2) for outputs in members] or [mA.sum(axis=2)]
        totals[rows] = np.max(by_slot, axis=0).sum(axis=1)
    return totals.round(9)


def _own_mA(chip: Chip, activity: Activity) -> Milliamps:
    running_mA, palette = np.nan_to_num(_running_mA(chip)), activity.palette
    standby_mA = np.array([chip.standby_mA.get(drive.note, np.nan) for drive in palette.drives], np.float64)
    totals = np.full(len(activity.ticks), running_mA[0] * (activity.width // len(chip.outputs)))
    if np.isnan(standby_mA).all() and not np.ptp(running_mA):
        return totals
    is_lit = palette.mA > 0
    for rows in activity.blocks():
        choices = _by_chip(chip, activity.choices[rows])
        asleep_mA = np.fmin.reduce(standby_mA[choices], axis=2)
        awake_mA = running_mA[is_lit[choices].sum(axis=2)]
        totals[rows] = np.where(np.isnan(asleep_mA), awake_mA, asleep_mA).sum(axis=1)
    return totals


def _running_mA(chip: Chip) -> Milliamps:
    """One chip's own current for each number of lit outputs; NaN if there is no figure."""
    counts = range(len(chip.outputs) + 1)
    if (idd := chip.settings["idd"]) is not None:
        return np.full(len(counts), float(idd * 1000))
    return np.array([chip.running_mA(lit) for lit in counts], np.float64)


def _by_chip(chip: Chip, choices: Choices) -> Choices:
    """Reshape to rows, chips and outputs."""
    return choices.reshape(len(choices), -1, len(chip.outputs))
