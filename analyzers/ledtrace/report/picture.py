"""The LEDs as they look: a row for each colour LED or single output, against time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledtrace.report.ruler import Floats
from ledtrace.report.thinning import averages, coarser_edges
from ledtrace.report.trace import Trace
from ledtrace_core.chip import BLUE, GREEN, RED, Chip

PRIMARIES = (RED, GREEN, BLUE)

_LIGHT = {RED: (1.0, 0.0, 0.0), GREEN: (0.0, 1.0, 0.0), BLUE: (0.0, 0.0, 1.0), "": (1.0, 0.62, 0.13)}
_GAMMA = 2.2
_MOST_COLUMNS = 4000


@dataclass(frozen=True)
class Picture:
    """`cells[row, column]` holds red, green, blue and the basis code."""

    edges: Floats
    cells: NDArray[np.uint8]
    averaged: bool


def colours(chip: Chip) -> list[str]:
    """Each output's colour, or "". Three outputs of no stated colour are taken for an RGB LED."""
    return list(PRIMARIES) if colours_are_assumed(chip) else [output.colour for output in chip.outputs]


def colours_are_assumed(chip: Chip) -> bool:
    return len(chip.outputs) == len(PRIMARIES) and not any(output.colour for output in chip.outputs)


def is_rgb(chip: Chip) -> bool:
    return sorted(colours(chip)) == sorted(PRIMARIES)


def rows_a_chip(chip: Chip) -> int:
    return 1 if is_rgb(chip) else len(chip.outputs)


def picture_of(chip: Chip, traces: Sequence[Sequence[Trace]], full_mA: float, most_cells: int) -> Picture:
    """`traces` has those of each position's outputs. `full_mA` is painted at full brightness."""
    rows = rows_a_chip(chip)
    changes = np.unique(np.concatenate([trace.edges for outputs in traces for trace in outputs]))
    edges = coarser_edges(changes, max(8, min(_MOST_COLUMNS, most_cells // (rows * len(traces)))))
    light = np.zeros((rows * len(traces), len(edges) - 1, 3))
    bases = np.zeros(light.shape[:2], np.uint8)
    for index, outputs in enumerate(traces):
        for output, (trace, colour) in enumerate(zip(outputs, colours(chip), strict=True)):
            row = index * rows + output % rows
            mA, basis = averages(trace, edges)
            light[row] += np.outer(mA / (full_mA or 1.0), _LIGHT.get(colour, _LIGHT[""]))
            bases[row] = np.maximum(bases[row], basis)
    # Light follows the current, but a screen's values do not follow its light.
    screen = np.rint(255 * light.clip(0, 1) ** (1 / _GAMMA)).astype(np.uint8)
    averaged = len(edges) < len(changes) or any(trace.merged.any() for each in traces for trace in each)
    return Picture(edges, np.dstack((screen, bases)), averaged)
