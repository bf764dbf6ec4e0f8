"""Find the files that form one capture: a Saleae export, or an oscilloscope's one file per channel."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ledtrace.capture import Capture

from .shared.problems import Unreadable
from .shared.request import Request

FilePath = str | os.PathLike[str]

SALEAE_MAGIC = b"<SALEAE>"

# F0000CH1.CSV, boot_ch2.csv, C1Trace00000.txt and scope_0_1.csv; but not bench1.csv or i2c1.csv.
_CHANNEL_IN_NAME = re.compile(
    r"(?:(?<![A-Za-z])(?i:ch|chan|channel)[ _-]?|(?<![A-Z])C[Hh]"
    r"|(?<![A-Za-z0-9])[Cc]|^scope_[0-9]+_)([1-8])(?![0-9])"
)


def group_files(paths: Iterable[FilePath], one_capture: bool) -> list[list[FilePath]]:
    """Return the groups, in the order of their first files."""
    files = list(paths)
    candidates: dict[object, list[int]] = {}
    for index, path in enumerate(map(Path, files)):
        folder = path.absolute().parent
        if is_saleae_file(path):
            key: object = folder
        else:
            key = "all" if one_capture else (folder, _without_channel(path) or index)
        candidates.setdefault(key, []).append(index)
    groups = []
    for key, indices in candidates.items():
        own = [Path(files[index]) for index in indices]
        is_one = len(own) == 1 or isinstance(key, Path) or _are_channels_of_one(own, one_capture)
        groups += [indices] if is_one else [[index] for index in indices]
    return [[files[index] for index in indices] for indices in sorted(groups)]


def read_group(paths: Sequence[Path], request: Request) -> Capture:
    if any(map(is_saleae_file, paths)):
        from .saleae.export import read_saleae_export

        return read_saleae_export(list(paths), request)

    from .table.per_channel import read_per_channel

    return read_per_channel(paths, list(map(_channel_number, paths)), request)


def group_in(folder: Path) -> list[Path]:
    """The files of the folder's Saleae export, or of its only set of channels."""
    files = sorted(folder.iterdir())
    if export := list(filter(is_saleae_file, files)):
        return export
    groups = [group for group in group_files(files, one_capture=False) if len(group) > 1]
    if len(groups) != 1:
        raise Unreadable(
            "is a folder with no Saleae binary export in it, and no set of channel files from one capture. "
            "Name a capture file"
        )
    return list(map(Path, groups[0]))


def export_folder(files: Iterable[FilePath]) -> str | None:
    """Return the folder that names a Saleae export. Return None for other files, which may share a folder."""
    first = next(map(Path, files), None)
    return str(first.parent) if first and is_saleae_file(first) else None


def is_saleae_file(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(SALEAE_MAGIC)) == SALEAE_MAGIC
    except OSError:
        return False


def _without_channel(path: Path) -> tuple[str, str] | None:
    match = _last_channel(path)
    return match and (path.name[: match.start(1)], path.name[match.end(1) :])


def _channel_number(path: Path) -> int | None:
    match = _last_channel(path)
    return int(match[1]) if match else None


def _last_channel(path: Path) -> re.Match[str] | None:
    return next(reversed(list(_CHANNEL_IN_NAME.finditer(path.name))), None)


def _are_channels_of_one(paths: list[Path], is_meant: bool) -> bool:
    """Return whether the files are the channels of one capture.

    If the user says so (`is_meant`), any mismatch is reported later, when they are read. Otherwise they must
    be readable together.
    """
    if len({path.absolute() for path in paths}) < len(paths) or not all(map(os.path.isfile, paths)):
        return False

    from .table.per_channel import are_different_channels

    try:
        if not are_different_channels(paths, [None if is_meant else _channel_number(path) for path in paths]):
            return False
        return is_meant or bool(read_group(paths, Request("")))
    except (OSError, MemoryError, Unreadable):
        return False
