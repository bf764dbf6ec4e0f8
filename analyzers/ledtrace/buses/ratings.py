"""Finds the currents that exceed a chip's ratings, and how long they last."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ledtrace.buses.stretches import Values, stretches
from ledtrace.capture import Mask, Ticks
from ledtrace.results.activity import Activity, Milliamps
from ledtrace.results.findings import Occurrences
from ledtrace_core.chip import Chip, Rating
from ledtrace_core.findings import Remark


def over_currents(chip: Chip, positions: Sequence[int], activity: Activity) -> Iterator[Occurrences]:
    outputs, pulse_mA = len(chip.outputs), np.nan_to_num(activity.palette.pulse_mA)

    def placed(place: int, remark: Remark | None) -> Remark:
        assert remark is not None
        prefix = f"Position {positions[place]}: " if len(positions) > 1 else ""
        return Remark(remark.rule, remark.severity, prefix + remark.message, remark.kind)

    def of_output(column: int, mA: float) -> Remark:
        return placed(column // outputs, chip.over_current(chip.outputs[column % outputs].name, mA))

    def of_chip(place: int, mA: float) -> Remark:
        return placed(place, chip.over_total(mA))

    if chip.output_mA is not None:
        yield from _excesses(chip.output_mA, activity.ticks, activity.choices, pulse_mA, of_output)
    if chip.total_mA is not None and round(pulse_mA.max() * outputs, 9) > chip.total_mA.most:
        yield from _excesses(chip.total_mA, activity.ticks, *_totals(activity, pulse_mA, outputs), of_chip)


def _totals(activity: Activity, pulse_mA: Milliamps, outputs: int) -> tuple[Values, Milliamps]:
    """A column of indices for each chip, and the distinct total currents that they refer to."""

    def totals_mA(rows: slice) -> Milliamps:
        by_chip = pulse_mA[activity.choices[rows]].reshape(rows.stop - rows.start, -1, outputs)
        return np.asarray(by_chip.sum(axis=2).round(9))

    known_mA = np.unique(np.concatenate([np.unique(totals_mA(rows)) for rows in activity.blocks()]))
    choices = np.empty((len(activity.ticks), activity.width // outputs), np.min_scalar_type(len(known_mA)))
    for rows in activity.blocks():
        choices[rows] = np.searchsorted(known_mA, totals_mA(rows))
    return choices, known_mA


def _excesses(
    rating: Rating, ticks: Ticks, choices: Values, mA: Milliamps, describe: Callable[[int, float], Remark]
) -> Iterator[Occurrences]:
    """The errors, and then the warnings. `choices` are indices into `mA`; `describe` takes a column."""

    def of_cell(cell: int) -> Remark:
        return describe(cell % choices.shape[1], float(mA[choices.item(cell)]))

    is_error: Mask = mA > rating.absolute
    for is_wanted in (is_error, (mA > rating.most) & ~is_error):
        if is_wanted.any():
            starts, ends, cells = stretches(ticks, choices, is_wanted)
            yield Occurrences(starts, cells, of_cell, mA.astype(np.float32)[choices.ravel()[cells]], ends)
