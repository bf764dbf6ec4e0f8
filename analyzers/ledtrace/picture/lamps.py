"""Convert currents to colours. A lamp is what looks like one LED: a colour pixel, or a single output."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices, last_of_run
from ledtrace.picture.boards import boards_for
from ledtrace.results.activity import Milliamps, Palette
from ledtrace_core.chip import BLUE, GREEN, RED, WHITE
from ledtrace_core.drive import ASSUMED, SEEN, UNKNOWN
from ledtrace_core.layout import LayoutSpec

Bytes = NDArray[np.uint8]

# From most to least certain, so that the highest code of a group is the basis of the group.
BASES = (SEEN, ASSUMED, UNKNOWN)
SEEN_CODE, ASSUMED_CODE, UNKNOWN_CODE = range(len(BASES))

# Light is proportional to current, but a screen's light is not proportional to its pixel values.
GAMMA = 2.2
# The lowest screen value of a lit lamp. An LED's lowest code is visible, but would not be on a screen.
FAINTEST = 0.35

# The colours of the board, and of lamps that are dark or unknown.
BOARD, DARK_LAMP = (20, 23, 28), (44, 48, 55)
UNKNOWN_LAMP, UNKNOWN_STRIPE = (70, 77, 89), (150, 158, 171)

_PRIMARIES = [RED, GREEN, BLUE]
_LIGHT = {RED: (1.0, 0.0, 0.0), GREEN: (0.0, 1.0, 0.0), BLUE: (0.0, 0.0, 1.0), WHITE: (1.0, 1.0, 1.0)}
_AMBER = (1.0, 0.36, 0.01)


@dataclass(frozen=True)
class Look:
    """A device at one moment: the current of each output, and the colour and basis code of each lamp."""

    mA: Milliamps
    colours: Bytes
    bases: Bytes

    @property
    def brightness(self) -> Bytes:
        return np.asarray(self.colours.max(axis=1))

    def at_places(self, lamps: Indices) -> "Look":
        """The look of each place, given its lamps. The two colours of one LED mix."""
        return Look(self.mA, self.colours[lamps].max(axis=1), self.bases[lamps].max(axis=1))

    def representatives(self, groups: Indices) -> Indices:
        """Pick one lamp from each group, in group order: an unknown one, or else the brightest."""
        weights = np.where(
            self.bases == UNKNOWN_CODE, 2 * 256, 2 * self.brightness.astype(np.intp) + self.bases
        )
        order = np.lexsort((weights, groups))
        return order[last_of_run(groups[order])]


class Lamps:
    def __init__(self, device: Device) -> None:
        self.device = device
        layout = device.chip.settings["layout"]
        board = boards_for(device.chip).get(LayoutSpec(layout).base) if layout else None
        stated = list(board.colours if board else ()) or [output.colour for output in device.chip.outputs]
        self.colours_are_assumed = stated == [""] * len(_PRIMARIES)
        self.colours = _PRIMARIES if self.colours_are_assumed else stated
        self.is_colour = sorted(self.colours) in (sorted(_PRIMARIES), sorted([*_PRIMARIES, WHITE]))
        self.has_hues = self.is_colour or bool(board and board.colours)
        self.outputs_each = len(stated) if self.is_colour else 1
        self.in_a_chip = len(stated) // self.outputs_each
        self.count = self.in_a_chip * len(device.positions)
        self.tints = np.array([_LIGHT.get(colour, _AMBER) for colour in self.colours])

    @cached_property
    def peak_mA(self) -> float:
        """The highest current of any single output."""
        activity = self.device.activity
        peaks = [
            np.fmax.reduce(activity.palette.mA[activity.choices[rows]], None) for rows in activity.blocks()
        ]
        return float(np.fmax.reduce(peaks, initial=0.0))

    @cached_property
    def full_mA(self) -> float:
        """The current that is drawn at full brightness.

        For a pixel it is the chip's highest code, so that two captures can be compared. A single output may
        be multiplexed, and so stay far below the chip's peak.
        """
        return max(self.peak_mA, (self.is_colour and self.device.chip.most_mA()) or 0.0)

    def look(self, mA: Milliamps, bases: Bytes) -> Look:
        """`mA` and `bases` have an entry for each output."""
        shares = np.nan_to_num(mA).round(3).reshape(-1, len(self.tints), 1) / (self.full_mA or 1.0)
        light = (shares * self.tints).reshape(self.count, self.outputs_each, 3).sum(axis=1)
        screen = light ** (1 / GAMMA)
        top = screen.max(axis=1, keepdims=True)
        screen *= (FAINTEST + (1 - FAINTEST) * top.clip(0, 1)) / np.where(top > 0, top, 1)
        bases = np.where(np.isnan(mA), UNKNOWN_CODE, bases).reshape(self.count, -1).max(axis=1)
        screen[bases == UNKNOWN_CODE] = 0
        return Look(mA, np.rint(255 * screen).astype(np.uint8), bases.astype(np.uint8))

    @property
    def notes(self) -> list[str]:
        names = ", ".join(output.name for output in self.device.chip.outputs)
        return [f"{names} are assumed to be red, green and blue."] if self.colours_are_assumed else []


def basis_codes(palette: Palette) -> Bytes:
    return np.where(np.isnan(palette.mA), UNKNOWN_CODE, palette.assumed).astype(np.uint8)
