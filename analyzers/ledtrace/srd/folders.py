"""Where sigrok decoders are kept."""

import os
import sys
from pathlib import Path

import ledtrace_core

_TAIL = Path("libsigrokdecode", "decoders")


def bundled_folder() -> Path:
    """Return the folder of ledtrace's own decoders.

    In a clone it also contains `ledtrace_core`, which is not one.
    """
    in_wheel = Path(__file__).parent.parent / "_decoders"
    beside_core = Path(ledtrace_core.__file__).parent.parent
    # An installed core lies in site-packages, whose other packages must never be loaded as decoders.
    is_clone = Path(__file__).resolve().is_relative_to(beside_core.resolve().parent / "analyzers")
    return beside_core if is_clone else in_wheel


def user_folder() -> Path:
    """Where PulseView and sigrok-cli look for this user's decoders; it need not exist."""
    if data_home := os.environ.get("XDG_DATA_HOME"):  # GLib honours it on every system
        return Path(data_home) / _TAIL
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local") / _TAIL
    return Path.home() / ".local" / "share" / _TAIL


def system_folders() -> list[Path]:
    """Where installers and package managers put the stock decoders; they need not exist."""
    shares = _listed_in("XDG_DATA_DIRS")
    if sys.platform == "win32":
        shares += _listed_in("PROGRAMDATA")
        for programs in _listed_in("PROGRAMFILES") + _listed_in("PROGRAMFILES(X86)"):
            shares += [programs / "sigrok" / program / "share" for program in ("PulseView", "sigrok-cli")]
    else:
        shares += [Path("/usr/local/share"), Path("/usr/share")]
    if sys.platform == "darwin":
        shares += [Path("/opt/homebrew/share"), Path("/opt/local/share")]
        shares.append(Path("/Applications/PulseView.app/Contents/share"))
    return [share / _TAIL for share in shares]


def search_folders(*, with_path_variable: bool = False) -> list[Path]:
    """Return the folders that exist, highest priority first.

    ledtrace's own decoders come before an installed copy, which may be out of date.
    """
    folders = [bundled_folder()]
    if with_path_variable:
        folders += reversed(_listed_in("SIGROKDECODE_PATH"))  # libsigrokdecode prefers later entries
    if chosen := os.environ.get("SIGROKDECODE_DIR"):
        folders.append(Path(chosen))
    folders += [user_folder(), *system_folders()]
    return [folder for folder in dict.fromkeys(folders) if os.path.isdir(folder)]


def _listed_in(variable: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
