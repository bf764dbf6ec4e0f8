"""`ledtrace pd`: sigrok decoders on the shim, with sigrok-cli's flags and output."""

import sys
from fractions import Fraction

import click

from ledtrace.cli.options import reading_options
from ledtrace.readers import ReadLimits
from ledtrace.srd.errors import Log
from ledtrace.srd.library import Library, open_library
from ledtrace.srd.module import DEFAULT_HOST, HOSTS
from ledtrace.srd.printing import Printer
from ledtrace.srd.session import Session


def _initial_pins(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, int]:
    for text in texts:
        if not text.endswith(("=0", "=1")):
            raise click.BadParameter(f"expected a channel and 0 or 1, such as rx=1, not {text!r}.")
    return {text[:-2]: int(text[-1]) for text in texts}


@click.command("pd")
@click.option("-i", "--input-file", metavar="CAPTURE", help="Any file that ledtrace reads.")
@click.option(
    "-P",
    "--protocol-decoders",
    "stacks",
    metavar="STACK",
    multiple=True,
    help="Decoders from the bottom up, such as i2c:scl=D0:sda=D1,ds1307. Repeat for more stacks.",
)
@click.option(
    "-A",
    "--protocol-decoder-annotations",
    "annotations",
    metavar="ID[=CLASS:ROW...]",
    multiple=True,
    help="Show only these annotations.",
)
@click.option(
    "-B",
    "--protocol-decoder-binary",
    "binary",
    metavar="ID[=CLASS]",
    multiple=True,
    help="Write this binary output instead.",
)
@click.option(
    "-M",
    "--protocol-decoder-meta",
    "meta",
    metavar="ID",
    multiple=True,
    help="Show this meta output instead.",
)
@click.option("--protocol-decoder-samplenum", "samplenum", is_flag=True, help="Show sample numbers.")
@click.option("-L", "--list-supported", is_flag=True, help="List the decoders.")
@click.option(
    "--host",
    type=click.Choice(list(HOSTS)),
    default=DEFAULT_HOST,
    show_default=True,
    help="The version of libsigrokdecode to emulate.",
)
@click.option(
    "--initial-pin",
    "initial_pins",
    metavar="CHANNEL=0|1",
    multiple=True,
    callback=_initial_pins,
    help="A channel's level before the first sample (default: the level of the first sample).",
)
@reading_options
def command(
    input_file: str | None,
    stacks: tuple[str, ...],
    annotations: tuple[str, ...],
    binary: tuple[str, ...],
    meta: tuple[str, ...],
    samplenum: bool,
    list_supported: bool,
    host: str,
    initial_pins: dict[str, int],
    samplerate_hz: Fraction | None,
    limits: ReadLimits,
) -> None:
    """Run sigrok decoders, with sigrok-cli's flags and output."""
    printer = Printer(sys.stdout.buffer, samplenum)
    log = Log(lambda warning: click.echo(f"warning: {warning}", err=True))
    with open_library(HOSTS[host]) as library:
        if list_supported:
            _list_decoders(library, printer, log)
            return
        if input_file is None or not stacks:
            raise click.UsageError(
                "a capture and a decoder are needed. Use -i CAPTURE -P i2c, or -L to list the decoders."
            )
        session = Session(library, stacks, log, initial_pins)
        if binary:
            session.listeners.update(printer.for_binary(",".join(binary), session.declarations))
        elif meta:
            session.listeners.update(printer.for_meta(",".join(meta), session.declarations))
        else:
            session.listeners.update(printer.for_annotations(",".join(annotations), session.declarations))
        try:
            session.run(session.read(input_file, samplerate_hz, limits))
        finally:
            sys.stdout.flush()  # so that a decoder's error is printed after its output


def _list_decoders(library: Library, printer: Printer, log: Log) -> None:
    decoders, failures = library.everything()
    for failure in failures:
        log.warn(str(failure))
    printer.line("Supported protocol decoders:")
    for decoder in decoders:
        printer.line(f"  {decoder.id:<20} {decoder.longname}")
    printer.line("")
    sys.stdout.flush()
