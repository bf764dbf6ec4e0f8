"""What goes wrong inside a decoder, told in one line."""

import traceback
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
