"""Find and load decoders by id."""

import importlib
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ledtrace_core.errors import SpecError, suggestion

from .declaration import Declaration, declaration_of
from .errors import DECODER_FAILURES, DecoderError, describe
from .folders import bundled_folder, search_folders
from .imports import HIDDEN, importables, importing_from
from .module import Host, installed

Folders = Iterable[str | os.PathLike[str]]


class Library:
    """The available decoders. It is valid only inside the `with` block of `open_library`."""

    def __init__(self, host: Host, packages: dict[str, Path], preferred_folders: list[Path]) -> None:
        self.host = host
        self._packages = packages
        self._visible = [name for name in packages if not name.endswith(HIDDEN)]
        self._preferred_folders = preferred_folders

    def find(self, wanted: str, stacked: bool) -> Declaration:
        """Find a decoder.

        Above another decoder, sigrok's packet decoder is used even if one of ours has the same id.
        """
        found = self._find_visible(wanted)
        return (stacked and self._hidden_stacker(found)) or found

    def _hidden_stacker(self, found: Declaration) -> Declaration | None:
        hidden = [name for name in self._packages if name.startswith(found.id + HIDDEN)]
        same_name = self._loading(hidden if found.reads_signals else ())
        return next((each for each in same_name if each.id == found.id and not each.reads_signals), None)

    def _find_visible(self, wanted: str) -> Declaration:
        """Return the decoder with this id, or else the one in the folder of this name."""
        # A folder is usually named after its id, so most searches need not import the stock decoders.
        preferred = [name for name in self._visible if self._packages[name].parent in self._preferred_folders]
        if wanted not in preferred and (found := self._first_with_id(wanted, preferred)):
            return found
        named = self._load(wanted) if wanted in self._packages else None
        if named and named.id == wanted:
            return named
        if found := self._first_with_id(wanted, self._visible) or named:
            return found
        decoders, failures = self.everything()
        hint = suggestion(wanted, [decoder.id for decoder in decoders])
        hint += f" {len(failures)} could not be loaded." if failures else ""
        raise SpecError(
            f"no decoder {wanted!r}.{hint} List them with `ledtrace pd -L`; "
            "set SIGROKDECODE_DIR to search another folder."
        )

    def everything(self) -> tuple[list[Declaration], list[DecoderError]]:
        """Return all decoders, sorted by id, and the errors of those that did not load."""
        by_id: dict[str, Declaration] = {}
        failures = []
        for name in self._visible:
            try:
                if declaration := self._load(name):
                    by_id.setdefault(declaration.id, declaration)
            except DecoderError as error:
                failures.append(error)
        pairs = [(by_id[key], self._hidden_stacker(by_id[key])) for key in sorted(by_id)]
        return [each for pair in pairs for each in pair if each], failures

    def _first_with_id(self, wanted: str, names: Iterable[str]) -> Declaration | None:
        return next((each for each in self._loading(names) if each.id == wanted), None)

    def _loading(self, names: Iterable[str]) -> Iterator[Declaration]:
        for name in names:
            with suppress(DecoderError):  # a search ignores decoders that do not load
                if declaration := self._load(name):
                    yield declaration

    def _load(self, name: str) -> Declaration | None:
        """Load a decoder. Return None for a helper package, such as `common`."""
        path = self._packages[name]
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*invalid escape sequence")  # several stock decoders
                package = importlib.import_module(name)
        except DECODER_FAILURES as error:
            raise DecoderError(f"{path}: cannot import this decoder: {describe(error)}") from error
        if hasattr(package, "Decoder"):
            return declaration_of(package.Decoder, self.host, str(path))
        if (path / "pd.py").exists():
            raise DecoderError(f"{path}: __init__.py offers no Decoder. Add `from .pd import Decoder`.")
        return None


@contextmanager
def open_library(host: Host, folders: Folders = ()) -> Iterator[Library]:
    """Load and run decoders within the block. `folders` are searched before all the usual ones."""
    if isinstance(folders, str | os.PathLike):
        folders = [folders]
    given = [Path(folder).absolute() for folder in folders]
    for folder in given:
        if not folder.is_dir():
            raise SpecError(f"{folder}: no such folder. Name the folder that contains the decoders' folders.")
    places = importables(given + search_folders(with_path_variable=host.reads_path_variable))
    packages = {name: path for name, path in places.items() if path.is_dir()}
    with installed(host), importing_from(places):
        yield Library(host, packages, [*given, bundled_folder().absolute()])
