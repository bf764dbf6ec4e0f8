"""How well-known display boards wire their LEDs to the chip's outputs. The facts come from their drivers."""

from dataclasses import replace
from functools import cache

import numpy as np

from ledtrace.picture.modules import Module
from ledtrace.picture.segments import FOURTEEN, INDICATOR, LOWER_DOT, SEVEN, UPPER_DOT
from ledtrace_core.chip import GREEN, RED, Chip

# Each MAX7219 module as a `matrix`, in which a digit is a row with bit 7 on the left.
AS_MATRIX = {
    "fc16": "matrix",
    "parola": "matrix-flipx",
    "generic": "matrix-rot90",
    "icstation": "matrix-rot180",
}


def boards_for(chip: Chip) -> dict[str, Module]:
    """The boards that are built on a chip with these outputs."""
    boards = _boards().items() if chip.scan_slots else ()
    return {name: board for name, board in boards if board.lamp_count == len(chip.outputs)}


@cache
def _boards() -> dict[str, Module]:
    return _titan_boards() | _adafruit_digits() | _adafruit_matrices()


def _digit(first_output: int, segments: tuple[str, ...] = SEVEN) -> dict[str, int]:
    return {segment: first_output + bit for bit, segment in enumerate(segments)}


def _colon(output: int) -> dict[str, int]:
    return {UPPER_DOT: output, LOWER_DOT: output}


def _titan_boards() -> dict[str, Module]:
    """The TM1637 has 6 grids of 8 segments, and the TM1638 has 8 grids of 10."""
    clock = [_digit(8 * grid, SEVEN[:-1]) for grid in range(4)]
    led_key = [_digit(10 * grid) | {INDICATOR: 10 * grid + 8} for grid in range(8)]
    return {
        "tm1637-clock": Module.of_digits([*clock[:2], _colon(8 + 7), *clock[2:]], 48),
        "tm1637-4digit": Module.of_digits([_digit(8 * grid) for grid in range(4)], 48),
        "tm1637-6digit": Module.of_digits([_digit(8 * grid) for grid in (2, 1, 0, 5, 4, 3)], 48),
        "tm1638-led-key": Module.of_digits(led_key, 80),
    }


def _adafruit_digits() -> dict[str, Module]:
    """The HT16K33 has 8 COMs of 16 ROWs. On the seven-segment boards, COM2 drives the dots between digits."""
    dots = 16 * 2
    small, large = ([_digit(16 * com, segments) for com in (0, 1, 3, 4)] for segments in (SEVEN, SEVEN[:-1]))
    left_dots, right_dot = {UPPER_DOT: dots + 2, LOWER_DOT: dots + 3}, {UPPER_DOT: dots + 4}
    return {
        "adafruit-7seg": Module.of_digits([*small[:2], _colon(dots + 1), *small[2:]], 128),
        "adafruit-7seg-large": Module.of_digits(
            [left_dots, *large[:2], _colon(dots + 1), large[2], right_dot, large[3]], 128
        ),
        "adafruit-14seg": Module.of_digits([_digit(16 * com, FOURTEEN) for com in range(4)], 128),
    }


def _adafruit_matrices() -> dict[str, Module]:
    by_com = np.arange(128).reshape(8, 16)
    low, high = by_com[:, :8], by_com[:, 8:]
    bars = np.arange(24)
    red_bars = low[bars % 12 // 4, bars % 4 + 4 * (bars // 12)]
    bicolor = Module.of_rows(np.dstack((low, high)), 128)
    bargraph = Module.of_rows(np.dstack((red_bars, red_bars + 8)), 128)
    return {
        "adafruit-8x8": Module.of_rows(np.roll(low, 1, axis=1), 128),
        "adafruit-8x8-bicolor": replace(bicolor, colours=((GREEN,) * 8 + (RED,) * 8) * 8),
        "adafruit-16x8": Module.of_rows(by_com, 128),
        "adafruit-8x16": Module.of_rows(np.vstack((low, high)), 128),
        "adafruit-bargraph": replace(bargraph, colours=((RED,) * 8 + (GREEN,) * 8) * 8),
    }
