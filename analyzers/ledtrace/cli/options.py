"""The flags that several commands share."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from ledtrace.api import Limits
from ledtrace.capture.axis import END, Time, exact_seconds
from ledtrace.results.outcome import FAIL_ON
from ledtrace_core.errors import SpecError, suggestion
from ledtrace_core.options import SAMPLERATE, Integer

Command = TypeVar("Command", bound=Callable[..., Any])


def parsed_by(parse: Callable[[Any], object]) -> Callable[[click.Context, click.Parameter, Any], object]:
    """Return a click callback that parses a value, and names the flag in its errors."""

    def callback(_: click.Context, parameter: click.Parameter, typed: Any) -> object:
        try:
            return None if typed is None else parse(typed)
        except SpecError as error:
            raise SpecError(f"{parameter.opts[-1]}: {error}") from None

    return callback


def time_or_end(text: str) -> Time:
    return END if text.strip().lower() == END else exact_seconds(text)


def _limits(assignments: tuple[str, ...]) -> Limits:
    names = [field.name.replace("_", "-") for field in fields(Limits)]
    values = {}
    for assignment in assignments:
        name, _, number = assignment.partition("=")
        if name.replace("_", "-") not in names:
            raise SpecError(f"no limit {name!r}.{suggestion(name, names)} The limits are {', '.join(names)}.")
        values[name.replace("-", "_")] = Integer(name, "", "", 1, 2**62).parse(number)
    return Limits(**values)


def _stacked(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def format_option(*more: str) -> Callable[[Command], Command]:
    choices = click.Choice(["text", "json", "csv", *more], case_sensitive=False)
    return click.option(
        "--format", "format_name", type=choices, default="text", show_default=True, help="Output format."
    )


def table_option(*names: str) -> Callable[[Command], Command]:
    return click.option(
        "--table", "table_name", type=click.Choice(names), help="The table to print with --format csv."
    )


def capture_argument(command: Command) -> Command:
    """Add the CAPTURE argument. One capture may consist of several files, as a Saleae binary export does."""
    return click.argument("files", metavar="CAPTURE", nargs=-1, required=True)(command)


def reading_options(command: Command) -> Command:
    """Add the parameters `samplerate_hz` and `limits`."""
    return _stacked(
        click.option(
            "--samplerate",
            "samplerate_hz",
            metavar="RATE",
            callback=parsed_by(SAMPLERATE.parse),
            help="Sample rate, such as 24MHz, for a capture that does not state its own.",
        ),
        click.option(
            "--limit",
            "limits",
            metavar="NAME=N",
            multiple=True,
            callback=parsed_by(_limits),
            help="Raise a size limit, if a capture is rejected as too large.",
        ),
    )(command)


def chip_option(command: Command) -> Command:
    """Add the parameter `specs`."""
    return click.option(
        "-c",
        "--chip",
        "specs",
        metavar="SPEC",
        multiple=True,
        help="A device, such as mbi1009:rext=3.6k:clk=D0. Repeat the flag for more devices.",
    )(command)


def board_option(command: Command) -> Command:
    """Add the parameter `board`."""
    return click.option(
        "--board",
        "board",
        metavar="FILE",
        help="The board file. "
        "Without -c, the default is the nearest ledtrace.toml in or above the capture's folder.",
    )(command)


def analysis_options(command: Command) -> Command:
    """Add a parameter for each field of `cli.loading.Setup`."""
    time_flag: dict[str, Any] = {"metavar": "TIME", "callback": parsed_by(exact_seconds)}
    return _stacked(
        chip_option,
        board_option,
        click.option("--from", "from_s", help="Report only what happens after this time.", **time_flag),
        click.option("--to", "to_s", help="Report only what happens before this time.", **time_flag),
        reading_options,
    )(command)


fail_on_option = click.option(
    "--fail-on",
    type=click.Choice(FAIL_ON),
    default=FAIL_ON[0],
    show_default=True,
    help="The least severe result that fails the check.",
)
