"""Import from decoder folders without side effects on the rest of the process.

Decoders have names such as `can` and `common`, which other packages have too. So their folders never
join `sys.path`, and their modules are in `sys.modules` only while decoders load and run.
"""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType

# These are never imported from a decoder folder, because ledtrace itself is using them.
_RESERVED = {"ledtrace", "ledtrace_core", "numpy", "sigrokdecode", "__main__", *sys.stdlib_module_names}
HIDDEN = "~"


def importables(folders: Sequence[Path]) -> dict[str, Path]:
    """Map each top-level package or module name to its path.

    If an earlier folder has the same name, `HIDDEN` is appended.
    """
    found: dict[str, Path] = {}
    for folder in folders:
        for entry in sorted(folder.absolute().glob("*")):
            name = entry.name.removesuffix(".py")
            is_python = entry.suffix == ".py" or os.path.isfile(entry / "__init__.py")
            if is_python and "." not in name and name not in _RESERVED:
                while name in found:
                    name += HIDDEN
                found[name] = entry
    return found


class _Finder:
    def __init__(self, places: dict[str, Path]) -> None:
        self._places = places

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._places:
            return None
        place = self._places[name]
        return spec_from_file_location(name, place / "__init__.py" if place.is_dir() else place)


@contextmanager
def importing_from(places: dict[str, Path]) -> Iterator[None]:
    """Inside the `with` block, these names import from these paths, even if they were already imported."""

    def take_out() -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] in places}

    finder = _Finder(places)
    set_aside = take_out()
    PathFinder.invalidate_caches()  # a test may have written its decoder a moment ago
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        take_out()
        sys.modules.update(set_aside)
