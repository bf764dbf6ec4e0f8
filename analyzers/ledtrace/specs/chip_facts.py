"""A chip's declarations as tables, for `ledtrace chips` and for the docs."""

import math
from collections.abc import Iterable, Sequence

from ledtrace.results.table import Table
from ledtrace_core.chip import Chip


def _table(names: str, rows: Iterable[Sequence[object]]) -> Table:
    rows = list(rows)
    return Table({name: [row[index] for row in rows] for index, name in enumerate(names.split())})


def overview(chips: Iterable[type[Chip]]) -> Table:
    return _table(
        "name bus outputs title",
        ((chip.id, chip.bus_name or chip.bus, len(chip.outputs), chip.title) for chip in chips),
    )


def pins(chip: type[Chip]) -> Table:
    rows = (
        (pin.key, pin.label, not pin.optional, pin.help, list(dict.fromkeys(pin.names))) for pin in chip.pins
    )
    return _table("pin label required help names", rows)


def options(chip: type[Chip]) -> Table:
    rows = (
        (option.key, option.default or None, list(option.choices), option.help)
        for option in chip.all_options()
    )
    return _table("option default choices help", rows)


def outputs(chip: type[Chip]) -> Table:
    return _table("output colour", ((output.name, output.colour or None) for output in chip.outputs))


def limits(chip: type[Chip]) -> Table:
    """A limit without a symbol is not from a datasheet: the user sets its value."""
    rows = (
        (
            limit.rule,
            limit.symbol,
            limit.bound,
            float(limit.seconds) if limit.symbol else None,
            limit.severity,
            chip.measures[limit.measure].span,
        )
        for limit in chip.limits
    )
    return _table("rule symbol bound limit_s severity span", rows)


def accuracy(chip: Chip | type[Chip]) -> str:
    below, above = (
        f"{(share or 0) * 100:g} %" for share in (chip.accuracy, chip.accuracy_above or chip.accuracy)
    )
    return f"±{below}" if below == above else f"-{below} and +{above}"


def ratings(chip: type[Chip]) -> list[str]:
    facts = [] if chip.accuracy is None else [f"Currents are accurate to {accuracy(chip)}."]
    if supply := chip.supply_V:
        absolute = f", and its absolute maximum is {supply.absolute:g} V" * math.isfinite(supply.absolute)
        facts.append(f"The supply range is {supply.least:g} to {supply.most:g} V{absolute}.")
    for subject, rating in (("An output", chip.output_mA), ("A chip's total", chip.total_mA)):
        if rating and rating.most < rating.absolute:
            facts.append(
                f"{subject} above {rating.most:g} mA is a warning, and above {rating.absolute:g} mA an error."
            )
        elif rating:
            facts.append(f"{subject} above {rating.absolute:g} mA is an error.")
    return facts


def document(chip: type[Chip]) -> dict[str, object]:
    return {
        "name": chip.id,
        "title": chip.title,
        "source": chip.source or None,
        "pins": pins(chip),
        "options": options(chip),
        "outputs": outputs(chip),
        "limits": limits(chip),
        "ratings": ratings(chip),
        "assumptions": list(chip.assumptions),
    }
