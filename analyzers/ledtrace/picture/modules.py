"""A module is a group of LEDs that repeats along a chain: a matrix, a panel of pixels or a row of digits."""

from dataclasses import dataclass, replace

import numpy as np

from ledtrace.capture.arrays import Indices
from ledtrace.picture.segments import DIGIT_HEIGHT, DIGIT_WIDTH, Lengths
from ledtrace_core.layout import LayoutSpec


@dataclass(frozen=True)
class Module:
    """Place i is at `x[i]`, `y[i]` and shows the lamps in `lamps[i]`: one, or two for a two-colour LED.

    In a module of digits, `segments` names the segment at each place, and `x` is the left edge of its digit.
    """

    lamps: Indices
    x: Lengths
    y: Lengths
    width: float
    height: float
    lamp_count: int  # how many lamps of the chain it takes, drawn or not
    segments: tuple[str, ...] = ()
    first_on_right: bool = False  # where the chain's first module is
    apart: bool = False  # modules are drawn with a gap and a label, instead of as one display
    colours: tuple[str, ...] = ()  # of each output, where the board decides that

    @classmethod
    def of_rows(cls, rows: Indices, lamp_count: int) -> "Module":
        """Build a matrix from the lamps of each row, left to right. A third axis holds two colours."""
        height, width = rows.shape[:2]
        y, x = np.divmod(np.arange(height * width, dtype=np.float64), width)
        return cls(rows.reshape(height * width, -1), x, y, width, height, lamp_count)

    @classmethod
    def of_digits(cls, digits: list[dict[str, int]], lamp_count: int) -> "Module":
        """Build a display from each digit's lamps by segment, left to right. Lone dots take half a digit."""
        edges = np.cumsum([0, *(DIGIT_WIDTH if "A" in digit else DIGIT_WIDTH / 2 for digit in digits)])
        x = edges[:-1].repeat(list(map(len, digits))).astype(np.float64)
        lamps = np.array([[lamp] for digit in digits for lamp in digit.values()])
        segments = tuple(segment for digit in digits for segment in digit)
        return cls(lamps, x, np.zeros(len(x)), float(edges[-1]), DIGIT_HEIGHT, lamp_count, segments)

    @classmethod
    def of_grid(cls, layout: LayoutSpec, most_lamps: int) -> "Module":
        """Build a panel that runs row by row, or column by column, from its top left corner."""
        assert layout.grid is not None
        (width, height), by_columns = layout.grid, "columns" in layout.modifiers
        lamps, run = np.arange(min(most_lamps, width * height)), height if by_columns else width
        lines, steps = np.divmod(lamps.astype(np.float64), run)
        if "serpentine" in layout.modifiers:
            steps = np.where(lines % 2, run - 1 - steps, steps)
        x, y = (lines, steps) if by_columns else (steps, lines)
        return cls(lamps[:, None], x, y, width, height, width * height)

    def transposed(self) -> "Module":
        return replace(self, x=self.y, y=self.x, width=self.height, height=self.width)

    def mirrored(self) -> "Module":
        """Swap left and right. Digits change their order and keep their shape."""
        return replace(self, x=self.width - (DIGIT_WIDTH if self.segments else 1) - self.x)

    def oriented(self, layout: LayoutSpec) -> "Module":
        """Apply the layout's flips, and then its clockwise rotation."""
        module = self.mirrored() if "flipx" in layout.modifiers else self
        if "flipy" in layout.modifiers:
            module = module.transposed().mirrored().transposed()
        for _ in range(layout.quarter_turns):
            module = module.transposed().mirrored()
        return module

    def as_dots(self) -> "Module":
        """Turn each digit into a row of dots, for a screen with no room for digits."""
        if not self.segments:
            return self
        starts = np.flatnonzero(np.append(True, np.diff(self.x) != 0))
        counts = np.diff(starts, append=len(self.x))
        y = np.arange(len(starts), dtype=np.float64).repeat(counts)
        x = np.arange(len(self.x), dtype=np.float64) - starts.repeat(counts)
        return replace(self, x=x, y=y, width=int(counts.max()), height=len(starts), segments=())
