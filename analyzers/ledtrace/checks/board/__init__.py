"""The board file, `ledtrace.toml`: a board's devices, what its LEDs should do, and what is waived."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from ledtrace.capture import Capture
from ledtrace.checks.board.model import Board
from ledtrace.checks.syntax.places import place_of, shortest
from ledtrace.readers import Source

__all__ = ["BOARD_NAME", "Board", "BoardChoice", "choose_board", "find_board", "load_board", "nearest_board"]

BOARD_NAME = "ledtrace.toml"

BoardChoice: TypeAlias = Board | str | os.PathLike[str] | None


def load_board(path: str | os.PathLike[str]) -> Board:
    """Load the whole file, with the entries for all of its captures."""
    from ledtrace.checks.board.parse import parse_board
    from ledtrace.checks.syntax.toml_file import read_toml

    return parse_board(read_toml(os.fspath(path)))


def nearest_board(place: Path) -> str | None:
    """Find the board file in a folder, next to a file, or in the nearest parent folder."""
    found = (folder / BOARD_NAME for folder in (place, *place.parents))
    return next((shortest(path) for path in found if os.path.isfile(path)), None)


def find_board(capture_path: "Source | Capture", explicit_path: BoardChoice = None) -> Board | None:
    """Load the named board file, or else the nearest. Keep only the entries for this capture."""
    place = place_of(capture_path)
    chosen = explicit_path if explicit_path is not None or place is None else nearest_board(place)
    if chosen is None:
        return None
    return (chosen if isinstance(chosen, Board) else load_board(chosen)).for_capture(place)


def choose_board(capture: "Source | Capture", specs: Sequence[object], named: BoardChoice) -> Board | None:
    """If there are specs, use a board file only if the user named it."""
    return None if specs and named is None else find_board(capture, named)
