"""The shapes of a digit's segments. Lengths are in pitches: the distance between two LEDs of a matrix."""

import numpy as np
from numpy.typing import NDArray

Lengths = NDArray[np.float64]
# The centre, the width and the height.
Box = tuple[float, float, float, float]

DIGIT_WIDTH, DIGIT_HEIGHT = 3, 5
SEVEN = ("A", "B", "C", "D", "E", "F", "G", "DP")
FOURTEEN = ("A", "B", "C", "D", "E", "F", "G1", "G2", "H", "J", "K", "L", "M", "N", "DP")
# Dots that stand between digits, and a single LED beside a digit.
UPPER_DOT, LOWER_DOT, INDICATOR = "upper dot", "lower dot", "indicator"


def _diagonal(outer_x: float, outer_y: float) -> list[Box]:
    """A line of dots from a corner towards the middle of the digit."""
    steps = np.linspace(0.34, 0.68, 7).tolist()
    return [
        (outer_x + (1.3 - outer_x) * step, outer_y + (2.5 - outer_y) * (1.6 * step - 0.31), 0.26, 0.26)
        for step in steps
    ]


BOXES: dict[str, list[Box]] = {
    "A": [(1.3, 0.7, 1.5, 0.42)],
    "B": [(2.2, 1.6, 0.42, 1.5)],
    "C": [(2.2, 3.4, 0.42, 1.5)],
    "D": [(1.3, 4.3, 1.5, 0.42)],
    "E": [(0.4, 3.4, 0.42, 1.5)],
    "F": [(0.4, 1.6, 0.42, 1.5)],
    "G": [(1.3, 2.5, 1.5, 0.42)],
    "DP": [(2.75, 4.3, 0.46, 0.46)],
    "G1": [(0.9, 2.5, 0.74, 0.32)],
    "G2": [(1.7, 2.5, 0.74, 0.32)],
    "H": _diagonal(0.4, 0.7),
    "J": [(1.3, 1.62, 0.26, 1.3)],
    "K": _diagonal(2.2, 0.7),
    "L": _diagonal(0.4, 4.3),
    "M": [(1.3, 3.38, 0.26, 1.3)],
    "N": _diagonal(2.2, 4.3),
    UPPER_DOT: [(0.55, 1.7, 0.5, 0.5)],
    LOWER_DOT: [(0.55, 3.3, 0.5, 0.5)],
    INDICATOR: [(2.75, 0.4, 0.5, 0.5)],
}
