"""One-line descriptions of errors in a decoder, and the log that collects them."""

import traceback
from collections.abc import Callable
from pathlib import Path

from ledtrace.safe_text import printable
from ledtrace_core.errors import LedtraceError

# If a decoder calls sys.exit(), that is an error in the decoder. It must not end ledtrace.
DECODER_FAILURES = (Exception, SystemExit)


class DecoderError(LedtraceError):
    """A decoder cannot be loaded, raised an exception, or gave output that libsigrokdecode rejects."""


def describe(error: BaseException) -> str:
    """Describe the exception, with the innermost line of the decoder's code that led to it."""
    text = f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
    if not isinstance(error, SyntaxError):  # a SyntaxError already includes its location
        text += place(traceback.extract_tb(error.__traceback__))
    return printable(text)


def place(frames: traceback.StackSummary) -> str:
    """Return the location of the innermost frame that is not in the shim or the import system."""
    for frame in reversed(frames):
        folder = Path(frame.filename).parent
        is_importer = frame.filename.startswith("<frozen") or folder.name == "importlib"
        if folder != Path(__file__).parent and not is_importer:
            return f" ({frame.filename}, line {frame.lineno})"
    return ""


class Log:
    """libsigrokdecode continues after an error in a decoder.

    So does the shim, which raises the first error at the end.
    """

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
        """Record an error.

        `message` is called only for the first one, because finding its source line is slow.
        """
        self._first_fault = self._first_fault or (printable(message()), cause)
        self._fault_count += 1

    def raise_first_fault(self) -> None:
        if self._first_fault:
            message, cause = self._first_fault
            more = f"; the first of {self._fault_count} faults" if self._fault_count > 1 else ""
            raise DecoderError(message + more) from cause
