"""A decoder's channels, options and rows, all derived from its chip."""

import importlib

from ..chip import Chip
from ..options import INVERT, Option
from ..pins import Pin
from ..traffic import CLASSES
from .rows import bar_rows, plain_row

MYPY = False
if MYPY:
    from types import ModuleType

    from .rows import Row


def bus_of(chip: "type[Chip]") -> "ModuleType":
    """The folder beside this file that has the bus's `rows`, `packet_kind` and `follow`."""
    return importlib.import_module("." + chip.bus, __package__)


def rows_of(chip: "type[Chip]") -> "list[Row]":
    rows = [plain_row("bit", "Bit")]
    rows += bus_of(chip).rows(chip)
    if chip.registers:
        rows.append(("registers", "Registers", [("write", "Register write"), ("read", "Register read")]))
    if chip.outputs:
        rows.append(("currents", "Currents set", [("current", "Current set")]))
        rows += bar_rows(chip)
    # Intervals of different rules overlap, so each has a row. PulseView hides those that stay empty.
    for limit in chip.limits:
        rows.append((limit.rule + "-violations", limit.rule, [(limit.rule, limit.rule + " violation")]))
    rows.append(("undecided-intervals", "Undecided", [("undecided", "Undecided interval")]))
    rows += [plain_row(severity, severity.title()) for severity in ("error", "warning", "notice")]
    # Saved PulseView setups refer to rows by number, so new rows go last.
    return rows + [("traffic", "Traffic", [(kind, kind.title() + " traffic") for kind in CLASSES])]


def attributes_of(chip: "type[Chip]") -> "dict[str, object]":
    """The class attributes that libsigrokdecode reads."""
    rows = rows_of(chip)
    classes = [each for _, _, row_classes in rows for each in row_classes]
    return {
        "api_version": 3,
        "id": chip.id,
        "name": chip.title.split()[0] if chip.outputs else chip.id,
        "longname": chip.title,
        "desc": "Traffic, {}timing checks (ledtrace).".format("LED currents, " if chip.outputs else ""),
        "license": "mit",
        "inputs": ["logic"],
        "outputs": [bus_of(chip).packet_kind(chip)],
        "tags": ["IC", "Lighting"] if chip.outputs else ["Embedded/industrial"],
        "channels": tuple(_channel(pin) for pin in chip.pins if not pin.optional),
        "optional_channels": tuple(_channel(pin) for pin in chip.pins if pin.optional),
        "options": tuple(map(_option, options_of(chip))),
        "annotations": tuple(classes),
        "annotation_rows": tuple((id, title, tuple(map(classes.index, each))) for id, title, each in rows),
    }


def options_of(chip: "type[Chip]") -> "list[Option]":
    return chip.all_options() + chip.limit_options() + [INVERT]


def _channel(pin: Pin) -> "dict[str, str]":
    return {"id": pin.key, "name": pin.label, "desc": pin.help}


def _option(option: Option) -> "dict[str, object]":
    """Every option is text, so that it takes units as on the command line."""
    declared = {"id": option.key, "desc": option.help, "default": option.default}  # type: dict[str, object]
    if option.choices:
        declared["values"] = tuple(option.choices)
    return declared
