"""Currents in words, for the text of `currents` and `show`, and for the report."""

from functools import cache

from ledtrace.analysis.budget import Budget
from ledtrace_core.drive import ASSUMED, UNKNOWN
from ledtrace_core.units import format_current, format_duration, format_quantity, format_time


def budget_words(budget: Budget) -> str:
    """The LEDs' total, such as `peak 1530 mA at 23.5 ms, mean 765 mA`."""
    return _peak_and_mean(budget.peak_mA, budget.peak_at_s, budget.mean_mA, budget.basis)


def supply_lines(budget: Budget, now: str = "") -> list[str]:
    """The supply current, and the highest pulse if it is above the LEDs' peak. `now` goes before the peak."""
    if budget.peak_mA is None:
        return []
    figures = now + _peak_and_mean(
        budget.peak_supply_mA, budget.peak_supply_at_s, budget.mean_supply_mA, budget.supply_basis
    )
    figures = f"unknown; {budget.supply_note}" if budget.supply_note else figures
    lines = [f"Supply current, LEDs and chips: {figures}"]
    if (budget.peak_pulse_mA or 0) > budget.peak_mA + 0.0005:
        pulse = "at least " * (budget.basis == UNKNOWN) + format_current(budget.peak_pulse_mA)
        lines.append(f"Highest instantaneous total of the LEDs: {pulse}")
    return lines


def _peak_and_mean(peak_mA: float | None, peak_at_s: float | None, mean_mA: float | None, basis: str) -> str:
    if peak_mA is None:
        return "unknown throughout"
    text = "peak " + "at least " * (basis == UNKNOWN) + format_current(peak_mA)
    text += " (assumed)" * (basis == ASSUMED)
    if peak_at_s is not None and peak_mA:
        text += f" at {format_time(peak_at_s)}"
    if mean_mA is not None:
        return f"{text}, mean {format_current(mean_mA)}"
    return text + "; some outputs are unknown" * (basis == UNKNOWN)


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
