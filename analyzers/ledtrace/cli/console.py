"""What standard output supports, on each operating system. Every command loads this, so it imports little."""

import errno
import os
import sys

_ENABLE_PROCESSED_OUTPUT = 0x1
_ENABLE_VIRTUAL_TERMINAL_PROCESSING = 0x4


def enable_escapes() -> bool:
    """Return whether standard output is a terminal that understands ANSI escape sequences.

    A classic Windows console prints them as text until a program turns them on, and click does not do that.
    """
    if not sys.stdout.isatty() or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        kernel32, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        console = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
        wanted = _ENABLE_PROCESSED_OUTPUT | _ENABLE_VIRTUAL_TERMINAL_PROCESSING
        is_console = kernel32.GetConsoleMode(console, ctypes.byref(mode))
        return bool(is_console and kernel32.SetConsoleMode(console, mode.value | wanted))
    return True


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as EINVAL. An invalid path gives EINVAL too, with its name."""
    is_windows_pipe = os.name == "nt" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or is_windows_pipe
