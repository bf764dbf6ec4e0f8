"""The files that a capture was read from."""

import hashlib
from pathlib import Path

from ledtrace.capture import Capture
from ledtrace.readers import is_capture


def capture_files(capture: Capture) -> list[Path]:
    """None for a pipe, or for a capture that was built in memory."""
    whole = Path(capture.name)
    try:
        if whole.is_file():
            return [whole]
        if whole.is_dir():
            return [path for path in sorted(whole.iterdir()) if path.is_file() and is_capture(path)]
    except OSError:
        pass  # the names of several files together can be too long for one
    return [Path(name) for name in capture.name.split(", ") if is_capture(name)]


def sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"cannot be read: {error.strerror}"
