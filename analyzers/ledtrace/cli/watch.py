import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from ledtrace.api import Limits, devices_for
from ledtrace.atomic import write_text
from ledtrace.batch.run import not_checked
from ledtrace.capture.axis import exact_seconds
from ledtrace.checks.board import Board, choose_board
from ledtrace.cli.options import board_option, chip_option, fail_on_option, parsed_by, reading_options
from ledtrace.cli.terminal import print_lines
from ledtrace.cli.watch_display import Display
from ledtrace.outputs.check.data import check_json
from ledtrace.outputs.check.junit import check_junit
from ledtrace.outputs.check.text import check_lines
from ledtrace.results.outcome import Outcome
from ledtrace.watch.analyzer import Analyzer
from ledtrace.watch.evidence import Evidence
from ledtrace.watch.pipe import SamplePipe
from ledtrace.watch.run import Run
from ledtrace.watch.sizes import WindowSizes
from ledtrace.watch.watcher import StreamFormat, Watcher
from ledtrace_core.errors import LedtraceError, SpecError
from ledtrace_core.limits import FAIL
from ledtrace_core.units import format_quantity

_STDIN = "-"


def _duration(text: str) -> Fraction:
    if (seconds := exact_seconds(text)) <= 0:
        raise SpecError(f"{text!r} is not a duration such as 30s, 20min or 8h.")
    return seconds


@dataclass(frozen=True)
class Options:
    source: str | None
    driver: str | None
    specs: tuple[str, ...]
    board: str | None
    samplerate_hz: Fraction | None
    limits: Limits
    channels: int
    duration_s: Fraction | None
    most_faults: int | None
    folder: Path | None
    most_files: int


@click.command("watch")
@click.argument("source", metavar="[-]", required=False)
@click.option(
    "-d", "--driver", metavar="DRIVER", help="A sigrok driver, such as fx2lafw. It needs sigrok-cli."
)
@chip_option
@board_option
@reading_options
@click.option(
    "--channels",
    metavar="N",
    type=click.IntRange(1, 32),
    default=8,
    show_default=True,
    help="The number of channels. In a pipe, each sample has one byte for every 8 channels.",
)
@click.option(
    "--for",
    "duration_s",
    metavar="TIME",
    callback=parsed_by(_duration),
    help="Stop after this time, such as 8h.",
)
@click.option("--stop-after", "most_faults", metavar="N", type=click.IntRange(1), help="Stop after N faults.")
@click.option(
    "--save",
    "folder",
    metavar="DIR",
    type=Path,
    help="Save the traffic around each fault here, as a .sr file.",
)
@click.option(
    "--max-files",
    "most_files",
    metavar="N",
    type=click.IntRange(1),
    default=5,
    show_default=True,
    help="The most files to save for each kind of fault.",
)
@fail_on_option
@click.option("--json", "json_path", metavar="FILE", help="Also write the summary to this file as JSON.")
@click.option(
    "--junit", "junit_path", metavar="FILE", help="Also write the summary to this file as JUnit XML."
)
@click.option("-v", "--verbose", is_flag=True, help="List every check and every notice in the summary.")
def command(fail_on: str, json_path: str | None, junit_path: str | None, verbose: bool, **given: Any) -> None:
    """Check a live signal for hours, and save the traffic around each fault.

    Read from a logic analyzer with -d, or from a pipe of raw samples with -. The channels are named D0, D1
    and so on. At the end, or on Ctrl-C, it prints the same summary as `check`.
    """
    options = Options(**given)
    documents = [(json_path, check_json), (junit_path, check_junit)]
    try:
        outcome = _watch(options, fail_on)
    except LedtraceError as error:
        # A CI server shows only these files, so they must not keep the result of an earlier run.
        for path, document in documents:
            if path is not None:
                write_text(path, document([not_checked(options.driver or _STDIN, str(error), fail_on)]))
        raise
    try:
        print_lines(["", *check_lines(outcome, verbose)])
    finally:
        for path, document in documents:
            if path is not None:
                write_text(path, document([outcome]))
    click.get_current_context().exit(1 if outcome.verdict == FAIL else 0)


def _watch(options: Options, fail_on: str) -> Outcome:
    if (options.source, options.driver is None) not in ((_STDIN, True), (None, False)):
        raise SpecError(
            "name one input: -d with a sigrok driver, or - for a pipe of raw samples. "
            "For a saved capture, use `ledtrace check`."
        )
    board = choose_board(_STDIN, options.specs, options.board)
    devices = devices_for(options.specs, board, options.driver or _STDIN)
    if options.folder is not None:
        # Report a wrong path now, and not only at the first fault.
        options.folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        stream, pipe, analyzer = _open(options, board, stack)
        sizes = WindowSizes()
        per_period = max(1, int(stream.samplerate_hz * sizes.period_s / 2))
        sizes = replace(sizes, block_samples=min(sizes.block_samples, per_period))
        watcher = Watcher(stream, devices, board, sizes=sizes, limits=options.limits)
        evidence = Evidence(options.folder, options.most_files, watcher) if options.folder else None
        display = Display(watcher, evidence)
        watcher.on_step = display.show_step
        run = Run(watcher, pipe, analyzer, options.duration_s, options.most_faults)
        stack.enter_context(_on_signals(run.interrupt))
        stack.callback(display.end)
        display.start()
        run.until_end(display.refresh)
    watcher.remarks += evidence.remarks() if evidence else []
    return watcher.outcome(fail_on)


def _open(
    options: Options, board: Board | None, stack: ExitStack
) -> tuple[StreamFormat, SamplePipe, Analyzer | None]:
    rate_hz = options.samplerate_hz or (board.samplerate_hz if board else None)
    if options.driver is not None:
        if rate_hz is None:
            raise SpecError("-d needs the rate at which to sample. Set it, as in --samplerate 24MHz.")
        analyzer = Analyzer(options.driver, rate_hz, options.channels)
        stack.callback(analyzer.stop)
        return analyzer.format, analyzer.pipe, analyzer
    if sys.stdin is None or sys.stdin.isatty():
        raise SpecError("- needs a pipe, as in: sigrok-cli ... -O binary | ledtrace watch - ...")
    pipe = SamplePipe(sys.stdin.fileno())
    stack.callback(pipe.close)
    stated_hz = pipe.take_stated_rate()
    if stated_hz and options.samplerate_hz and stated_hz != options.samplerate_hz:
        raise SpecError(
            f"the input says it is sampled at {format_quantity(stated_hz, 'Hz', 9)}. Remove --samplerate."
        )
    if (rate_hz := stated_hz or rate_hz) is None:
        raise SpecError("raw samples do not state their rate. Set it, as in --samplerate 24MHz.")
    return StreamFormat(_STDIN, rate_hz, options.channels, (options.channels + 7) // 8), pipe, None


@contextmanager
def _on_signals(interrupt: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C and a request to terminate end the run with its summary. A second one ends it at once."""

    def handle(*_: object) -> None:
        interrupt()
        for number in before:
            signal.signal(number, signal.default_int_handler)

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # Under nohup, SIGHUP is ignored, and must stay so.
    before = {each: signal.getsignal(each) for each in numbers if signal.getsignal(each) != signal.SIG_IGN}
    for number in before:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
