"""Expand files, folders, globs or a board file into a list of captures, in a stable order."""

import glob
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import TypeVar

from ledtrace.checks.board import BOARD_NAME, Board
from ledtrace.checks.syntax.places import Glob, place_of, shortest
from ledtrace.readers import Source, export_folder, group_sources, is_capture

# A file with one of these suffixes must fail the run if it is empty or damaged. It must not be skipped.
_CAPTURE_SUFFIXES = (".sr", ".vcd", ".sal", ".dsl", ".fst", ".ghw", ".ols", ".vcd.gz")


@dataclass(frozen=True)
class Missing:
    """A command-line argument that matches no capture."""

    name: str
    message: str


Item = TypeVar("Item", bound="Source | Missing")


def expand(arguments: Sequence[str]) -> list[Source | Missing]:
    found: list[Source | Missing] = []
    for argument in group_sources(dict.fromkeys(arguments)):
        found += _expand(argument) if isinstance(argument, str) else [argument]
    return _without_duplicates(found)


def _expand(argument: str) -> Sequence[Source | Missing]:
    if os.path.isdir(argument):
        problem = "is a folder with no capture in it. Name a capture file, or the folder that holds them"
        sources = list(_walk(argument))
    elif _has_wildcard(argument) and not os.path.lexists(argument):
        problem = "matches no capture. Check the pattern and the working folder"
        paths = sorted(glob.glob(argument, recursive=True))
        sources = _captures(path for path in paths if not os.path.isdir(path))
        sources += [source for path in paths if os.path.isdir(path) for source in _walk(path)]
    else:
        return [argument]
    return sources or [Missing(argument, f"{argument}: {problem}.")]


def board_captures(board: Board) -> list[Source]:
    """Return the captures that the board's `captures` key lists.

    The default is all in or below its folder.
    """
    return _without_duplicates(_listed(board, board.captures))


def takes_all(board: Board, checked: Sequence[Source]) -> bool:
    """Return whether the board has captures and all of them are in `checked`."""
    places, found = set(map(place_of, checked)), False
    for source in _listed(board, board.captures):
        if place_of(source) not in places:
            return False
        found = True
    return found


def lists_any(board: Board, wanted: Glob) -> bool:
    """Whether one of the board's captures matches a glob."""
    return any(board.picks(board.captures, place_of(source)) for source in _listed(board, [wanted]))


def _listed(board: Board, globs: Sequence[Glob]) -> Iterator[Source]:
    def wanted(path: Source) -> bool:
        return board.picks(globs, place_of(path))

    for root in dict.fromkeys(_root(board.folder, each) for each in globs) or [board.folder]:
        yield from filter(wanted, _walk(shortest(root), wanted, skip_other_boards=True))


def _root(folder: Path, pattern: Glob) -> Path:
    """Return the deepest folder that contains everything that the pattern can match."""
    plain = (
        []
        if pattern.is_name
        else takewhile(lambda part: not _has_wildcard(part), Path(pattern.pattern).parts)
    )
    root = Path(os.path.normpath(folder.joinpath(*plain)))
    return root.parent if os.path.isfile(root) else root


def _walk(
    top: str, wanted: Callable[[str], bool] = lambda _: True, skip_other_boards: bool = False
) -> Iterator[Source]:
    unlistable: list[OSError] = []
    for folder, subfolders, files in os.walk(top, onerror=unlistable.append):
        subfolders[:] = [
            name
            for name in sorted(subfolders)
            if not name.startswith(".")
            and not (skip_other_boards and os.path.isfile(os.path.join(folder, name, BOARD_NAME)))
        ]
        paths = (str(Path(folder, name)) for name in sorted(files) if not name.startswith("."))
        yield from _captures(paths if wanted(folder) else filter(wanted, paths))
    yield from (error.filename for error in unlistable if isinstance(error, PermissionError))


def _captures(paths: Iterable[str]) -> list[Source]:
    """Return the captures among these paths. A Saleae export is named by its folder."""
    files = [path for path in paths if path.lower().endswith(_CAPTURE_SUFFIXES) or is_capture(path)]
    return [(isinstance(each, list) and export_folder(each)) or each for each in group_sources(files)]


def _has_wildcard(text: str) -> bool:
    return any(wildcard in text for wildcard in "*?[")


def _without_duplicates(found: Iterable[Item]) -> list[Item]:
    firsts: dict[object, Item] = {}
    for each in found:
        firsts.setdefault(each if isinstance(each, Missing) else place_of(each), each)
    return list(firsts.values())
