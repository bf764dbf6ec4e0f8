"""What the LEDs of each device did, in one line."""

from dataclasses import replace

import numpy as np

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.outputs.currents.words import budget_words
from ledtrace.picture.lamps import Lamps
from ledtrace.results.outcome import Outcome


def with_leds(outcome: Outcome, analysis: Analysis) -> Outcome:
    """The verdict does not need the currents, so only the text of `check` pays for them."""
    budgets = {budget.device: budget for budget in analysis.prediction.budgets()}
    texts = {
        device.name: _describe(device, budget_words(budgets[device.name]))
        for device in analysis.devices
        if device.chip.outputs and device.activity.width
    }
    return replace(
        outcome, devices=[replace(each, leds=texts.get(each.name, "")) for each in outcome.devices]
    )


def _describe(device: Device, current: str) -> str:
    lamps, (first, stop) = Lamps(device), device.axis.tick_range
    activity = device.activity
    activity = activity[max(0, activity.row_at(first)) : activity.row_at(stop - 1) + 1]
    is_lit, is_unknown = activity.palette.mA > 0, np.isnan(activity.palette.mA)
    ever_lit, never_known = np.zeros(activity.width, np.bool_), np.ones(activity.width, np.bool_)
    for rows in activity.blocks():
        if ever_lit.all():
            break
        ever_lit |= is_lit[activity.choices[rows]].any(axis=0)
        never_known &= is_unknown[activity.choices[rows]].all(axis=0)
    lit = ever_lit.reshape(-1, lamps.outputs_each).any(axis=1)
    unknown = int((never_known.reshape(-1, lamps.outputs_each).any(axis=1) & ~lit).sum())
    if unknown == lamps.count:
        return "unknown throughout"
    text = f"{int(lit.sum()):,} of {lamps.count:,} lit" + f", {unknown:,} unknown" * bool(unknown)
    return f"{text}; {current}" if lit.any() else text
