"""Currents in words, for the text of `currents` and `show`, and for the report."""

from functools import cache

from ledtrace.analysis.total import Budget
from ledtrace_core.drive import ASSUMED, UNKNOWN
from ledtrace_core.units import format_current, format_duration, format_quantity, format_time


def budget_words(budget: Budget) -> str:
    """Such as `peak 1530 mA at 23.5 ms, mean 765 mA`."""
    if budget.peak_mA is None:
        return "unknown throughout"
    text = "peak " + "at least " * (budget.basis == UNKNOWN) + format_current(budget.peak_mA)
    text += " (assumed)" * (budget.basis == ASSUMED)
    if budget.peak_at_s is not None and budget.peak_mA:
        text += f" at {format_time(budget.peak_at_s)}"
    if budget.mean_mA is not None:
        return f"{text}, mean {format_current(budget.mean_mA)}"
    return text + "; some outputs are unknown" * (budget.basis == UNKNOWN)


def pwm_words(period_s: float, on_s: float) -> tuple[str, str, str]:
    """The frequency, the duty and the pulse width."""
    return format_quantity(1 / period_s, "Hz"), f"{100 * on_s / period_s:.4g} %", format_duration(on_s)


def mA_cell(mA: float | None) -> str:
    return "?" if mA is None else f"{mA:.3f}"


def pulse_cell(mA: float | None, pulse_mA: float | None) -> str:
    return "" if pulse_mA in (None, mA) else mA_cell(pulse_mA)


@cache
def band_cell(least_mA: float | None, most_mA: float | None) -> str:
    return f"{least_mA:.3f} to {most_mA:.3f}" if most_mA and most_mA >= 0.0005 else ""
