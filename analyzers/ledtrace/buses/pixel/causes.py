"""Root causes on the one-wire pixel bus: the idle level, the driver's clock, and its timing constants."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.pixel.engine import PixelBus
from ledtrace.buses.pixel.intervals import PixelIntervals
from ledtrace.buses.pixel.pulses import idles_high, is_upright
from ledtrace.capture.arrays import distinct, ranges
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.spans import Spans
from ledtrace.results.timing import Timing
from ledtrace.specs.grammar import chip_flag
from ledtrace_core.buses.pixel.frame import INSIDE
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase
from ledtrace_core.units import format_duration, format_quantity

LONG_LOWS = ("t0l-max", "t1l-max", "period-max", "bad-bit")
_INSPECTED_BITS = 100_000
# A bit rate within this factor of the nominal one is a choice of constants, and not a wrong clock.
_USUAL_RATES = 1.3


def idle_level(bus: PixelBus) -> Iterator[Cause]:
    line, chip = bus.pulses.line, bus.chip
    if not idles_high(line):
        return
    if is_upright(line):
        message = (
            "The bits are not inverted, but the line idles high, so the strip never gets a reset. An SPI "
            "MOSI pin often does that: send zero bytes before and after each frame, or make the pin idle "
            "low."
        )
        yield Cause.of_capture(Remark("idle-level", ERROR, message))
    elif "data" in chip.inverted:
        yield Cause.of_capture(
            Remark("inverted", ERROR, "With invert=data the line idles high. Remove that option.")
        )
    else:
        message = (
            "The data line is inverted: it idles high, and its lows carry the bits. "
            "If the strip gets this signal, "
            "fix the driver's polarity. If the probe is ahead of an inverting level shifter, use "
        )
        yield Cause.of_capture(Remark("inverted", ERROR, message + chip_flag(chip, invert="data")))


def wrong_clock(bus: PixelBus, timebase: Timebase) -> Iterator[Cause]:
    """With a wrong clock the highs scale with the period. A slow loop lengthens only the lows."""
    chip, bits = bus.chip, slice(0, _INSPECTED_BITS)
    if len(bus.pulses) < chip.bits:
        return
    period_s = float(np.median(np.diff(bus.pulses.rises[bits]))) * float(timebase.tick_s)
    ratio, highs_s = period_s / float(chip.bit_period_s), bus.pulses.highs(bits) * float(timebase.tick_s)
    shortest_s, longest_s = np.percentile(highs_s, (1, 99))
    is_slow = (
        ratio > _USUAL_RATES
        and shortest_s > chip.limit_s("t0h-max")
        and shortest_s / ratio >= chip.limit_s("t0h-min") / 2
    )
    if not is_slow and not (ratio < 1 / _USUAL_RATES and longest_s < chip.limit_s("t1h-min")):
        return
    message = (
        f"Every bit is {max(ratio, 1 / ratio):.2g} times too {'slow' if ratio > 1 else 'fast'}: it lasts "
        f"{format_quantity(period_s, 's', 3)} instead of {format_duration(chip.bit_period_s)}. "
        "Check the CPU or peripheral clock against the one that the driver was built for."
    )
    if round(ratio, 1) == 2:
        message += (
            " A driver that is set to 400 kHz also gives this. Only a 2011 WS2811 that is wired for it "
            "accepts that rate."
        )
    yield Cause.of_capture(Remark("bit-rate", WARNING, message))


def fixed_gaps(intervals: PixelIntervals, timebase: Timebase) -> Iterator[Cause]:
    """A driver fetches the next byte or pixel during the last bit's low, and always takes the same time."""
    bus, frames = intervals.bus, intervals.bus.frames
    rises, falls = bus.pulses.rises, bus.pulses.falls
    if len(rises) < 2:
        return
    sample = timebase.ticks(timebase.resolution_s)
    usual, found = np.median(np.diff(rises[:_INSPECTED_BITS])), []
    for last_bit in range(7, bus.chip.bits, 8):
        counts = (frames.stops - frames.firsts - 2 - last_bit) // bus.chip.bits + 1
        bits = ranges(frames.firsts + last_bit, counts.clip(0), bus.chip.bits)
        bits = bits[intervals.low_places[bits] == INSIDE]
        periods = rises[bits + 1] - rises[bits]
        if len(bits) > 1 and (gap := np.sort(periods)[(len(bits) - 1) // 2]) > usual + sample:
            found.append(bits[periods <= 1.25 * gap + sample])
    if not found:
        return
    bits = np.concatenate(found)
    # In a frame that has lost or gained a bit, the same gaps lie at other places.
    odd = np.flatnonzero((frames.stops - frames.firsts) % 8)
    slipped = ranges(frames.firsts[odd], (frames.stops - frames.firsts - 1)[odd], 1)
    periods = rises[slipped + 1] - rises[slipped]
    bits = distinct(
        bits, slipped[(periods > usual + sample) & (periods <= (rises[bits + 1] - rises[bits]).max())]
    )
    low_s, may_reset_s = (
        timebase.duration_s(int((rises[bits + 1] - falls[bits]).max())),
        bus.chip.edition.may_reset_s,
    )
    message = (
        f"The driver leaves a fixed gap between {'bytes' if found[1:] else 'pixels'}, with a low of up to "
    )
    message += f"{format_duration(low_s)}. That is longer than the datasheet allows, "
    is_harmless = 2 * low_s <= may_reset_s
    message += "but far below" if is_harmless else "and close to"
    message += f" the {format_duration(may_reset_s)} at which real parts may latch."
    remark = Remark("byte-gap", NOTICE if is_harmless else WARNING, message)
    lows = Spans(falls[bits], falls[bits] + 1)
    yield Cause(
        remark.rule,
        Occurrences.alike(lows.starts, remark),
        lows,
        Spans(lows.ends, lows.ends),
        LONG_LOWS,
        is_harmless,
    )


def systematic_advice(chip: PixelChip, row: Timing, met_editions: list[str]) -> str:
    """The advice for a rule that most bits violate.

    `met_editions` are the datasheet revisions that allow the timing.
    """
    what = (
        f"{'high' if row.rule[2] == 'h' else 'low'} time of a {row.rule[1]}"
        if row.rule[1] in "01"
        else "bit period"
    )
    advice = (
        f"The {what} is too {'long' if row.bound == 'max' else 'short'} throughout. "
        "Change that constant in the driver."
    )
    if met_editions:
        advice += (
            f" Revision {met_editions[0]} of the datasheet allows it; if that is your "
            f"part, set edition={met_editions[0]}."
        )
    worst_ns = (row.worst_s or 0) * 1e9
    if row.rule in LONG_LOWS and 2 * worst_ns <= chip.edition.may_reset_s * 10**9:
        return f"{advice} Measured parts accept such a low."
    if chip.measured_ns and row.rule.startswith("t0h") and worst_ns <= chip.measured_ns[0]:
        return f"{advice} Measured parts still read it as a 0."
    if chip.measured_ns and row.rule.startswith("t1h") and worst_ns >= chip.measured_ns[1]:
        return f"{advice} Measured parts still read it as a 1."
    return advice
