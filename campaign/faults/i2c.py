"""Faults of I2C."""

from random import Random

from campaign.faults.clocked import narrow
from campaign.faults.registry import fault
from campaign.wave import Inapplicable, Wave
from ledtrace_core.api import I2cChip


def _set_bit(wave: Wave, rise: int, level: int) -> None:
    """Force the data bit of this clock, from within the low before it until just after its fall."""
    fall, next_fall = int(wave.edges(wave.clock, 0, 0, rise)[-1]), wave.next_edge(wave.clock, rise)
    changes = wave.edges(wave.data, None, fall, rise)
    later = wave.edges(wave.data, None, next_fall, wave.next_edge(wave.clock, next_fall))
    wave.hold(
        wave.data,
        level,
        int(changes[0]) if len(changes) else (3 * fall + rise) // 4,
        int(later[0]) if len(later) else next_fall + (rise - fall) // 4,
    )


def _need_fine_samples(wave: Wave) -> None:
    """At a coarser sample rate, two edges of a healthy bus share a sample too."""
    if wave.step * wave.tick_s > 250e-9:
        raise Inapplicable


def _has_address(wave: Wave) -> bool:
    return isinstance(wave.chip, I2cChip) and wave.chip.has_address


def _write(wave: Wave, rng: Random) -> list[int]:
    """The clocks of a write that has data."""
    rises = wave.rises(rng, 19)
    if _has_address(wave) and wave.level(wave.data, rises[7]):
        raise Inapplicable
    return rises


def _start(wave: Wave, rng: Random) -> tuple[int, int]:
    """A START on an idle bus, and the fall of SCL after it."""
    start, _ = wave.frame(rng)
    if start - wave.edges(wave.clock, 1, 0, start).max(initial=-wave.end) < 2 * wave.period:
        raise Inapplicable
    return start, wave.next_edge(wave.clock, start)


def _stop(wave: Wave, rng: Random) -> tuple[int, int]:
    """The last rise of SCL in a transfer, and its STOP."""
    _, end = wave.frame(rng)
    if end not in wave.edges(wave.data, 1, end, end) or wave.end - end < 4 * wave.period:
        raise Inapplicable
    return int(wave.edges(wave.clock, 1, 0, end)[-1]), end


@fault("an address is NACKed", "i2c", "nack")
def address_nack(wave: Wave, rng: Random) -> None:
    rises = _write(wave, rng)
    if wave.chip.outputs and not any(wave.level(wave.data, rise) for rise in rises[:8]):
        raise Inapplicable  # nobody has to answer a general call
    _set_bit(wave, rises[8], 1)


@fault("a data byte is NACKed", "i2c", "nack")
def data_nack(wave: Wave, rng: Random) -> None:
    rises = _write(wave, rng)
    _set_bit(wave, rng.choice(rises[17::9]), 1)


@fault("the chip stops answering", "i2c", "nack")
def dead_chip(wave: Wave, rng: Random) -> None:
    """The controller sends a STOP after each NACK."""
    first, _ = wave.frame(rng, followed=True)
    wave.remove(wave.frames[-1][1] + wave.period, max(wave.end, wave.frames[-1][1] + wave.period))
    for start, end in reversed([frame for frame in wave.frames if frame[0] > first]):
        rises = wave.edges(wave.clock, 1, start, end).tolist()
        if len(rises) > 10:
            wave.remove(
                wave.next_edge(wave.clock, rises[8]), int(wave.edges(wave.clock, 0, start, rises[-1])[-1])
            )
        _set_bit(wave, rises[8], 1)


@fault("a START is lost", "i2c", "skipped")
def lost_start(wave: Wave, rng: Random) -> None:
    start, fall = _start(wave, rng)
    wave.hold(wave.data, 1, start, fall + wave.step)


@fault("a START has no hold time", "i2c", "start-hold")
def start_hold_zero(wave: Wave, rng: Random) -> None:
    _need_fine_samples(wave)
    wave.hold(wave.data, 1, *_start(wave, rng))


@fault("a STOP has no setup time", "i2c", "stop-setup")
def stop_setup_zero(wave: Wave, rng: Random) -> None:
    _need_fine_samples(wave)
    wave.hold(wave.data, 1, *_stop(wave, rng))


@fault("a STOP is lost", "i2c", "aborted stuck-low")
def lost_stop(wave: Wave, rng: Random) -> None:
    _, stop = _stop(wave, rng)
    later = wave.edges(wave.data, None, stop + 1)
    wave.hold(wave.data, 0, stop, int(later[0]) if len(later) else None)


@fault("a glitch on SDA while SCL is high", "i2c", "glitch")
def sda_glitch(wave: Wave, rng: Random) -> None:
    rise, fall, _ = wave.bit(rng)
    width = narrow(wave, fall - rise, rng)
    wave.flip(wave.data, (rise + fall - width) // 2, width)


@fault("SDA sticks low", "i2c", "stuck-low aborted")
def sda_stuck_low(wave: Wave, rng: Random) -> None:
    wave.hold(wave.data, 0, wave.later_frame(rng)[1] - wave.period)


@fault("SDA sticks high", "i2c", "skipped aborted")
def sda_stuck_high(wave: Wave, rng: Random) -> None:
    wave.hold(wave.data, 1, wave.later_frame(rng)[0])


@fault("the controller is reset within a transfer", "i2c", "aborted")
def controller_reset(wave: Wave, rng: Random) -> None:
    rises = _write(wave, rng)
    first = rng.choice([index for index in range(2, len(rises) - 2) if index % 9 > 1])
    wave.remove(
        wave.next_edge(wave.clock, rises[first - 1]), int(wave.edges(wave.clock, 0, 0, rises[-1])[-1])
    )


@fault("the controller hangs within a transfer", "i2c", "stuck-low")
def hang(wave: Wave, rng: Random) -> None:
    _, fall, _ = wave.bit(rng)
    wave.hold(wave.clock, 0, fall)
    wave.hold(wave.data, wave.level(wave.data, fall), fall)
    wave.end += wave.ticks(0.2)


@fault("one low of SCL is too short", "i2c", "scl-low scl-period clk-low clk-period")
def short_low(wave: Wave, rng: Random) -> None:
    _, fall, rise = wave.bit(rng)
    width = wave.ticks(400e-9 if _has_address(wave) else 250e-9)
    if len(wave.edges(wave.data, None, fall, rise)) or width < 4 * wave.step:
        raise Inapplicable
    wave.hold(wave.clock, 1, fall, rise - width)


@fault("a data bit is flipped", "i2c")
def flipped_bit(wave: Wave, rng: Random) -> None:
    rises = _write(wave, rng)
    rise = rng.choice([each for index, each in enumerate(rises[:-1]) if index > 8 and index % 9 < 8])
    _set_bit(wave, rise, 1 - wave.level(wave.data, rise))


@fault("a byte is lost", "i2c")
def lost_byte(wave: Wave, rng: Random) -> None:
    rises = _write(wave, rng)
    first = 9 * rng.randrange(1, len(rises) // 9)
    wave.remove(rises[first - 1], rises[first + 8])


@fault("both lines are inverted", "i2c", "inverted", needs_pins=True)
def inverted(wave: Wave, rng: Random) -> None:
    wave.invert(wave.clock)
    wave.invert(wave.data)
