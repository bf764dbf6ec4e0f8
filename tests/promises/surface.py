"""All that users can rely on, one fact a line: `python tests/promises/surface.py` prints it for a release."""

import importlib
import inspect
import json
import runpy
import sys
import types
from pathlib import Path
from unittest import mock

import click
from click.testing import CliRunner

import ledtrace
import ledtrace.srd
import ledtrace_core
from ledtrace.cli import main

DECODERS = Path(ledtrace_core.__file__).parent.parent
CAPTURES = DECODERS.parent / "captures"
# What "Add a chip" and its two model chips import.
CORE = {
    "buses.i2c_limits": "LIMITS SPEEDS borrowing fast_mode_with",
    "buses.i2c_remarks": "address_nack data_nack",
    "chip": "BLUE GREEN RED WHITE Output Rating Register",
    "drive": "ASSUMED SEEN UNKNOWN_DRIVE Drive coded",
    "findings": "ERROR NOTICE WARNING Remark",
    "i2c_chip": "Gate I2cChip I2cModel Log Register",
    "levels": "HIGH LOW",
    "limits": "Limit Maximum Minimum",
    "options": "Address Choice Integer Quantity iref rext vdd",
    "pins": "Pin",
    "pixel_chip": "Edition PixelChip edition_option order_option outputs_for",
    "shift_chip": "Gate History ModeLogic RegisterChip ShiftChip",
    "sigrok.decoder": "decoder_for",
    "units": "format_current plural",
}
# Its other members serve the package itself.
ANALYSIS = "transfers frames writes currents summary timing findings expectations waivers verdict"
ANALYSIS += " currents_at currents_until total budget"
# Members that no page of the manual offers.
UNDOCUMENTED = ("check", "answers_to", "clock_measured", "latch_pulse_levels")
JSON_RUNS = (
    "info sgm31323_clean.sr",
    "decode sgm31323_clean.sr -c sgm31323",
    "decode m1355_clean.sr -c m1355",
    "currents sgm31323_clean.sr -c sgm31323",
    "check sgm31323_seeed.sr sgm31323_faulty.sr",
    "diff m1355_clean.sr m1355_faulty.sr -c m1355:chain=2",
    "diff sgm31323_clean.sr sgm31323_seeed.sr -c sgm31323",
    "chips mbi1009",
    "decode ws2812b_clean.sr -c ws2812b",
    "decode max7219_clean.sr -c max7219",
    "check ws2812b_faulty.sr -c ws2812b",
)


def python_facts():
    for module in (ledtrace, ledtrace.srd):
        for name in module.__all__:
            yield from _object(f"{module.__name__}.{name}", getattr(module, name))
    for path, names in CORE.items():
        module = importlib.import_module(f"ledtrace_core.{path}")
        for name in names.split():
            yield from _object(f"{module.__name__}.{name}", getattr(module, name))
    waveform = ledtrace.Waveform()
    yield from _object("Waveform.i2c()", type(waveform.i2c()))
    yield from _object("Waveform.shift()", type(waveform.shift("m1355")))
    yield from _object("Waveform.pixels()", type(waveform.pixels("ws2812b")))


def _object(path, thing):
    yield path
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _arguments(path, thing)
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return
    is_analysis = thing is ledtrace.Analysis
    if not is_analysis and not path.endswith("()"):
        yield from _arguments(path, thing)
    for name in ANALYSIS.split() if is_analysis else dir(thing):
        if not name.startswith("_") and name not in UNDOCUMENTED and not hasattr(tuple, name):
            yield from _object(f"{path}.{name}", getattr(thing, name))


def _arguments(path, function):
    arguments = list(inspect.signature(function).parameters.values())
    for place, each in enumerate(arguments):
        yield f"{path}({each.name}=)"
        if each.kind is each.POSITIONAL_OR_KEYWORD and each.name != "self":
            yield f"{path}({each.name} at {place})"
    yield f"{path} needs {[each.name for each in arguments if each.default is each.empty]}"


def flag_facts():
    context = click.Context(main)
    for name in main.list_commands(context):
        for option in main.get_command(context, name).params:
            flags = option.opts if isinstance(option, click.Option) else []
            choices = getattr(option.type, "choices", ())
            yield from (f"ledtrace {name} {flag}" for flag in flags)
            yield from (f"ledtrace {name} {flag} {choice}" for flag in flags[-1:] for choice in choices)


def json_facts():
    for run in JSON_RUNS:
        words = [str(CAPTURES / word) if word.endswith(".sr") else word for word in run.split()]
        document = json.loads(CliRunner().invoke(main, [*words, "--format", "json"]).stdout)
        yield f"json {words[0]} schema={document['schema']}"
        yield from _keys(f"json {words[0]} ", document)


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(path, inner)


def decoder_facts():
    host = types.SimpleNamespace(Decoder=object)
    for adapter in DECODERS.glob("*/__init__.py"):
        if adapter.parent.name == "ledtrace_core":
            continue
        with mock.patch.dict(sys.modules, sigrokdecode=host):
            decoder = runpy.run_path(str(adapter))["Decoder"]
        path = f"decoder {decoder.id}"
        yield f"{path} needs {[each['id'] for each in decoder.channels]}, gives {decoder.outputs}"
        for place, each in enumerate(decoder.channels + decoder.optional_channels):
            yield f"{path} channel {place} {each['id']} {each['name']}"
        for each in decoder.options:
            yield f"{path} option {each['id']}"
            yield from (f"{path} option {each['id']}={value}" for value in each.get("values", ()))
        yield from (f"{path} class {each[0]}" for each in decoder.annotations)
        yield from (f"{path} row {each[0]}" for each in decoder.annotation_rows)


def facts():
    return {*python_facts(), *flag_facts(), *json_facts(), *decoder_facts()}


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
