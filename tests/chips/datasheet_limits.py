"""The form in which the tests restate a datasheet's limits."""

from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import NamedTuple


class Bound(NamedTuple):
    ns: int | Fraction
    side: str = "min"
    severity: str = "error"


def period(kHz, severity="error"):
    return Bound(Fraction(10**6, kHz), "min", severity)


def collected(table):
    """Joins the tables of this name (I2C, SHIFT or PIXEL) from every `*_limits.py` in this folder."""
    files = (path for path in sorted(Path(__file__).parent.glob("*_limits.py")) if path.stem[:5] != "test_")
    modules = (import_module(f"chips.{path.stem}") for path in files)
    return {spec: entry for module in modules for spec, entry in getattr(module, table, {}).items()}


def minima(**ns):
    return {rule.replace("_", "-"): Bound(value) for rule, value in ns.items()}
