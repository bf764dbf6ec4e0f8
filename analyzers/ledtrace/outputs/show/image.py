"""The picture of `show` as a PNG or a GIF.

The lamps are drawn once, as a map from each pixel to a slot. A frame then only gives each slot its colour.
"""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ledtrace.outputs.show.caption import state_words
from ledtrace.picture.lamps import (
    ASSUMED_CODE,
    BOARD,
    DARK_LAMP,
    UNKNOWN_CODE,
    UNKNOWN_LAMP,
    UNKNOWN_STRIPE,
    Bytes,
    Look,
)
from ledtrace.picture.places import Places
from ledtrace.picture.scene import Scene
from ledtrace.safe_text import printable

Slots = NDArray[np.int32]
# The look of each device, and the time in words.
Frame = tuple[Sequence[Look], str]

_NARROWEST, _WIDEST, _TALLEST = 640, 1000, 520
_NARROWEST_PITCH, _WIDEST_PITCH, _FEW_PLACES = 4, 48, 40
_MOST_PIXELS, _LONGEST_SIDE = 2_000_000, 12_000
# Below this pitch a lamp is a plain box: a rim would hide its colour and double the size of a GIF.
_ROUND_FROM = 7
# Issue trackers accept 10 MB. This leaves a margin, since the size is only estimated.
_MOST_GIF_BYTES = 7_000_000
_LONGEST_FRAME_S = 600  # the format allows 655 s
_GIF_PITCHES = (_WIDEST_PITCH, 12, 8, 6, 5, _NARROWEST_PITCH)
_MARGIN, _LABEL_ROOM, _CAPTION = 16, 32, 30
# The first slots are the shades of text, from the board's colour up. Then each lamp has four.
_SHADES = np.linspace(BOARD, (226, 230, 236), 8).astype(np.uint8)
_BODY, _RIM, _STRIPE, _CENTRE = _PARTS = range(4)


class Sheet:
    """The devices one below the other, each under its caption."""

    def __init__(self, scenes: Sequence[Scene], widest_pitch: int = _WIDEST_PITCH) -> None:
        self.scenes = scenes
        self._font = ImageFont.load_default(14)
        self._places = [scene.arrangement.places() for scene in scenes]
        firsts = np.cumsum([0, *(len(places.lamps) for places in self._places)]).tolist()
        boards = [
            _board(places, first, widest_pitch) for places, first in zip(self._places, firsts, strict=False)
        ]
        width = max(_NARROWEST, *(board.shape[1] + 2 * _MARGIN for board in boards))
        self._tops = np.cumsum(
            [_MARGIN // 2, *(_CAPTION + len(board) + _MARGIN for board in boards)]
        ).tolist()
        self._slots = np.zeros((self._tops[-1], width), np.int32)
        for top, board in zip(self._tops, boards, strict=False):
            self._slots[top + _CAPTION :, (width - board.shape[1]) // 2 :][: len(board), : board.shape[1]] = (
                board
            )

    def write_png(self, file: BinaryIO, looks: Sequence[Look], when: str) -> None:
        Image.fromarray(self._slot_colours(looks)[self._captioned(looks, when)]).save(file, "PNG")

    def write_gif(self, file: BinaryIO, frames: Iterator[Frame], seconds: Sequence[float]) -> None:
        timed = _timed((self._indexed(*frame) for frame in frames), seconds)
        next(timed).save(file, "GIF", save_all=True, append_images=timed, loop=0, optimize=False)

    def gif_bytes(self, frame: Frame) -> int:
        file = io.BytesIO()
        self.write_gif(file, iter([frame]), [1])
        return file.tell()

    def _indexed(self, looks: Sequence[Look], when: str) -> Image.Image:
        """Reduce only the slots' colours to a GIF's 256. That is fast, and exact if they all fit."""
        lamps, room = Image.fromarray(self._slot_colours(looks)[None, len(_SHADES) :]), 256 - len(_SHADES)
        lamps = lamps.quantize(
            room, Image.Quantize.MEDIANCUT if lamps.getcolors(room) else Image.Quantize.FASTOCTREE
        )
        indices = np.append(np.arange(len(_SHADES), dtype=np.uint8), np.asarray(lamps) + len(_SHADES))
        image = Image.fromarray(indices[self._captioned(looks, when)])
        palette = _SHADES.tobytes() + bytes(lamps.getpalette() or ())
        image.putpalette(palette.ljust(3 * 256, b"\0")[: 3 * 256])
        return image

    def _slot_colours(self, looks: Sequence[Look]) -> Bytes:
        pairs = zip(looks, self._places, strict=True)
        return _colours_of_slots([look.at_places(places.lamps) for look, places in pairs])

    def _captioned(self, looks: Sequence[Look], when: str) -> Slots:
        """The captions are written over those of the frame before."""
        for scene, look, top in zip(self.scenes, looks, self._tops, strict=False):
            text = printable(state_words(scene, look, when))
            text = text.replace(" assumed", " assumed (dotted)").replace(" unknown", " unknown (striped)")
            line = Image.new("L", (self._slots.shape[1], _CAPTION))
            # Pillow's own font has no µ.
            ImageDraw.Draw(line).text((_MARGIN, 4), text.replace("µ", "u"), 255, self._font)
            self._slots[top : top + _CAPTION] = np.asarray(line) // (256 // len(_SHADES))
        return self._slots


def write_film(
    file: BinaryIO, scenes: Sequence[Scene], frame_at: Callable[[int], Frame], seconds: Sequence[float]
) -> int:
    """Write a GIF within the size limit: first shrink the lamps, then drop frames. Return the count."""
    count = len(seconds)
    samples = [frame_at(count * part // 8) for part in (1, 3, 5, 7)]
    for pitch in _GIF_PITCHES:
        sheet = Sheet(scenes, pitch)
        fitting = _MOST_GIF_BYTES // max(map(sheet.gif_bytes, samples))
        if fitting >= count:
            break
    kept = np.linspace(0, count - 1, min(count, max(2, fitting))).round().astype(np.intp)
    sheet.write_gif(file, map(frame_at, kept.tolist()), np.add.reduceat(seconds, kept).tolist())
    return len(kept)


def _timed(images: Iterator[Image.Image], seconds: Sequence[float]) -> Iterator[Image.Image]:
    """Give each image its duration. Equal images become one here, where their total can be capped."""
    end_s, end_ms = 0.0, 0
    pairs = zip(images, seconds, strict=True)
    for _, run in groupby(pairs, key=lambda pair: pair[0].convert("RGB").tobytes()):
        (image, *_), lengths_s = zip(*run, strict=True)
        end_s += min(sum(lengths_s), _LONGEST_FRAME_S)
        # A GIF counts in hundredths of a second. Rounding the running total keeps errors from adding up.
        start_ms, end_ms = end_ms, 10 * round(100 * end_s)
        image.info["duration"] = end_ms - start_ms
        yield image


def _colours_of_slots(looks: Sequence[Look]) -> Bytes:
    colours, bases = np.vstack([look.colours for look in looks]), np.hstack([look.bases for look in looks])
    body = np.where(colours.any(axis=1, keepdims=True), colours, DARK_LAMP)
    body[bases == UNKNOWN_CODE] = UNKNOWN_LAMP
    parts = np.stack([body] * len(_PARTS), axis=1)
    parts[:, _RIM] = (body + BOARD) // 2
    parts[bases == UNKNOWN_CODE, _STRIPE] = UNKNOWN_STRIPE
    parts[bases == ASSUMED_CODE, _CENTRE] = np.where(body[bases == ASSUMED_CODE, 1:2] > 170, 70, 200)
    return np.vstack((_SHADES, parts.reshape(-1, 3))).astype(np.uint8)


def _pitch(width: float, height: float) -> float:
    """The pitch in pixels. It is a whole number for even gaps, unless the image would be too large."""
    widest = _WIDEST_PITCH if width * height <= _FEW_PLACES else _WIDEST_PITCH // 2
    suitable = int(np.clip(min(_WIDEST / width, _TALLEST / height), _NARROWEST_PITCH, widest))
    return min(suitable, math.sqrt(_MOST_PIXELS / width / height), _LONGEST_SIDE / max(width, height))


def _board(places: Places, first_lamp: int, widest_pitch: int) -> Slots:
    width, height = places.size
    pitch = min(widest_pitch, _pitch(width, height))
    left = _LABEL_ROOM if places.labels else 0
    labels = Image.new("L", (left + int(width * pitch) + 2, int(height * pitch) + 2))
    font, pen, last_y = ImageFont.load_default(11), ImageDraw.Draw(labels), -np.inf
    for x, y, text in sorted(places.labels, key=lambda label: label[1]):
        if y == last_y or (y - last_y) * pitch >= 14:
            pen.text((left + x * pitch - 4, max(5, y * pitch)), text, 170, font, anchor="rm")
            last_y = y
    board = np.asarray(labels).astype(np.int32) // (256 // len(_SHADES))
    sizes = np.rint(np.column_stack((places.widths, places.heights)) * pitch).clip(1).astype(np.intp)
    for across, down in np.unique(sizes, axis=0).tolist():
        lamps = np.flatnonzero((sizes == (across, down)).all(axis=1))
        xs, ys, parts = _stamp(across, down, pitch >= _ROUND_FROM)
        lefts = (left + places.x[lamps, None] * pitch - across / 2 + 0.5).astype(np.intp)
        tops = (places.y[lamps, None] * pitch - down / 2 + 0.5).astype(np.intp)
        board[tops + ys, lefts + xs] = len(_SHADES) + len(_PARTS) * (first_lamp + lamps[:, None]) + parts
    return board


def _stamp(width: int, height: int, is_round: bool) -> tuple[NDArray[np.intp], ...]:
    """The pixels of a box, perhaps with round ends, and the part of the lamp that each belongs to."""
    ys, xs = np.mgrid[:height, :width]
    radius = min(width, height) / 2
    beyond = [
        (np.abs(own + 0.5 - size / 2) - (size / 2 - radius)).clip(0)
        for own, size in ((xs, width), (ys, height))
    ]
    distances = np.hypot(*beyond)
    parts = np.select(
        [(distances > radius - 0.25) & is_round, distances < max(0.75, 0.32 * radius), (xs + ys) % 7 < 2],
        [_RIM, _CENTRE, _STRIPE],
        _BODY,
    )
    inside = (distances < radius + 0.25) | (not is_round)
    return xs[inside], ys[inside], parts[inside]
