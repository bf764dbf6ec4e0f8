"""A decoder's channels, options and rows, all derived from its chip."""

from ..chip import Chip
from ..i2c_chip import I2cChip
from ..options import Option
from ..pins import Pin

MYPY = False
if MYPY:
    # A row's id and title, and the id and title of each of its annotation classes.
    Row = tuple[str, str, list[tuple[str, str]]]

# A chip with more outputs shows them in one row.
_MOST_OUTPUT_ROWS = 4

_I2C_BYTES = [
    ("start", "START"),
    ("stop", "STOP"),
    ("address", "Address"),
    ("data", "Data byte"),
    ("ack", "ACK"),
    ("nack", "NACK"),
]


def has_row_per_output(chip: "Chip | type[Chip]") -> bool:
    return len(chip.outputs) <= _MOST_OUTPUT_ROWS


def bar_classes(chip: "Chip | type[Chip]") -> "list[str]":
    """The annotation classes that show how long each current holds."""
    return [output.name.lower() for output in chip.outputs] if has_row_per_output(chip) else ["output"]


def rows_of(chip: "type[Chip]") -> "list[Row]":
    rows = [_plain_row("bit", "Bit")]
    if issubclass(chip, I2cChip):
        rows.append(("bytes", "Bytes", _I2C_BYTES))
        if chip.outputs:
            rows.append(("registers", "Registers", [("write", "Register write"), ("read", "Register read")]))
    else:
        rows += [_plain_row("word", "Word"), _plain_row("frame", "Frame")]
    if chip.outputs:
        rows.append(("currents", "Currents set", [("current", "Current set")]))
        rows += _bar_rows(chip)
    # Intervals of different rules overlap, so each has a row. PulseView hides those that stay empty.
    for limit in chip.limits:
        rows.append((limit.rule + "-violations", limit.rule, [(limit.rule, limit.rule + " violation")]))
    rows.append(("undecided-intervals", "Undecided", [("undecided", "Undecided interval")]))
    return rows + [_plain_row(severity, severity.title()) for severity in ("error", "warning", "notice")]


def attributes_of(chip: "type[Chip]") -> "dict[str, object]":
    """The class attributes that libsigrokdecode reads."""
    rows = rows_of(chip)
    classes = [each for _, _, row_classes in rows for each in row_classes]
    is_plain_i2c = issubclass(chip, I2cChip) and not chip.outputs
    return {
        "api_version": 3,
        "id": chip.id,
        "name": chip.title.split()[0] if chip.outputs else chip.id,
        "longname": chip.title,
        "desc": "Traffic, {}timing checks (ledtrace).".format("LED currents, " if chip.outputs else ""),
        "license": "mit",
        "inputs": ["logic"],
        "outputs": ["i2c" if is_plain_i2c else chip.id],
        "tags": ["IC", "Lighting"] if chip.outputs else ["Embedded/industrial"],
        "channels": tuple(_channel(pin) for pin in chip.pins if not pin.optional),
        "optional_channels": tuple(_channel(pin) for pin in chip.pins if pin.optional),
        "options": tuple(map(_option, options_of(chip))),
        "annotations": tuple(classes),
        "annotation_rows": tuple((id, title, tuple(map(classes.index, each))) for id, title, each in rows),
    }


def options_of(chip: "type[Chip]") -> "list[Option]":
    return chip.all_options() + chip.limit_options()


def _plain_row(id: str, title: str) -> "Row":
    return id + "s", title + "s", [(id, title)]


def _bar_rows(chip: "type[Chip]") -> "list[Row]":
    if not has_row_per_output(chip):
        return [_plain_row("output", "Output")]
    return [
        (id + "-currents", "{0.name} {0.colour}".format(chip.outputs[index]).strip(), [(id, id.upper())])
        for index, id in enumerate(bar_classes(chip))
    ]


def _channel(pin: Pin) -> "dict[str, str]":
    return {"id": pin.key, "name": pin.label, "desc": pin.help}


def _option(option: Option) -> "dict[str, object]":
    """Every option is text, so that it takes units as on the command line."""
    declared = {"id": option.key, "desc": option.help, "default": option.default}  # type: dict[str, object]
    if option.choices:
        declared["values"] = tuple(option.choices)
    return declared
