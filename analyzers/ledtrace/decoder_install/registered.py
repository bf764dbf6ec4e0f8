"""A chip that another package registers. A host cannot see pip's packages, so its decoder gets a copy."""

import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ledtrace.decoder_install.sources import CORE, Files, with_relative_imports, write_files
from ledtrace.specs.registry import entry_point, find_chip
from ledtrace_core.errors import SpecError

_ADAPTER = """{help!r}

import {module} as module
from ledtrace_core.sigrok.decoder import decoder_for

Decoder = decoder_for(module.{attribute})
"""

_TRIAL = """
import sys, types
sys.modules["sigrokdecode"] = types.SimpleNamespace(Decoder=object)
sys.path.insert(0, sys.argv[1])
import trial
"""


def adapter_for(id: str) -> str:
    chip, entry = find_chip(id), entry_point(id)
    if not re.fullmatch(r"[\w-]+", id):
        raise SpecError(f"chip {id}: a decoder's id names its folder. Use only letters, digits, _ and -.")
    return _ADAPTER.format(help=chip.title, module=entry.module, attribute=entry.attr)


def own_files(id: str) -> Files:
    """The package or module that holds the chip, and any other that was installed with it."""
    entry = entry_point(id)
    listed = (entry.dist and entry.dist.files) or ()
    tops = {path.parts[0].removesuffix(".py") for path in listed if path.suffix == ".py"}
    tops = {top for top in tops if top.isidentifier()} | {entry.module.partition(".")[0]}
    files = {name: path.read_bytes() for top in sorted(tops) for name, path in _files_of(top)}
    for name in files:
        if name.endswith(".py"):
            with suppress(SyntaxError):  # for example, a template that nothing imports
                files[name] = with_relative_imports(files[name], {CORE, *tops}, name.count("/") + 1)
    return files


def _files_of(top: str) -> Iterator[tuple[str, Path]]:
    spec = importlib.util.find_spec(top)
    if spec is None:
        return
    if spec.submodule_search_locations is None and spec.origin:
        yield os.path.basename(spec.origin), Path(spec.origin)
    for folder in spec.submodule_search_locations or ():
        for path in sorted(Path(folder).rglob("*")):
            if path.is_file() and path.parent.name != "__pycache__":
                yield f"{top}/{path.relative_to(folder).as_posix()}", path


def require_standing_alone(id: str, files: Files) -> None:
    """Import the copy in a Python that has no packages, because a host silently drops a broken decoder."""
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch, "trial"), files)
        command = [sys.executable, "-ISB", "-X", "utf8", "-c", _TRIAL, scratch]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2]
        raise SpecError(
            f"chip {id} does not load as a decoder: {cause}. "
            "It may import only the standard library, ledtrace_core and its own package."
        )
