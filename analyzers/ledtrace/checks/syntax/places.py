"""The path of a capture, and the globs that a board file uses to select captures."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from ledtrace.capture import Capture
from ledtrace.readers import Source, export_folder


@dataclass(frozen=True)
class Glob:
    """With no slash it matches a file name in any folder. With one, a path from the board's folder."""

    pattern: str
    line: int | None = None

    @property
    def is_name(self) -> bool:
        return "/" not in self.pattern

    def matches(self, place: Path, folder: Path) -> bool:
        if self.is_name:
            return _fits(place.name, self.pattern)
        wanted = Path(self.pattern)
        if wanted.is_absolute():
            return _parts_fit(place.parts, wanted.parts)
        # Only one of the two paths may contain a symbolic link, so also compare the resolved paths.
        pairs = (place, folder), (os.path.realpath(place), os.path.realpath(folder))
        try:
            return any(_parts_fit(Path(os.path.relpath(*pair)).parts, wanted.parts) for pair in pairs)
        except ValueError:  # on another drive
            return False


def _fits(name: str, pattern: str) -> bool:
    return name == pattern or (name != os.pardir and fnmatchcase(name, pattern))


def _parts_fit(parts: Sequence[str], patterns: Sequence[str]) -> bool:
    """`**` matches any number of folders. A pattern that matches a folder also matches its contents."""
    taken = {0}
    for pattern in patterns:
        if pattern == "**":
            taken = {end for start in taken for end in range(start, len(parts) + 1)}
            taken = {end for end in taken if os.pardir not in parts[end:]}
        else:
            taken = {start + 1 for start in taken if start < len(parts) and _fits(parts[start], pattern)}
    return any(os.pardir not in parts[end:] for end in taken)


def place_of(capture: "Source | Capture") -> Path | None:
    """The absolute path of a file, or of an export's folder. Standard input is `-` in the working folder."""
    if isinstance(capture, Capture):
        return place_of(capture.name) if os.path.exists(capture.name) else None
    if isinstance(capture, list | tuple):
        return place_of((export_folder(capture) or capture[0]) if capture[1:] else next(iter(capture), "-"))
    return Path(os.path.abspath(capture)) if isinstance(capture, str | os.PathLike) else None


def shortest(path: Path) -> str:
    """Make a path relative to the working folder, if it is inside it."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def source_name(source: Source) -> str:
    if isinstance(source, list | tuple):
        return ", ".join(map(str, source))
    return str(source) if isinstance(source, str | os.PathLike) else "VCDVCD object"
