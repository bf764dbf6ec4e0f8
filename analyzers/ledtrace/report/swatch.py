"""A frame as a row of colours."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from PIL import Image

from ledtrace.picture.lamps import DARK_LAMP, UNKNOWN_CODE, UNKNOWN_LAMP, UNKNOWN_STRIPE
from ledtrace.picture.scene import Scene

_MOST_COLUMNS = 512
# Up to this many lamps, each is several columns wide and has a gap after it.
_MOST_APART, _COLUMNS_EACH = 64, 8


@dataclass(frozen=True)
class Swatch:
    lamps: int
    png: str  # in base64


def swatch_of(scene: Scene, tick: int, following: int) -> Swatch:
    """What the frame of this tick shows. In a long chain, a few neighbours share a column."""
    look = scene.at(_first_unblanked(scene, tick, following))
    shown = look.representatives(np.arange(len(look.bases)) * _MOST_COLUMNS // len(look.bases))
    row = np.where(look.colours.any(axis=1, keepdims=True), look.colours, np.array(DARK_LAMP, np.uint8))[
        shown
    ]
    rows = np.tile(row, (3, 1, 1))
    rows[:, look.bases[shown] == UNKNOWN_CODE] = np.array([[UNKNOWN_LAMP], [UNKNOWN_STRIPE], [UNKNOWN_LAMP]])
    if len(row) <= _MOST_APART:
        rows = rows.repeat(_COLUMNS_EACH, axis=1)
        rows[:, _COLUMNS_EACH - 1 :: _COLUMNS_EACH] = 255
    file = io.BytesIO()
    Image.fromarray(rows).save(file, "PNG")
    return Swatch(len(look.bases), base64.b64encode(file.getvalue()).decode())


def _first_unblanked(scene: Scene, tick: int, following: int) -> int:
    """The first tick at which the frame is visible. Firmware often blanks the outputs while it latches."""
    activity, reasons = scene.device.activity, [gate.dark.note for gate in scene.device.chip.gates]
    rows = range(activity.row_at(tick), activity.row_at(following - 1) + 1)
    shown = (row for row in rows if activity.palette[activity.choices[row, 0]].note not in reasons)
    return max(tick, int(activity.ticks[next(shown, rows.start)]))
