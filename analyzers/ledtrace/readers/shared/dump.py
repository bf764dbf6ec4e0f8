"""From a dump's variables to channels."""

import re
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from ledtrace.capture import Channel

from .request import unique_names

_NOT_LOGIC = {"real", "realtime", "real_parameter", "shortreal", "string", "port"}
_RANGE = re.compile(r"\[(-?[0-9]{1,9}):(-?[0-9]{1,9})\]$")


class Variable(NamedTuple):
    reference: str  # the full name, with its range if it has one
    code: str
    width: int


def channels_of(variables: Iterable[Variable]) -> list[Channel]:
    shapes = list(dict.fromkeys((*_name_and_bits(v), v.code) for v in variables if v.width > 0))
    names = unique_names([name for name, _, _ in shapes])
    return [Channel(name, code, bits) for name, (_, bits, code) in zip(names, shapes, strict=True)]


def variables_of(vcd: Any) -> list[Variable]:
    """The logic variables of a `vcdvcd.VCDVCD`, in the order of their declarations."""
    codes = defaultdict(list)  # a name may be declared several times
    for code, signal in reversed(vcd.data.items()):
        for reference in signal.references:
            codes[reference].append(code)
    declared = [(reference, codes[reference].pop()) for reference in vcd.signals]
    return [
        Variable(reference, code, int(vcd.data[code].size))
        for reference, code in declared
        if vcd.data[code].var_type.lower() not in _NOT_LOGIC
    ]


def timescale_of(vcd: Any) -> Fraction | None:
    return Fraction(vcd.timescale.get("timescale", 0)) or None


def _name_and_bits(variable: Variable) -> tuple[str, range | None]:
    """Bit numbers run from the value's right end to its left."""
    name = variable.reference.lstrip(".")  # scopes without a name
    match = _RANGE.search(name)
    if match and abs((left := int(match[1])) - (right := int(match[2]))) + 1 == variable.width:
        name = name[: match.start()]
        if variable.width == 1:
            return (f"{name}[{left}]" if left else name), None
        step = 1 if left > right else -1
        return name, range(right, left + step, step)
    return name, range(variable.width) if variable.width > 1 else None
