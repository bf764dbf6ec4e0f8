"""Faults that several buses share."""

from random import Random

from campaign.faults.registry import fault
from campaign.wave import Inapplicable, Wave
from ledtrace_core.levels import UNKNOWN
from ledtrace_core.shift_chip import CommandChip

NO_CLOCK = "the clock is not connected"  # the one fault that leaves no bus to find
_MISCOUNT = "frame-length fixed-bits aborted"


def narrow(wave: Wave, room: int, rng: Random) -> int:
    """The width of a glitch in a level that lasts `room`. It is too wide for an I2C chip's spike filter."""
    least = wave.ticks(90e-9 if wave.chip.bus == "i2c" else 45e-9)
    most = min(room, wave.period // 2) // 5
    if most < least:
        raise Inapplicable
    return rng.randint(least, most)


@fault("a clock pulse is lost", "shift i2c", _MISCOUNT)
def lost_clock(wave: Wave, rng: Random) -> None:
    rise, fall, _ = wave.bit(rng)
    wave.hold(wave.clock, 0, rise, fall)


@fault("a bit is sent twice", "shift i2c pixel", _MISCOUNT)
def extra_bit(wave: Wave, rng: Random) -> None:
    rise, _, next_rise = wave.bit(rng)
    wave.repeat(wave.seam(rise), wave.seam(next_rise))


@fault("a glitch on the clock", "shift i2c pixel", "glitch")
def clock_glitch(wave: Wave, rng: Random) -> None:
    rise, fall, next_rise = wave.bit(rng)
    start, end = rng.choice(((rise, fall), (fall, next_rise)))
    width = narrow(wave, end - start, rng)
    wave.flip(wave.clock, (start + end - width) // 2, width)


@fault("a clock edge rings", "shift i2c", "glitch")
def ringing(wave: Wave, rng: Random) -> None:
    rise, fall, _ = wave.bit(rng)
    width = narrow(wave, fall - rise, rng)
    wave.flip(wave.clock, rise + width, width)


@fault("a glitch on the clock between frames", "shift i2c pixel", "glitch")
def idle_glitch(wave: Wave, rng: Random) -> None:
    start, end = idle_time(wave, rng)
    wave.flip(wave.clock, rng.randint(start, end), narrow(wave, wave.period // 2, rng))


def idle_time(wave: Wave, rng: Random) -> tuple[int, int]:
    """The middle of the time between two frames in which no line changes."""
    _, end = wave.frame(rng, followed=True)
    following = next(start for start, _ in wave.frames if start > end)
    start = int(max(wave.edges(pin, None, 0, (end + following) // 2).max(initial=0) for pin in wave.lines))
    stop = wave.next_edge(wave.clock, start)
    if min(stop, following) - start < 8 * wave.period:
        raise Inapplicable
    return (3 * start + min(stop, following)) // 4, (start + 3 * min(stop, following)) // 4


def _dies(wave: Wave, rng: Random, level: int) -> None:
    rises = wave.edges(wave.clock, 1, *wave.later_frame(rng)).tolist()
    wave.hold(wave.clock, level, rng.choice(rises[1:-2] or rises))


_DEAD_CLOCK = "dead-clock empty-latch stuck-low"


@fault("the clock dies low", "shift i2c", _DEAD_CLOCK)
def clock_dies_low(wave: Wave, rng: Random) -> None:
    _dies(wave, rng, 0)


@fault(NO_CLOCK, "shift i2c pixel", "no-traffic stuck-low", needs_pins=True)
def no_clock(wave: Wave, rng: Random) -> None:
    wave.hold(wave.clock, wave.level(wave.clock, 0), 0)


@fault("the clock sticks high", "shift i2c pixel", _DEAD_CLOCK + " bad-bit")
def clock_sticks_high(wave: Wave, rng: Random) -> None:
    _dies(wave, rng, 1)


@fault("the clock is missing for a frame", "shift i2c", _DEAD_CLOCK)
def clock_dropout(wave: Wave, rng: Random) -> None:
    start, end = wave.later_frame(rng)
    if len(wave.edges(wave.data, None, start, end)) < 6:
        raise Inapplicable  # then the wire shows no more than a frame that was not sent
    last = int(wave.edges(wave.clock, None, start, end + wave.period)[-1])
    wave.hold(wave.clock, wave.level(wave.clock, start - wave.period), start - wave.period, last + 1)


def _need_fixed_length(wave: Wave) -> None:
    """A transfer of commands is valid at many lengths, so it has faults of its own."""
    if isinstance(wave.chip, CommandChip):
        raise Inapplicable


@fault("a byte is lost", "shift pixel", "frame-length fixed-bits")
def lost_byte(wave: Wave, rng: Random) -> None:
    _need_fixed_length(wave)
    rises = wave.rises(rng, 16)
    first = 8 * rng.randrange((len(rises) - 1) // 8)
    wave.remove(wave.seam(rises[first]), wave.seam(rises[first + 8]))


@fault("a byte is sent twice", "shift pixel", "frame-length fixed-bits")
def extra_byte(wave: Wave, rng: Random) -> None:
    _need_fixed_length(wave)
    rises = wave.rises(rng, 24)
    first = 8 * rng.randrange(1, (len(rises) - 1) // 8)
    if first < getattr(wave.chip, "start_zeros", 0):
        raise Inapplicable  # a longer start frame is harmless
    wave.repeat(wave.seam(rises[first]), wave.seam(rises[first + 8]))


@fault("a frame is not sent", "shift i2c pixel")
def lost_frame(wave: Wave, rng: Random) -> None:
    start, end = wave.frame(rng, followed=True)
    wave.remove(start, next(later for later, _ in wave.frames if later > end))


@fault("the clock is too fast", "shift i2c", "clk-period scl-period")
def fast_clock(wave: Wave, rng: Random) -> None:
    limits = wave.chip.limits_in_force()
    least = [limit.seconds for limit in limits if limit.rule in ("clk-period", "scl-period")]
    if not least or (wave.chip.bus == "i2c" and not wave.chip.outputs):
        raise Inapplicable  # a generic device follows the clock into a faster mode
    period = wave.ticks(least[0]) * rng.uniform(0.4, 0.75)
    if (wave.samplerate_hz and period * wave.tick_s * wave.samplerate_hz < 6) or wave.chip.settings.get(
        "speed"
    ) == "auto":
        raise Inapplicable
    if not wave.is_exact or getattr(wave.chip, "latch_idle_s", None):
        raise Inapplicable  # scaling would also shorten the pause that latches
    wave.stretch(period / wave.period)


@fault("the clock and the data are swapped", "shift i2c", "swapped-lines", needs_pins=True)
def swapped(wave: Wave, rng: Random) -> None:
    wave.swap(wave.clock, wave.data)


@fault("a line is undriven for a moment", "shift i2c pixel", "unknown-level")
def undriven(wave: Wave, rng: Random) -> None:
    if wave.samplerate_hz:
        raise Inapplicable
    rise, _, next_rise = wave.bit(rng)
    wave.hold(rng.choice((wave.clock, wave.data)), UNKNOWN, rise - 1, next_rise - 2)
