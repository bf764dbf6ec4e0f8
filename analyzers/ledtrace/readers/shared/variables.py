"""Convert a dump's variables to channels."""

import re
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from ledtrace.capture import Channel

from .request import Request, unique_names

_ANALOG = {"real", "shortreal"}
_NO_SIGNAL = {"realtime", "real_parameter", "string", "port"}
_RANGE = re.compile(r"\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]$")


class Variable(NamedTuple):
    reference: str  # the full name, with its range if it has one
    code: str
    width: int
    kind: str  # `wire`, `real`, `string`, ...


def channels_of(variables: Iterable[Variable], request: Request) -> list[Channel]:
    shapes: dict[tuple[str, range | None, str, bool], None] = {}  # in order, and once each
    others = []
    for variable in variables:
        if variable.kind in _ANALOG:
            shapes[name_and_bits(variable.reference, 1)[0], None, variable.code, True] = None
        elif variable.kind in _NO_SIGNAL or variable.width < 1:
            others.append(variable.reference.lstrip("."))
        else:
            shapes[*name_and_bits(variable.reference, variable.width), variable.code, False] = None
    request.leave_out(others, "neither levels nor volts")
    names = unique_names([shape[0] for shape in shapes])
    return [
        Channel(name, code, bits, real) for name, (_, bits, code, real) in zip(names, shapes, strict=True)
    ]


def variables_of(vcd: Any) -> list[Variable]:
    """The variables of a `vcdvcd.VCDVCD`, in the order of their declarations."""
    codes = defaultdict(list)  # a name may be declared several times
    for code, signal in reversed(vcd.data.items()):
        for reference in signal.references:
            codes[reference].append(code)
    declared = [(reference, codes[reference].pop()) for reference in vcd.signals]
    return [
        Variable(reference, code, int(vcd.data[code].size), vcd.data[code].var_type.lower())
        for reference, code in declared
    ]


def timescale_of(vcd: Any) -> Fraction | None:
    return Fraction(vcd.timescale.get("timescale", 0)) or None


def name_and_bits(reference: str, width: int) -> tuple[str, range | None]:
    """Split a reference into its name and bit numbers.

    The numbers are listed from the value's right end to its left.
    """
    name = reference.lstrip(".")  # scopes without a name
    match = _RANGE.search(name)
    if match and abs((left := int(match[1])) - (right := int(match[2]))) + 1 == width:
        name = name[: match.start()]
        if width == 1:
            return (f"{name}[{left}]" if left else name), None
        step = 1 if left > right else -1
        return name, range(right, left + step, step)
    return name, range(width) if width > 1 else None
