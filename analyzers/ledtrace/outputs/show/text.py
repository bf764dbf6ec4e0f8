"""The picture of `show` in a terminal: in colour, or in plain characters."""

import os
import textwrap
from collections.abc import Sequence, Set
from functools import cache
from itertools import groupby

import numpy as np

from ledtrace.outputs.layout import faint, heading
from ledtrace.outputs.show.caption import state_words
from ledtrace.outputs.show.grid import DOT, HALF, Grid, grid_for
from ledtrace.picture.lamps import (
    ASSUMED_CODE,
    BOARD,
    DARK_LAMP,
    SEEN_CODE,
    UNKNOWN_CODE,
    UNKNOWN_STRIPE,
    Look,
)
from ledtrace.picture.scene import Scene
from ledtrace.safe_text import printable
from ledtrace_core.layout import DIGITS
from ledtrace_core.units import format_current

Colour = tuple[int, ...]
# A character, its colour and its background colour.
Cell = tuple[str, Colour, Colour]

_BLANK: Cell = " ", BOARD, BOARD
_HUES = {"R": "red", "G": "green", "Y": "yellow", "B": "blue", "M": "magenta", "C": "cyan", "W": "white"}
_SIGNS = "RGYBMCWrgybmcw#+.*~"
_DIM_BELOW = 170  # a fifth of the light
_MOST_OUTPUTS_LISTED = 4


class Screen:
    """The pictures of some devices, one below the other, with room for the prompt after them."""

    def __init__(
        self, scenes: Sequence[Scene], colour: bool, size: os.terminal_size, notes: Sequence[str]
    ) -> None:
        self.scenes = scenes
        self.colour = colour
        self.width = max(20, size.columns) - 1
        self.notes = notes
        # Each device needs a line for its caption. The key and the notes are printed once.
        rows = size.lines - 1 - len(scenes) - len(self._wrapped(notes)) - (1 if colour else 2)
        self.grids = self._fitted(rows)
        if loss := self._loss():
            self.grids = self._fitted(rows - len(self._wrapped([loss])))
            self.notes = [*notes, self._loss()]

    def _loss(self) -> str:
        """A note on what does not fit on the screen; empty if everything fits."""
        if (shared := max(grid.most_shared for grid in self.grids)) > 1:
            return f"Up to {shared:,} LEDs share a character, which shows the brightest. -o leds.png has all."
        pairs = zip(self.scenes, self.grids, strict=True)
        if any(scene.arrangement.shape == DIGITS and not grid.is_digits for scene, grid in pairs):
            return "The digits do not fit, so each is a row of dots. Use -o leds.png to see the digits."
        return ""

    def _fitted(self, rows: int) -> list[Grid]:
        """Small devices choose first, and leave the rest to the large ones."""
        grids: dict[Scene, Grid] = {}
        for count in sorted({scene.lamps.count for scene in self.scenes}):
            left = rows - sum(grid.size[1] for grid in grids.values())
            share = max(2, left // (len(self.scenes) - len(grids)))
            for scene in self.scenes:
                if scene.lamps.count == count:
                    grids[scene] = grid_for(scene.arrangement, self.colour, self.width - 2, share)
        return [grids[scene] for scene in self.scenes]

    def lines(self, looks: Sequence[Look], when: str) -> list[str]:
        lines: list[str] = []
        signs: set[str] = set()
        unknown = False
        for scene, grid, look in zip(self.scenes, self.grids, looks, strict=True):
            caption = printable(state_words(scene, look, when))
            lines.append(heading(caption if len(caption) <= self.width else caption[: self.width - 1] + "…"))
            placed = look.at_places(grid.lamps)
            unknown |= bool((placed.bases == UNKNOWN_CODE).any())
            rows = _coloured(grid, placed) if self.colour else _plain(grid, placed, scene.lamps.has_hues)
            signs |= set("".join(rows)) & set("○▒" if self.colour else "~*" if grid.is_digits else _SIGNS)
            if len(look.mA) <= _MOST_OUTPUTS_LISTED and len(scene.device.positions) == 1 and self.width > 70:
                rows[len(rows) // 2] += "  " + _currents(scene, look)
            lines += rows
        return lines + [faint(line) for line in self._wrapped([_key(signs, unknown), *self.notes])]

    def _wrapped(self, paragraphs: Sequence[str]) -> list[str]:
        return [
            line.replace("\N{NO-BREAK SPACE}", " ")
            for text in paragraphs
            for line in textwrap.wrap(text, self.width, break_on_hyphens=False)
        ]


def _currents(scene: Scene, look: Look) -> str:
    pairs = zip(scene.device.chip.outputs, look.mA.tolist(), strict=False)
    return ", ".join(f"{output.name} {format_current(None if np.isnan(mA) else mA)}" for output, mA in pairs)


def _shown(grid: Grid, look: Look) -> list[tuple[int, int, int, Colour, int]]:
    """For each place: its lamp, column, row, colour and basis."""
    lamps = np.arange(len(look.bases)) if grid.is_digits else look.representatives(grid.cells)
    parts = lamps, grid.columns[lamps], grid.rows[lamps], look.colours[lamps], look.bases[lamps]
    return [
        (lamp, column, row, tuple(colour), basis)
        for lamp, column, row, colour, basis in zip(*(part.tolist() for part in parts), strict=True)
    ]


def _plain(grid: Grid, look: Look, is_colour: bool) -> list[str]:
    width, height = grid.size
    canvas = [[" "] * width for _ in range(height)]
    for x, y, text in grid.labels:
        canvas[y][x : x + len(text)] = text
    # If there is no room for both, the mark for assumed replaces the colour, unless no LED is seen.
    is_mixed = (look.bases == SEEN_CODE).any()
    for lamp, column, row, colour, basis in _shown(grid, look):
        for x, y, segment in grid.stamps[lamp]:
            sign = (segment if any(colour) else " ") if grid.is_digits else _sign(colour, is_colour)
            if basis == UNKNOWN_CODE:
                sign = "?"
            elif basis == ASSUMED_CODE:
                sign = (
                    sign + "~" if grid.pitch == 2 else "~" if not any(colour) else "*" if is_mixed else sign
                )
            canvas[row + y][column + x : column + x + len(sign)] = sign
    return ["".join(row).rstrip() for row in canvas]


def _sign(colour: Sequence[int], is_colour: bool) -> str:
    top = max(colour)
    if not top:
        return "."
    if not is_colour:
        return "#" if top >= _DIM_BELOW else "+"
    hue = list(_HUES)[sum(1 << index for index, part in enumerate(colour) if part > 0.7 * top) - 1]
    return hue if top >= _DIM_BELOW else hue.lower()


def _key(signs: Set[str], has_unknown: bool) -> str:
    """What the signs in the pictures mean."""
    words = _HUES | {"#": "lit", "+": "dim", ".": "dark", "*": "assumed lit"}
    key = [(sign, word) for sign, word in words.items() if {sign, sign.lower()} & signs]
    key += [("lower case", "dim")] * any(map(str.islower, signs))
    key += [(sign, "assumed") for sign in "~○▒" if sign in signs]
    key += [("?", "unknown")] * has_unknown
    return ", ".join(" ".join(pair).replace(" ", "\N{NO-BREAK SPACE}") for pair in key)


def _coloured(grid: Grid, look: Look) -> list[str]:
    (width, height), halves = grid.size, grid.halves
    canvas = [[_BLANK] * (width + 2) for _ in range(height)]
    for x, y, text in grid.labels:
        canvas[y][x + 1 : x + 1 + len(text)] = [(char, UNKNOWN_STRIPE, BOARD) for char in text]
    squares: dict[tuple[int, int], list[tuple[int, Colour]]] = {}
    is_mixed = (look.bases == SEEN_CODE).any()
    for lamp, column, row, colour, basis in _shown(grid, look):
        # A texture dulls the colour. Skip it if no LED is seen, since the caption already says that.
        if any(colour) and not is_mixed:
            basis = SEEN_CODE
        # A thin character is hard to see in the grey of a dark lamp.
        ink = colour if any(colour) else UNKNOWN_STRIPE if basis else DARK_LAMP
        for x, y, char in grid.stamps[lamp]:
            if halves:
                pair = squares.setdefault(((row + y) // 2, column + x), [(SEEN_CODE, BOARD)] * 2)
                pair[(row + y) % 2] = basis, ink
            else:
                canvas[row + y][column + x + 1] = (char, "○" if char == DOT else "▒", "?")[basis], ink, BOARD
    for (y, x), (upper, lower) in squares.items():
        # A character has only one texture, so use that of the less certain half.
        (basis, ink), (other_basis, other) = (lower, upper) if lower[0] > upper[0] else (upper, lower)
        canvas[y][x + 1] = (HALF, "▒", "?")[basis], ink, BOARD if other_basis else other
    return [_escaped(row) for row in canvas]


def _escaped(cells: Sequence[Cell]) -> str:
    text = ""
    for (ink, ground), run in groupby(cells, key=lambda cell: cell[1:]):
        text += f"\x1b[38;{_code(ink)};48;{_code(ground)}m" + "".join(cell[0] for cell in run)
    return text + "\x1b[0m"


@cache
def _code(colour: Colour) -> str:
    # Nearly every terminal takes 24 bits, whatever TERM says. Apple's Terminal and screen do not.
    is_limited = os.environ.get("TERM_PROGRAM") == "Apple_Terminal" or "STY" in os.environ
    if is_limited and "COLORTERM" not in os.environ:
        from rich.color import Color, ColorSystem

        return f"5;{Color.from_rgb(*colour).downgrade(ColorSystem.EIGHT_BIT).number}"
    return "2;{};{};{}".format(*colour)
