"""Currents above a chip's ratings, for as long as they flow."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, Indices
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences
from ledtrace_core.chip import Chip, Rating
from ledtrace_core.findings import Remark


def may_exceed(chip: Chip) -> bool:
    """False where the settings alone rule it out, which saves following the outputs."""
    if not chip.outputs or (chip.output_mA is None and chip.total_mA is None):
        return False
    most_mA = chip.most_mA()
    bounds = ((chip.output_mA, 1), (chip.total_mA, len(chip.outputs)))
    return most_mA is None or any(
        rating and round(most_mA * count, 9) > rating.most for rating, count in bounds
    )


def over_currents(chip: Chip, positions: Sequence[int], activity: Activity) -> Iterator[Occurrences]:
    outputs, pulse_mA = len(chip.outputs), np.nan_to_num(activity.palette.pulse_mA)

    def placed(place: int, remark: Remark | None) -> Remark:
        assert remark is not None
        prefix = f"Position {positions[place]}: " if len(positions) > 1 else ""
        return Remark(remark.rule, remark.severity, prefix + remark.message, remark.kind)

    def of_output(column: int, mA: float) -> Remark:
        return placed(column // outputs, chip.over_current(chip.outputs[column % outputs].name, mA))

    if chip.output_mA is not None and pulse_mA.max() > chip.output_mA.most:
        ticks, columns, choices, ends = _states(
            activity.ticks, activity.choices, (pulse_mA > chip.output_mA.most)[activity.choices]
        )
        yield from _by_severity(chip.output_mA, ticks, ends, columns, pulse_mA[choices], of_output)
    if chip.total_mA is not None:
        totals_mA = np.zeros((len(activity.ticks), len(positions)))
        for output in range(outputs):
            totals_mA += pulse_mA[activity.choices[:, output::outputs]]
        totals_mA = totals_mA.round(9)
        ticks, places, mA, ends = _states(activity.ticks, totals_mA, totals_mA > chip.total_mA.most)
        yield from _by_severity(
            chip.total_mA, ticks, ends, places, mA, lambda place, mA: placed(place, chip.over_total(mA))
        )


def _states(ticks: Ticks, values: NDArray[Any], wanted: Mask) -> tuple[Ticks, Indices, NDArray[Any], Ticks]:
    """The start, column, value and end of each wanted stretch in which a column keeps its value."""
    changes = np.ones((len(ticks) + 1, values.shape[1]), np.bool_)
    changes[1:-1] = values[1:] != values[:-1]
    # Column by column, so that the n-th start and the n-th end belong together.
    columns, rows = np.nonzero((changes[:-1] & wanted).T)
    _, last_rows = np.nonzero((changes[1:] & wanted).T)
    return ticks[rows], columns, values[rows, columns], np.append(ticks[1:], NEVER)[last_rows]


def _by_severity(
    rating: Rating,
    ticks: Ticks,
    ends: Ticks,
    places: Indices,
    mA: NDArray[np.float64],
    describe: Callable[[int, float], Remark],
) -> Iterator[Occurrences]:
    found = Occurrences(
        ticks, np.arange(len(ticks)), lambda row: describe(int(places[row]), float(mA[row])), mA, ends
    )
    found = found.where(np.argsort(ticks, kind="stable"))
    assert found.badness is not None
    yield found.where(found.badness > rating.absolute)
    yield found.where(found.badness <= rating.absolute)
