"""Findings for the one-wire pixel bus."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace.buses.pixel.pulses import Pulses, within
from ledtrace.capture import Signal
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace_core.buses.observer import Observer
from ledtrace_core.buses.pixel import findings as pixel_remarks
from ledtrace_core.buses.pixel.echo import Echo
from ledtrace_core.buses.pixel.lengths import LengthCheck
from ledtrace_core.buses.pixel.ruler import DOUBT
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.timebase import Timebase
from ledtrace_core.traffic import CLASSES
from ledtrace_core.units import plural

# A shorter frame may well be a test pattern. More frames than this add no information.
_LEAST_INSPECTED_BITS, _INSPECTED_FRAMES = 288, 50

MISSED_PULSES = Remark(
    "resolution",
    WARNING,
    "The sample rate is so low that a valid pulse may be missing. Every current is therefore assumed, and "
    "other findings may be caused by the sampling. Capture at 4 MHz or more.",
)
SILENT_DOUT = Remark(
    "chain-out",
    NOTICE,
    "dout has no pulse. That is correct for the last pixel. For any other pixel, look for a dead one at or "
    "before it.",
)


class Collector(Observer):
    def __init__(self) -> None:
        self.classes: dict[str, list[tuple[int, int]]] = {kind: [] for kind in CLASSES}
        self.placed: list[tuple[int, Remark]] = []

    def remark(self, start: int, end: int, remark: Remark) -> None:
        self.placed.append((start, remark))

    def traffic(self, start: int, end: int, kind: str) -> None:
        self.classes[kind].append((start, end))


def no_traffic(bus: PixelBus) -> Remark | None:
    if bus.is_latch.any():
        return None
    if not len(bus.pulses):
        message = "The data line has no pulse, so nothing was sent. Check which signal the pin is on."
    else:
        message = (
            f"The {plural(len(bus.pulses), 'bit')} include no complete frame between two resets, so no "
            "pixel is seen to change. Record for longer, and check that the line idles low between frames."
        )
    return Remark("no-traffic", ERROR, message)


def coarse_sampling(bus: PixelBus) -> Remark | None:
    ruler, count = bus.highs, 0
    if ruler.may_miss:
        return MISSED_PULSES
    for block in bus.pulses.blocks():
        if bus.doubts[block].any():
            highs = bus.pulses.highs(block)
            between = within(highs, (ruler.zero[1] + 1, ruler.one[0] - 1))
            count += int(np.count_nonzero(between & ~within(highs, ruler.neither)))
    message = (
        f"The sample rate is too low to prove whether {count:,} of the {plural(len(bus.pulses), 'bit')} are "
        "0 or 1. Each is read as the nearer value, and the currents that depend on them are assumed."
    )
    return Remark("resolution", NOTICE, message) if count else None


def likely_pixel_format(bus: PixelBus) -> Remark | None:
    """Neighbouring pixels tend to be alike, so bytes differ least at a distance of the true word length."""
    chip, bits = bus.chip, bus.chain * bus.chip.bits
    full = bus.frames.firsts[bus.frames.stops - bus.frames.firsts == bits]
    if bits % chip.other_bits or bits < _LEAST_INSPECTED_BITS or not len(full):
        return None
    chosen = full[:: len(full) // _INSPECTED_FRAMES + 1]
    frames = np.array([np.packbits(bus.values[first : first + bits]) for first in chosen], np.int16)
    own, other = (
        np.abs(frames[:, lag:] - frames[:, :-lag]).mean() for lag in (chip.bits // 8, chip.other_bits // 8)
    )
    return pixel_remarks.likely_pixel_format(chip, bus.chain) if 4 * other < own else None


def check_frames(bus: PixelBus, timebase: Timebase) -> Collector:
    """Check the length of every frame. This also marks the pauses that were meant as resets."""
    found = Collector()
    lengths = LengthCheck(bus.chip, bus.lows, timebase, found, bus.chain)
    fits = bus.frames.stops - bus.frames.firsts == bus.chain * bus.chip.bits
    lengths.most_fit = bool(2 * np.count_nonzero(fits) > len(fits))
    for frame in bus.frames:
        for pause in frame.pauses:
            lengths.classify_pause(frame, pause)
        lengths.add(frame)
    lengths.flush()
    return found


def bad_bits(intervals: PixelIntervals, timebase: Timebase) -> Iterator[Occurrences]:
    """The bits that violate a rule whether they are a 0 or a 1."""
    bus = intervals.bus
    neither, short, long = [], [], []
    for highs, lows in intervals.unread_bits():
        neither.append(highs.where(within(highs.lengths, bus.highs.neither)))
        short.append(lows.where(lows.lengths <= bus.lows.short))
        long.append(lows.where(lows.lengths >= bus.lows.long))
    seconds = timebase.duration_s
    found = Intervals.joined(neither)
    yield Occurrences(found.starts, found.lengths, lambda high: pixel_remarks.neither_bit(seconds(high)))
    for found, sign in ((Intervals.joined(short), -1), (Intervals.joined(long), 1)):
        yield Occurrences(
            found.starts,
            found.lengths,
            lambda low: pixel_remarks.odd_low(seconds(low), low >= bus.lows.long),
            sign * found.lengths,
        )


def last_high(bus: PixelBus, timebase: Timebase) -> list[Occurrences]:
    line = bus.pulses.line
    rise = int(line.ticks[-1])
    length = bus.pulses.end_tick - rise
    if line.levels[-2:].tolist() != [LOW, HIGH] or length < bus.lows.pause:
        return []
    return group_remarks([(rise, pixel_remarks.stays_high(timebase.duration_s(length)))])


def chain_out(bus: PixelBus, dout: Signal, timebase: Timebase) -> list[Occurrences]:
    echo, pulses = Echo(bus.chip, bus.lows, timebase), Pulses(dout, bus.pulses.end_tick)
    values, doubts = pulses.read(bus.highs)
    falls = np.ascontiguousarray(pulses.falls)
    placed = []
    for frame in bus.frames:
        rest = echo.idle_needed(frame)
        if rest is None or frame.tail < rest:
            continue
        span = frame.start, frame.end + rest
        first_level, last_level = np.searchsorted(dout.ticks, span, side="right") - 1
        if dout.levels[first_level : last_level + 1].max() == UNKNOWN:
            continue
        sent, out = (
            slice(frame.first, frame.first + frame.bits),
            slice(*np.searchsorted(falls, span, side="right")),
        )
        remark = echo.compare(
            (bus.values[sent] + DOUBT * bus.doubts[sent]).tobytes(),
            (values[out] + DOUBT * doubts[out]).tobytes(),
        )
        if remark:
            placed.append((frame.start, remark))
    return group_remarks(placed)
