"""The form in which the tests restate a datasheet's limits."""

from fractions import Fraction
from typing import NamedTuple


class Bound(NamedTuple):
    ns: int | Fraction
    side: str = "min"
    severity: str = "error"


def period(kHz, severity="error"):
    return Bound(Fraction(10**6, kHz), "min", severity)


def minima(**ns):
    return {rule.replace("_", "-"): Bound(value) for rule, value in ns.items()}
