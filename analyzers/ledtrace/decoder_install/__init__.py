"""Installs self-contained copies of the sigrok decoders. Each folder holds its own copy of the core."""

import os
import shutil
import zipfile
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path

from ledtrace.atomic import atomic_file
from ledtrace.decoder_install.contents import MARKER, STOCK_NAMESAKES, alias_of, folders_of
from ledtrace.decoder_install.sources import Files, write_files
from ledtrace.specs.registry import built_in_chips, chip_ids
from ledtrace.srd.folders import bundled_folder
from ledtrace_core.errors import SpecError, suggestion

__all__ = [
    "MARKER",
    "STOCK_NAMESAKES",
    "decoder_ids",
    "install",
    "installed_in",
    "is_foreign",
    "leftovers",
    "uninstall",
    "write_archive",
]


def decoder_ids(wanted: Sequence[str] = ()) -> list[str]:
    """The ids that are wanted, or all ids if none is named."""
    without_adapter = {id for id in built_in_chips() if not (bundled_folder() / id).is_dir()}
    known = sorted(set(chip_ids()) - without_adapter)
    for name in wanted:
        if name not in known:
            raise SpecError(
                f"no decoder {name!r}.{suggestion(name, known)} The decoders are {', '.join(known)}."
            )
    return list(dict.fromkeys(wanted)) or known


def installed_in(folder: Path) -> list[str]:
    return sorted(
        marker.parent.name for marker in folder.glob(f"*/{MARKER}") if not marker.parent.is_symlink()
    )


def is_foreign(folder: Path, name: str) -> bool:
    return os.path.lexists(folder / name) and name not in installed_in(folder)


def install(folder: Path, ids: Sequence[str], aliased: Collection[str] = ()) -> None:
    """Install all or none. A decoder in `aliased` uses only its alias, and leaves its id to another."""
    copies = _copies(ids, aliased)
    for name in copies:
        if is_foreign(folder, name):
            raise SpecError(
                f"{folder / name}: ledtrace did not install this, so nothing was changed. "
                "Move it away, or name only the other decoders."
            )
    # Do not use tempfile: on Windows, other users could not read what is created in its folder.
    scratch = folder / f".ledtrace-{os.urandom(4).hex()}"
    scratch.mkdir(parents=True)
    try:
        for name, files in copies.items():  # write everything first, in case the disk is full
            write_files(scratch / name, files)
        leaving = [(folder / name, scratch / f"{name}.old") for name in _folders_in(folder, ids)]
        _move_all(leaving + [(scratch / name, folder / name) for name in copies])
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Move all or none. Windows refuses to move a folder in which a program has a file open."""
    with ExitStack() as undo:
        for source, target in moves:
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def uninstall(folder: Path, ids: Sequence[str]) -> list[str]:
    """Remove the folders that ledtrace installed, and return their names."""
    removed = _folders_in(folder, ids)
    for name in removed:
        shutil.rmtree(folder / name)
    return removed


def leftovers(folder: Path, ids: Sequence[str]) -> list[str]:
    """Our folders that belong to none of these decoders."""
    return sorted(set(installed_in(folder)) - set(_folders_in(folder, ids)))


def write_archive(path: Path, ids: Sequence[str]) -> None:
    """The archive holds only the folders, because sigrok loads every entry of its folder as a decoder."""
    copies = _copies(ids, ())
    with atomic_file(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, files in copies.items():
            for member, content in files.items():
                entry = zipfile.ZipInfo(f"{name}/{member}")
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _copies(ids: Sequence[str], aliased: Collection[str]) -> dict[str, Files]:
    return {name: files for id in ids for name, files in folders_of(id, id in aliased).items()}


def _folders_in(folder: Path, ids: Sequence[str]) -> list[str]:
    names = {*ids, *map(alias_of, ids)}
    return [name for name in installed_in(folder) if name in names]
