"""A capture's length and resolution, in words and numbers."""

from ledtrace.capture import Capture
from ledtrace_core.units import format_duration, format_quantity, plural

_SOURCES = {"option": " as given", "inferred": " as inferred from its times"}


def duration_s(capture: Capture) -> float | None:
    return None if capture.tick_s is None else float((capture.end_tick - capture.start_tick) * capture.tick_s)


def resolution(capture: Capture) -> str:
    if capture.tick_s is None:
        return "no time base, so timing is not measured (set --samplerate)"
    if capture.samplerate_hz is None:
        return "no sample rate, so times are taken as exact"
    rate, period = format_quantity(capture.samplerate_hz, "Hz", 6), format_duration(1 / capture.samplerate_hz)
    return f"sampled at {rate}{_SOURCES.get(capture.rate_source, '')} (±{period})"


def describe(capture: Capture) -> str:
    seconds = duration_s(capture)
    samples = capture.end_tick - capture.start_tick + 1
    length = plural(samples, "sample") if seconds is None else format_duration(seconds)
    return f"{capture.format}, {length}, {resolution(capture)}"
