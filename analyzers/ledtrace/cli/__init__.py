"""The command line. Each command is a module here, loaded only when it is used."""

import atexit
import errno
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from ledtrace.cli.console import enable_escapes, is_closed_pipe
from ledtrace.safe_text import printable
from ledtrace_core import __version__
from ledtrace_core.errors import LedtraceError, suggestion

COMMANDS = (
    "info",
    "decode",
    "currents",
    "show",
    "check",
    "watch",
    "report",
    "diff",
    "init",
    "chips",
    "pd",
    "install-decoders",
)


class BadInput(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise click.UsageError(f"no command {cmd_name!r}.{suggestion(cmd_name, COMMANDS)}", ctx)
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        command.short_help = (command.help or "").partition("\n")[0]  # else click cuts it off
        return command

    def main(self, args: Sequence[str] | None = None, *more: Any, **options: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # Windows would write to a pipe or a file in a code page, which has no ≥ or Ω.
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
        # The collector's search at exit is a seventh of a small check's time. Only a user's decoder can
        # have left a file for it to close.
        if args is None and sys.argv[1:2] != ["pd"]:
            atexit.register(gc.freeze)
        if args is None and sys.argv[1:2] == ["check"]:
            # On Windows click stands in for the shell, but `check` must see a glob to keep only its captures.
            args = [_without_variables(word) if os.name == "nt" else word for word in sys.argv[1:]]
        return super().main(args, *more, **options)

    def invoke(self, ctx: click.Context) -> Any:
        # NumPy's linear algebra is never used, and starting its threads takes longer than a small check.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Results are long lists with no cycles, which the collector would search again and again.
        gc.set_threshold(200_000)
        if (sys.stdout.isatty() and not enable_escapes()) or os.environ.get("NO_COLOR"):
            ctx.color = False
        try:
            return super().invoke(ctx)
        except LedtraceError as error:
            raise BadInput(printable(str(error))) from None
        except OSError as error:
            if is_closed_pipe(error):  # the reader has seen enough; for EPIPE, click ends quietly
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None
            raise BadInput(printable(f"{error.filename or 'output'}: {error.strerror or error}.")) from None
        except MemoryError:
            raise BadInput("out of memory. Export a shorter stretch of the capture.") from None


def _without_variables(word: str) -> str:
    return os.path.expandvars(os.path.expanduser(word))


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="ledtrace")
def main() -> None:
    """Read a logic capture of an LED driver: what was sent, the LED currents, and the timing verdicts.

    Exit code 0 means passed, 1 that a check failed, 2 bad input or usage.
    """
