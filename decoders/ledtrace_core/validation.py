"""Checks a chip's class when it is loaded, so that a mistake gives one clear error and no crash later."""

import re
from functools import partial

from .buses.i2c.chip import I2cChip
from .buses.i2c.model import I2cModel, Log
from .buses.pixel.chip import PixelChip
from .buses.pixel.edition import Edition
from .buses.shift.chip import ShiftChip
from .buses.shift.command_chip import CommandChip
from .buses.shift.register_chip import RegisterChip
from .chip import Chip, Gate, Output, Register
from .drive import Drive
from .errors import SpecError, suggestion
from .layout import LAYOUT
from .limits import Limit
from .options import Option
from .pins import Pin

MYPY = False
if MYPY:
    from collections.abc import Callable, Iterator

    Problems = Iterator[str]

_LISTS = (
    ("pins", Pin),
    ("options", Option),
    ("outputs", Output),
    ("registers", Register),
    ("limits", Limit),
    ("gates", Gate),
    ("assumptions", str),
)  # type: tuple[tuple[str, type], ...]


def validate(kind: "type[Chip]") -> None:
    """Raise a SpecError that lists what is wrong. Each stage relies on the stages before it."""
    for stage in (_type_problems, _declaration_problems, _trial_problems):
        problems = list(stage(kind))
        if problems:
            name = kind.id or kind.__name__
            raise SpecError("chip {} is not described correctly. {}".format(name, " ".join(problems)))


def _type_problems(kind: "type[Chip]") -> "Problems":
    if not issubclass(kind, (I2cChip, ShiftChip, PixelChip)):
        yield "Derive it from I2cChip, ShiftChip, RegisterChip or PixelChip."
    if not isinstance(kind.id, str) or not re.match(r"[^\s:=]+$", kind.id):
        yield "Set `id` to a name without spaces, colons or equals signs."
    if not isinstance(kind.title, str) or not kind.title.strip():
        yield "Set `title`, beginning with the part number."
    for attribute, member in _LISTS:
        members = getattr(kind, attribute)
        if not isinstance(members, (tuple, list)) or not all(isinstance(each, member) for each in members):
            message = "`{}` must be a tuple of {} objects. A tuple of one needs a trailing comma."
            yield message.format(attribute, member.__name__)


def _declaration_problems(kind: "type[Chip]") -> "Problems":
    yield from _name_problems(kind)
    for option in kind.options:
        yield from _parse_problems(option, option.default, "The default of option " + option.key)
    yield from _parse_problems(LAYOUT, kind.default_layout, "`default_layout`")
    if kind.scan_slots and len(kind.scan_slots) != len(kind.outputs):
        yield "`scan_slots` must have one entry for each of the {} outputs.".format(len(kind.outputs))
    if kind.registers and not _defines(kind, "describe"):
        yield from _missing(kind, "meaning(register, value)", "it has registers")
    if issubclass(kind, I2cChip):
        yield from _i2c_problems(kind)
    elif issubclass(kind, ShiftChip):
        yield from _shift_problems(kind)
    elif issubclass(kind, PixelChip):
        yield from _pixel_problems(kind)


def _name_problems(kind: "type[Chip]") -> "Problems":
    pins = [pin.key for pin in kind.pins]
    yield from _repeats("pin or option", pins + [option.key for option in kind.options])
    yield from _repeats("output", [output.name for output in kind.outputs])
    yield from _repeats("limit", [limit.rule for limit in kind.limits])
    for gate in kind.gates:
        if gate.pin not in pins:
            yield "A gate uses the pin {!r}, which is not in `pins`.".format(gate.pin)
    for limit in kind.limits:
        if limit.measure not in kind.measures:
            known = sorted(kind.measures)
            hint = suggestion(limit.measure, known) or " It has {}.".format(", ".join(known))
            yield "A limit bounds {!r}, but this bus has no such interval.{}".format(limit.measure, hint)


def _i2c_problems(kind: "type[I2cChip]") -> "Problems":
    if len(kind.pins) < 2 or kind.pins[0].optional or kind.pins[1].optional:
        yield "`pins` must begin with the clock and the data, such as (SCL, SDA)."
    if not hasattr(kind.addresses, "index"):
        yield "`addresses` must be a tuple or a range, such as (0x30,)."
    elif any(not 0 <= address <= 0x7F for address in kind.addresses):
        yield "`addresses` must be 7-bit addresses. Shift an 8-bit address right by one."
    if kind.outputs:
        has_option = any(option.key == "address" and option.default for option in kind.options)
        if kind.has_address and not (kind.addresses or has_option or _defines(kind, "own_addresses")):
            yield "Set `addresses` to the 7-bit addresses that it can have."
        yield from _missing(kind, "model(address, log)", "it has outputs")
    if _defines(kind, "follows_clock"):
        yield from _missing(kind, "limits_at(speed)", "it defines follows_clock()")


def _shift_problems(kind: "type[ShiftChip]") -> "Problems":
    pins = [pin.key for pin in kind.pins]
    if pins[:2] != ["clk", "data"]:
        yield "`pins` must begin with the pins whose keys are clk and data."
    if not any(option.key == "bits" for option in kind.options):
        for output in kind.outputs:
            if not 0 <= output.low_bit < output.low_bit + output.width <= kind.bits:
                message = "The bits of output {} must be (lowest, highest), within the word's {} bits."
                yield message.format(output.name, kind.bits)
    if kind.mode_pins:
        yield from _missing(kind, "mode_logic(timebase)", "it has mode_pins")
    if issubclass(kind, CommandChip):
        yield from _missing(kind, "command_decoder()", "it is a CommandChip")
    if issubclass(kind, RegisterChip):
        yield from _missing(kind, "output_drive(output, read)", "it is a RegisterChip")
        if not kind.banks or len(kind.outputs) % len(kind.banks):
            yield "`banks` must split the {} outputs into equal groups.".format(len(kind.outputs))
        if len(kind.registers) <= kind.register_field.mask:
            message = (
                "`registers` must have an entry for each of the {} numbers that register_field can hold."
            )
            yield message.format(kind.register_field.mask + 1)


def _pixel_problems(kind: "type[PixelChip]") -> "Problems":
    editions = kind.editions
    if not (isinstance(editions, (tuple, list)) and editions and isinstance(editions[0], Edition)):
        yield "`editions` must be a tuple of one Edition or more."
    elif not kind.limits:
        yield "Set `limits = editions[0].limits`."
    defaults = {option.key: option.default for option in kind.options}
    for key, call in (
        ("iref", 'options.iref("...", default="12mA")'),
        ("order", 'order_option("grb")'),
        ("edition", "edition_option(editions)"),
    ):
        if key not in defaults:
            yield "Add {} to `options`.".format(call)


def _trial_problems(kind: "type[Chip]") -> "Problems":
    """Make a device with the default options, and call what the engines will call."""
    try:
        chip = kind()
    except Exception as error:
        # A chip may insist on an option that has no default.
        if isinstance(error, (SpecError, TypeError)) and not all(option.default for option in kind.options):
            return
        yield "Creating it with its default options raises {!r}.".format(error)
        return
    for number in range(len(chip.registers)):
        problems = list(_wrong_result("meaning()", str, partial(_meaning_at_reset, chip, number)))
        if problems:
            yield "For register {}, {}".format(number, problems[0])
            break
    if isinstance(chip, I2cChip) and chip.outputs:
        yield from _model_problems(chip)
    elif isinstance(chip, ShiftChip):
        yield from _shift_trial_problems(chip)


def _meaning_at_reset(chip: Chip, register: int) -> str:
    return chip.describe(register, chip.registers[register].reset)[1]


def _model_problems(chip: I2cChip) -> "Problems":
    try:
        model = chip.model(chip.own_addresses()[0], Log())
    except NotImplementedError:
        yield "Its I2cModel must define output_drive(output)."
        return
    except Exception as error:
        yield "model() raises {!r}.".format(error)
        if isinstance(error, AttributeError):
            yield "Set what output_drive() uses before you call super().__init__()."
        return
    if not isinstance(model, I2cModel):
        yield "model() must return an I2cModel."
    elif type(model).byte is I2cModel.byte:
        yield "Its I2cModel must define byte(tick, value, acked)."
    else:
        yield from _wrong_result("output_drive()", Drive, lambda: model.output_drive(0))


def _shift_trial_problems(chip: ShiftChip) -> "Problems":
    if not (chip.has_latch() or chip.latch_idle_s or chip.start_zeros):
        yield "Nothing latches its data. Add a pin with the key latch, or set latch_idle_s or start_zeros."
    if chip.outputs and not chip.registers and not _defines(type(chip), "current_mA"):
        yield from _missing(type(chip), "current_mA(code)", "it has outputs")
    elif chip.outputs:
        output = chip.outputs[0]
        yield from _wrong_result("Finding an output's current", Drive, lambda: _any_drive(chip, output))


def _any_drive(chip: ShiftChip, output: Output) -> Drive:
    return chip.power_on_drive(output) if chip.registers else chip.drive(output.mask)


def _wrong_result(what: str, expected: type, call: "Callable[[], object]") -> "Problems":
    try:
        result = call()
    except Exception as error:
        yield "{} raises {!r}.".format(what, error)
        return
    if not isinstance(result, expected):
        yield "{} must return a {}, but returns {!r}.".format(what, expected.__name__, result)


def _defines(kind: type, method: str) -> bool:
    """Whether the method comes from the chip itself, and not from one of the core's base classes."""
    owner = next(each for each in kind.__mro__ if method in vars(each))
    bases = I2cChip.__mro__ + CommandChip.__mro__ + PixelChip.__mro__
    return owner not in bases


def _missing(kind: type, signature: str, reason: str) -> "Problems":
    if not _defines(kind, signature.partition("(")[0]):
        yield "Define {}, because {}.".format(signature, reason)


def _repeats(noun: str, names: "list[str]") -> "Problems":
    for name in sorted(set(names)):
        if names.count(name) > 1:
            yield "More than one {} is named {!r}.".format(noun, name)


def _parse_problems(option: Option, text: str, what: str) -> "Problems":
    if not isinstance(text, str):
        yield "{} must be text, as a user would type it.".format(what)
    elif text:
        try:
            option.parse(text)
        except SpecError as error:
            yield "{} is not valid: {}".format(what, error)
