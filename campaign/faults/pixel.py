"""Faults of one-wire pixels."""

from random import Random

from campaign.faults.registry import fault
from campaign.wave import Inapplicable, Wave
from ledtrace_core.buses.pixel.chip import has_speed
from ledtrace_core.pixel_chip import PixelChip


def _limit(wave: Wave, rule: str, times: float = 1) -> int:
    assert isinstance(wave.chip, PixelChip)
    return wave.ticks(float(wave.chip.limit_s(rule)) * times)


def _refuse_another_valid_speed(wave: Wave, factor: float) -> None:
    """A chip with two bit rates takes traffic that is scaled from one to the other, so that is no fault."""
    assert isinstance(wave.chip, PixelChip)
    period_s = float(wave.period * wave.tick_s) * factor
    if wave.chip.detects_speed and any(has_speed(each, period_s) for each in type(wave.chip).editions):
        raise Inapplicable


@fault("a pulse is lost", "pixel", "frame-length")
def lost_pulse(wave: Wave, rng: Random) -> None:
    rise, fall, _ = wave.bit(rng)
    wave.hold("data", 0, rise, fall)


@fault("two pulses merge", "pixel", "t1h-max")
def lost_low(wave: Wave, rng: Random) -> None:
    _, fall, next_rise = wave.bit(rng)
    wave.hold("data", 1, fall, next_rise)


@fault("an interrupt lengthens a high", "pixel", "t1h-max")
def long_high(wave: Wave, rng: Random) -> None:
    wave.pause(wave.bit(rng)[1], wave.ticks(rng.uniform(2e-6, 8e-6)))


@fault("an interrupt lengthens a low", "pixel", "t0l-max t1l-max period-max bad-bit")
def long_low(wave: Wave, rng: Random) -> None:
    wave.pause(wave.bit(rng)[2], _limit(wave, "t0l-max") + wave.ticks(rng.uniform(2e-6, 20e-6)))


@fault("a frame stalls until it latches", "pixel", "early-latch")
def stall(wave: Wave, rng: Random) -> None:
    wave.pause(wave.bit(rng)[2], _limit(wave, "reset", rng.uniform(1.2, 3)))


@fault("a reset is too short", "pixel", "reset short-reset")
def short_reset(wave: Wave, rng: Random) -> None:
    start, end = wave.frame(rng, followed=True)
    fall = int(wave.edges("data", 0, start, end)[-1])
    wave.remove(fall + _limit(wave, "reset", rng.uniform(0.2, 0.8)), wave.next_edge("data", fall))


@fault("the line dies within a frame", "pixel", "frame-length")
def dead_line(wave: Wave, rng: Random) -> None:
    rises = wave.edges("data", 1, *wave.frame(rng)).tolist()
    wave.hold("data", 0, rng.choice([rise for index, rise in enumerate(rises) if index % wave.chip.bits]))
    wave.end += _limit(wave, "reset", 2)


@fault("a frame has a pixel too many", "pixel", "frame-length")
def extra_pixel(wave: Wave, rng: Random) -> None:
    rises = wave.rises(rng, wave.chip.bits + 1)
    wave.repeat(rises[0], rises[wave.chip.bits])


@fault("the driver's clock is too slow", "pixel", "bit-rate")
def slow_clock(wave: Wave, rng: Random) -> None:
    factor = rng.choice((2, 2.5, 3))
    _refuse_another_valid_speed(wave, factor)
    wave.stretch(factor)


@fault("the driver's clock is too fast", "pixel", "bit-rate")
def fast_clock(wave: Wave, rng: Random) -> None:
    if not wave.is_exact:
        raise Inapplicable
    factor = rng.choice((0.4, 0.5, 0.6))
    _refuse_another_valid_speed(wave, factor)
    wave.stretch(factor)


@fault("every 1 is high for too long", "pixel", "t1h-max")
def wrong_constant(wave: Wave, rng: Random) -> None:
    longest = _limit(wave, "t1h-max") + wave.ticks(100e-9) + wave.step
    line = wave.lines["data"]
    ticks, is_fall = line.ticks.copy(), line.levels[1:] == 0
    ones = 1 + (is_fall & (ticks[1:] - ticks[:-1] >= _limit(wave, "t1h-min"))).nonzero()[0]
    added = 0 * ticks
    added[ones] = longest - (ticks[ones] - ticks[ones - 1])
    wave.lines["data"] = type(line)(ticks + added.cumsum(), line.levels)
    wave.end += int(added.sum())


@fault("the line is inverted", "pixel", "inverted")
def inverted(wave: Wave, rng: Random) -> None:
    wave.invert("data")


@fault("the line idles high", "pixel", "idle-level")
def idles_high(wave: Wave, rng: Random) -> None:
    rises = wave.edges("data", 1)
    for before, after in zip([0, *rises.tolist()], [*rises.tolist(), wave.end], strict=True):
        if after - before > 10 * wave.period:
            wave.hold("data", 1, before and before + wave.period, after if after < wave.end else None)


@fault("a data bit is flipped", "pixel")
def flipped_bit(wave: Wave, rng: Random) -> None:
    rise, fall, next_rise = wave.bit(rng)
    value = "0" if fall - rise >= (_limit(wave, "t0h-max") + _limit(wave, "t1h-min")) / 2 else "1"
    wave.hold("data", 0, rise, next_rise)
    wave.hold("data", 1, rise, rise + (_limit(wave, f"t{value}h-min") + _limit(wave, f"t{value}h-max")) // 2)
