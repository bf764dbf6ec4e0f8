"""Wiring faults: swapped or inverted lines, found by decoding with the wiring changed, and a dead clock."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.capture import Signal
from ledtrace.capture.arrays import NEVER, distinct
from ledtrace.capture.axis import Axis
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import Ledger
from ledtrace.results.spans import Spans
from ledtrace.specs.grammar import chip_flag
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import ERROR, WARNING, Remark
from ledtrace_core.levels import HIGH
from ledtrace_core.traffic import APPLIED, BENIGN, OTHER

_TRIED_EDGES = 100_000
_LEAST_UNCLOCKED_CHANGES = 5  # more than a return to idle and the setup of a frame take
# Shares of the edges that well-formed traffic accounts for: in a capture worth trying, and in a trial that
# works.
_FEW, _NEARLY_ALL = 0.5, 0.8


def miswiring(device: Device) -> Iterator[Cause]:
    chip, wiring = device.chip, dict(device.wiring)
    pins = [pin.key for pin in chip.pins if not pin.optional]
    if len(pins) < 2 or understood(device) >= _FEW:
        return
    bench = _beginning(device)
    for one, other in combinations(pins, 2):
        swapped = wiring | {one: wiring[other], other: wiring[one]}
        if _works(device, bench, swapped, {}):
            message = (
                f"Pins {one} and {other} seem to be swapped. Check the wiring. The traffic decodes with "
            )
            yield Cause.of_capture(Remark("swapped-lines", ERROR, message + chip_flag(chip, **swapped)))
            return
    # Inverted data alone is legal traffic. If every line idles high, they probably share one inverter.
    all_idle_high = all(device.lines[pin].levels[0] == HIGH for pin in pins)
    for turned in [*[pins] * all_idle_high, *([pin] for pin in pins), pins[:2], pins]:
        option = {"invert": ",".join(pin for pin in pins if (pin in turned) != (pin in chip.inverted))}
        if _works(device, bench, wiring, option):
            lines = " and ".join(turned) + (" are" if turned[1:] else " is")
            message = (
                f"{lines} inverted, or idles at the wrong level. If the chip gets this signal, fix the "
                "driver's polarity or SPI mode. If the probe is ahead of an inverting level shifter, use "
            )
            advice = chip_flag(chip, **option) if option["invert"] else "no invert option."
            yield Cause.of_capture(
                Remark("inverted", ERROR, "Pin" + "s" * bool(turned[1:]) + " " + message + advice)
            )
            return


def dead_clock(device: Device) -> Iterator[Cause]:
    """The data line goes on at the pace of its bits, while the clock is still."""
    ledger, (clock_pin, *others) = device.ledger, (pin for pin in device.chip.pins if not pin.optional)
    clock = device.lines[clock_pin.key]
    if clock.edge_count < 3:  # it is at most set up
        yield Cause("no-traffic", only=device.frame_faults)
        return
    if not others or not len(ledger.ticks):
        return
    changes = device.lines[others[0].key].ticks[1:]
    nexts = distinct(np.searchsorted(clock.ticks, ledger.ticks, "right"))  # the clock edges that follow them
    nexts = nexts[nexts > 1]
    ends = np.where(nexts < len(clock.ticks), clock.ticks.take(nexts, mode="clip") - 1, NEVER)
    stills = Spans(clock.ticks[nexts - 1], ends)
    half_period = np.median(np.diff(clock.ticks[1:_TRIED_EDGES]))
    paced = changes[1:][np.diff(changes) >= 1.5 * half_period]
    counts = np.searchsorted(paced, stills.ends, "right") - np.searchsorted(paced, stills.starts)
    stills = stills[counts >= _LEAST_UNCLOCKED_CHANGES]
    message = (
        f"{clock_pin.label} stops while {others[0].label} goes on, so that data is lost. "
        f"Look for a loose wire or a short on {clock_pin.label}, or at its probe."
    )
    found = Occurrences.alike(
        np.maximum(stills.starts, ledger.runs.starts.min(initial=NEVER)),
        Remark("dead-clock", WARNING, message),
    )
    frames = ledger.gaps[stills.overlap(ledger.runs.starts, ledger.runs.ends)]
    if len(stills):
        yield Cause("dead-clock", found, frames, frames)


def understood(device: Device) -> float:
    """The share of the edges that lie in complete frames or transfers, whatever these contain."""
    edges, ledger = device.edges(), device.ledger
    if len(ledger.ticks):  # traffic that is misread can look like bus recovery
        ledger = Ledger(edges, (each for each in device.claims() if each[0] != BENIGN), device.boundaries())
    clock, data = (device.lines[pin.key] for pin in device.chip.pins[:2])
    if data.edge_count > 1.5 * clock.edge_count:  # no clock reads that much data
        return 0.0
    if any(
        len(each.ticks) > clock.edge_count / 4 and each.rule == "latch-open" for each in device.bus_findings
    ):
        return 0.0  # the latch is open for most clocks, so it frames nothing
    return 1 - len(ledger.ticks) / max(1, sum(map(len, edges.values())))


def _beginning(device: Device) -> Bench:
    """The lines as the device got them, up to where the busiest has had enough edges."""
    capture = device.axis.capture
    end = min(
        int(line.ticks[_TRIED_EDGES]) if line.edge_count > _TRIED_EDGES else capture.end_tick
        for line in device.lines.values()
    )
    signals = {}
    for pin, name in device.wiring.items():
        line = capture.signals.get(name) or device.analog_pins[pin].line
        count = np.searchsorted(line.ticks, end, "right")
        signals[name] = Signal(line.ticks[:count], line.levels[:count])
    return Bench(Axis(replace(capture, signals=signals, analog={}, end_tick=end)), device.bench.longest_chain)


def _works(device: Device, bench: Bench, wiring: Mapping[str, str], options: Mapping[str, str]) -> bool:
    given = {key: value for key, value in {**device.chip.given, **options}.items() if value}
    try:
        trial = bench.connect(type(device.chip)(given), wiring)
    except SpecError:  # such as a chain too long to be real
        return False
    whole = sum(
        len(spans) for kind, spans in trial.claims() if kind == APPLIED or (kind == OTHER and trial.transfers)
    )
    # A single frame may fit by chance, as when an inverted clock has one edge more.
    return (
        whole > (len(device.ledger.boundaries) > 0 and wiring == device.wiring)
        and understood(trial) >= _NEARLY_ALL
    )
