"""Build the Capture and choose its sample rate: the user's, else the file's, else one inferred from the
times.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ledtrace.capture import AnalogSignal, Capture, Channel, RateSource, Signal, Ticks
from ledtrace_core.units import format_duration, format_quantity, plural

from .grid import Grid, fit_grid, infer_period, is_off_grid, rounding_of
from .request import Request

PICOSECOND = Fraction(1, 10**12)
LONGEST_S = 2_000_000  # 23 days; sums of such times, in picoseconds, still fit in 63 bits

_FEW_TIMES = 12


def sampled_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    stated_hz: Fraction | None,
    end_tick: int,
    *,
    start_tick: int = 0,
    zero_tick: Fraction | int = 0,
    analog: dict[str, AnalogSignal] | None = None,
) -> Capture:
    """For a file whose ticks are samples. Time zero is at `zero_tick`."""
    rate, source = _known_rate(request, stated_hz, "none")
    if rate and stated_hz and abs(rate / stated_hz - 1) > 1e-3:
        request.note(
            f"the file states {_hertz(stated_hz)}; all its times are scaled to {_hertz(rate)}, as given"
        )
    span = (start_tick, end_tick)
    capture = Capture(request.name, format, tuple(channels), signals, rate and 1 / rate, rate, source, *span)
    return replace(capture, origin_s=-zero_tick / rate if rate else Fraction(0), analog=analog or {})


def rate_of_stated_step(step_s: Fraction, request: Request) -> Fraction | None:
    """Return the rate for a stated time step, or None if the step is a placeholder.

    An analyzer inside an FPGA does not know its clock. By default it writes a step of 1 ns or less, or of 1
    s.
    """
    if Fraction(1, 10**9) < step_s < 1:
        return 1 / step_s
    request.note(
        f"the times count samples: their step of {format_duration(step_s)} is treated as a placeholder"
    )
    return None


def warn_of_windows(count: int, request: Request) -> None:
    if count > 1:
        request.warn(
            f"the analyzer triggered {count:,} times, and the time between its windows is missing. "
            "Capture a single window"
        )


def dumped_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    analog: dict[str, AnalogSignal],
    tick_s: Fraction,
    span: tuple[int, int],
    stated_hz: Fraction | None = None,
) -> Capture:
    """For a file that is a simulation, unless a rate is known."""
    rate, source = _known_rate(request, stated_hz, "simulation")
    capture = Capture(
        request.name, format, tuple(channels), signals, tick_s, rate, source, *span, analog=analog
    )
    if rate is None:
        return capture
    times = [line.ticks[1:] for line in signals.values()] + [line.ticks[1:] for line in analog.values()]
    period = 1 / (rate * tick_s)
    if period < 1:
        request.warn(
            f"the times come in steps of {format_duration(tick_s)}, so they are less exact than samples at "
            f"{_hertz(rate)}. Set --samplerate {_hertz(1 / tick_s).replace(' ', '')}"
        )
    elif is_off_grid(times, period, rounding=1):
        _warn_of_wrong_rate(capture, request)
    elif request.snap and period.denominator != 1:
        return _on_samples(capture, fit_grid(times, period, rounding=1))
    return capture


def timed_capture(
    request: Request,
    format: str,
    channels: Sequence[Channel],
    signals: dict[str, Signal],
    analog: dict[str, AnalogSignal],
    span: tuple[int, int],
    stated_hz: Fraction | None,
    other_ticks: Sequence[Ticks] = (),
    steady_hz: Fraction | None = None,
) -> Capture:
    """For a recording whose times were written in seconds, and are now in picoseconds.

    `other_ticks` are further sample times, from channels that were not asked for.
    `steady_hz` is the rate of a table with a row for every sample, whose times may be too coarse for a grid.
    """
    times = [*(signal.ticks[1:] for signal in signals.values()), *other_ticks]
    sampled = [signal.ticks for signal in analog.values()]
    rounding = rounding_of(times + sampled)
    rate, source = _known_rate(request, stated_hz, "inferred")
    if rate is None:
        rate = _inferred_rate(times, rounding, span, steady_hz, request)
    capture = Capture(
        request.name, format, tuple(channels), signals, PICOSECOND, rate, source, *span, analog=analog
    )
    period = 1 / (rate * PICOSECOND)
    # If there are analog channels, the stated rate is theirs. The logic channels may be sampled faster.
    is_claimed = source == "option" or (source == "file" and not analog)
    is_steady = steady_hz is not None and abs(steady_hz / rate - 1) < 1e-3
    if is_claimed and not is_steady and is_off_grid(times if signals else sampled, period, rounding):
        _warn_of_wrong_rate(capture, request)
    return _on_samples(capture, fit_grid(times + sampled, period, rounding)) if request.snap else capture


def _warn_of_wrong_rate(capture: Capture, request: Request) -> None:
    assert capture.samplerate_hz
    whose, remedy = "stated", "Set the true rate with --samplerate"
    if capture.rate_source == "option":
        whose, remedy = "given", "Correct --samplerate, or leave it out"
    request.warn(
        f"the times do not lie on samples at {_hertz(capture.samplerate_hz)}, the rate {whose}, "
        f"so verdicts that depend on it may be wrong. {remedy}"
    )


def _hertz(rate: Fraction) -> str:
    return format_quantity(rate, "Hz", 6)


def _inferred_rate(
    times: Sequence[Ticks], rounding: int, span: tuple[int, int], steady_hz: Fraction | None, request: Request
) -> Fraction:
    period, evidence = infer_period(times, rounding, span)
    rate = 1 / (period * PICOSECOND)
    if evidence < _FEW_TIMES:
        request.warn(
            f"the file states no sample rate, and with {plural(evidence, 'edge')} it can only be inferred as "
            "at least "
            f"{format_quantity(rate, 'Hz')}. Set the true rate with --samplerate"
        )
    elif period <= rounding:
        if steady_hz:
            return steady_hz
        request.warn(
            "the times show no sample rate, so their resolution is assumed to be "
            f"{format_duration(1 / rate)}. "
            "Set the true rate with --samplerate"
        )
    return rate


def _known_rate(
    request: Request, stated_hz: Fraction | None, otherwise: RateSource
) -> tuple[Fraction | None, RateSource]:
    if request.samplerate_hz:
        return request.samplerate_hz, "option"
    return (stated_hz, "file") if stated_hz else (None, otherwise)


def _on_samples(capture: Capture, grid: Grid | None) -> Capture:
    """Convert the capture to one tick per sample, if there is a grid.

    Its logic signals are modified in place.
    """
    if grid is None:
        return capture
    assert capture.tick_s is not None
    analog = {name: AnalogSignal(grid.samples(a.ticks), a.volts) for name, a in capture.analog.items()}
    if any((signal.ticks[1:] == signal.ticks[:-1]).any() for signal in analog.values()):
        return capture
    start, end = map(int, grid.samples(np.array([capture.start_tick, capture.end_tick])))
    for signal in capture.signals.values():
        grid.samples(signal.ticks, out=signal.ticks)
    # A trimmed capture begins between two samples. Rounding its start must not remove an edge.
    start = min([start, *(int(own.ticks[1]) - 1 for own in capture.signals.values() if own.edge_count)])
    for signal in capture.signals.values():
        signal.ticks[0] = start
    return replace(
        capture,
        signals={name: Signal.from_values(own.ticks, own.levels) for name, own in capture.signals.items()},
        analog=analog,
        tick_s=grid.period * capture.tick_s,
        start_tick=start,
        end_tick=end,
        origin_s=grid.phase * capture.tick_s,
    )
