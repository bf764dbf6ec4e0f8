"""What goes wrong inside a decoder, told in one line, and the log that gathers it."""

import traceback
from collections.abc import Callable
from pathlib import Path

from ledtrace.safe_text import printable
from ledtrace_core.errors import LedtraceError

# A decoder that calls sys.exit() has failed; it has not ended our program.
DECODER_FAILURES = (Exception, SystemExit)


class DecoderError(LedtraceError):
    """A decoder cannot be loaded, raised an exception, or put something that the host would refuse."""


def describe(error: BaseException) -> str:
    """The exception, and the innermost line of the decoder's code that led to it."""
    text = f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
    if not isinstance(error, SyntaxError):  # that one names its own place
        text += place(traceback.extract_tb(error.__traceback__))
    return printable(text)


def place(frames: traceback.StackSummary) -> str:
    """The innermost of `frames` that is neither the shim nor the import system."""
    for frame in reversed(frames):
        folder = Path(frame.filename).parent
        is_importer = frame.filename.startswith("<frozen") or folder.name == "importlib"
        if folder != Path(__file__).parent and not is_importer:
            return f" ({frame.filename}, line {frame.lineno})"
    return ""


class Log:
    """The host carries on after a decoder's fault. So do we, and raise the first one at the end."""

    def __init__(self, on_warning: Callable[[str], None]) -> None:
        self._on_warning = on_warning
        self._warned: set[str] = set()
        self._first_fault: tuple[str, BaseException | None] | None = None
        self._fault_count = 0

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._on_warning(printable(message))

    def fault(self, message: Callable[[], str], cause: BaseException | None = None) -> None:
        """`message` is called for the first fault only: finding its line in the source is slow."""
        self._first_fault = self._first_fault or (printable(message()), cause)
        self._fault_count += 1

    def raise_first_fault(self) -> None:
        if self._first_fault:
            message, cause = self._first_fault
            more = f"; the first of {self._fault_count} faults" if self._fault_count > 1 else ""
            raise DecoderError(message + more) from cause
