"""Copies of our sigrok decoders that stand alone: each folder holds its own core."""

import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import ledtrace_core
from ledtrace.atomic import atomic_file
from ledtrace.srd.folders import bundled_folder
from ledtrace_core.errors import SpecError, suggestion

CORE = Path(ledtrace_core.__file__).parent
# Only a folder that holds this file is ever replaced or removed.
MARKER = "installed-by-ledtrace.txt"


def decoder_ids(wanted: Sequence[str] = ()) -> list[str]:
    """Those wanted, or all."""
    adapters = bundled_folder().glob("*/__init__.py")
    known = sorted(adapter.parent.name for adapter in adapters if adapter.parent.name != CORE.name)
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


def install(folder: Path, ids: Sequence[str]) -> None:
    ours = installed_in(folder)
    for name in ids:
        if name not in ours and os.path.lexists(folder / name):
            raise SpecError(
                f"{folder / name}: ledtrace did not install this, so nothing was changed. "
                "Move it away, or name only the other decoders."
            )
    folder.mkdir(parents=True, exist_ok=True)
    # Written in full first, so that a full disk leaves the installed ones as they were.
    with tempfile.TemporaryDirectory(prefix=".ledtrace-", dir=folder) as scratch:
        for name in ids:
            for path, content in _files(name):
                draft = Path(scratch, path)
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(content)
        for name in ids:
            if name in ours:
                (folder / name).rename(Path(scratch, f"{name}.old"))
            Path(scratch, name).rename(folder / name)


def uninstall(folder: Path, ids: Sequence[str]) -> list[str]:
    """Returns those of `ids` that were ours to remove."""
    removed = [name for name in installed_in(folder) if name in ids]
    for name in removed:
        shutil.rmtree(folder / name)
    return removed


def write_archive(path: Path, ids: Sequence[str]) -> None:
    """It holds the folders and nothing else, since sigrok takes every entry of its folder for a decoder."""
    with atomic_file(path) as stream, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ids:
            for member, content in _files(name):
                entry = zipfile.ZipInfo(member)
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _files(name: str) -> Iterator[tuple[str, bytes]]:
    adapter = (bundled_folder() / name / "__init__.py").read_bytes()
    yield f"{name}/__init__.py", adapter.replace(b"\nfrom ledtrace_core", b"\nfrom .ledtrace_core")
    note = f"ledtrace {ledtrace_core.__version__} (MIT licence). An upgrade replaces this whole folder.\n"
    yield f"{name}/{MARKER}", note.encode()
    for source in sorted(CORE.rglob("*.py")):
        yield f"{name}/{source.relative_to(CORE.parent).as_posix()}", source.read_bytes()
