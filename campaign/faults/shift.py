"""Faults of shift chains."""

from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np

from campaign.faults.clocked import idle_time, narrow
from campaign.faults.registry import fault
from campaign.wave import Inapplicable, Wave
from ledtrace.capture import Signal
from ledtrace_core.shift_chip import CommandChip, ShiftChip

_MISREAD_COMMAND = "frame-length command overrun"


def _chip(wave: Wave) -> ShiftChip:
    assert isinstance(wave.chip, ShiftChip)
    return wave.chip


def _latch_pulse(wave: Wave, end: int) -> tuple[int, int]:
    """The high level of the latch line at a frame's end."""
    if "latch" not in wave.lines:
        raise Inapplicable
    rise = int(wave.edges("latch", 1, 0, end)[-1])
    return rise, wave.next_edge("latch", rise)


def _reading_edges(wave: Wave, rng: Random) -> list[int]:
    edges: list[int] = wave.edges("clk", _chip(wave).clock_level, *wave.frame(rng)).tolist()
    return edges


def _set_bit(wave: Wave, edge: int, level: int) -> None:
    wave.hold("data", level, edge - max(1, wave.period // 3), edge + max(1, wave.period // 3))


def _is_read(wave: Wave, edges: list[int]) -> bool:
    """Whether the transfer with these clock edges begins with a read command."""
    chip = _chip(wave)
    bits = "".join(str(wave.level("data", edge)) for edge in edges[: chip.bits])
    return isinstance(chip, CommandChip) and chip.is_read(
        int(bits[:: 1 if chip.bit_order == "msb" else -1], 2)
    )


def _byte_of_a_command(wave: Wave, rng: Random) -> tuple[int, int]:
    """Transfers have any length, so the faults with such a byte can leave valid traffic."""
    edges = _reading_edges(wave, rng)
    if not isinstance(wave.chip, CommandChip) or len(edges) < 16 or _is_read(wave, edges):
        raise Inapplicable
    first = 8 * rng.randrange((len(edges) - 1) // 8)
    return wave.seam(edges[first]), wave.seam(edges[first + 8])


@fault("a byte of a transfer is lost", "shift", _MISREAD_COMMAND, may_be_legal=True)
def lost_command_byte(wave: Wave, rng: Random) -> None:
    wave.remove(*_byte_of_a_command(wave, rng))


@fault("a byte of a transfer is sent twice", "shift", _MISREAD_COMMAND, may_be_legal=True)
def extra_command_byte(wave: Wave, rng: Random) -> None:
    wave.repeat(*_byte_of_a_command(wave, rng))


@fault(
    "the select pulse between two transfers is lost",
    "shift",
    _MISREAD_COMMAND + " unlatched",
    may_be_legal=True,
)
def lost_select(wave: Wave, rng: Random) -> None:
    if not isinstance(wave.chip, CommandChip):
        raise Inapplicable
    wave.hold("latch", 0, *_latch_pulse(wave, wave.frame(rng)[1]))


@fault("a latch pulse is lost", "shift", "frame-length unlatched", needs_chain=True)
def lost_latch(wave: Wave, rng: Random) -> None:
    if isinstance(wave.chip, CommandChip):
        raise Inapplicable
    wave.hold("latch", 0, *_latch_pulse(wave, wave.frame(rng)[1]))


@fault("the latch line dies", "shift", "unlatched")
def dead_latch(wave: Wave, rng: Random) -> None:
    wave.hold("latch", 0, _latch_pulse(wave, wave.later_frame(rng)[1])[1])


@fault("the latch line sticks high", "shift", "unlatched latch-open")
def stuck_latch(wave: Wave, rng: Random) -> None:
    wave.hold("latch", 1, _latch_pulse(wave, wave.later_frame(rng)[1])[0])


@fault("a glitch on the latch", "shift", "glitch")
def latch_glitch(wave: Wave, rng: Random) -> None:
    start, end = _latch_pulse(wave, wave.frames[0][1])
    _, fall, next_rise = wave.bit(rng)
    wave.flip("latch", (fall + next_rise) // 2, narrow(wave, end - start, rng))


@fault("a stray latch pulse between frames", "shift", "empty-latch")
def stray_latch(wave: Wave, rng: Random) -> None:
    start, end = _latch_pulse(wave, wave.frames[0][1])
    wave.flip("latch", idle_time(wave, rng)[0], min(end - start, 2 * wave.period))


@fault("the latch comes before the last byte", "shift", "frame-length")
def early_latch(wave: Wave, rng: Random) -> None:
    start, end = wave.frame(rng, followed=True)
    rise, fall = _latch_pulse(wave, end)
    rises = wave.edges("clk", 1, start, end)
    if len(rises) < 16 or fall - rise > 4 * wave.period:
        raise Inapplicable
    wave.hold("latch", 0, rise, fall)
    wave.pause(int(rises[-8]), 6 * wave.period)
    wave.hold("latch", 1, int(rises[-8]) + wave.period, int(rises[-8]) + wave.period + fall - rise)


@fault("a latch pulse is too short", "shift", "latch-width")
def short_latch(wave: Wave, rng: Random) -> None:
    rise, fall = _latch_pulse(wave, wave.frame(rng)[1])
    least = [limit.seconds for limit in wave.chip.limits_in_force() if limit.rule == "latch-width"]
    if not least or wave.samplerate_hz:
        raise Inapplicable
    wave.hold("latch", 0, rise + wave.ticks(least[0] / 2), fall)


@fault("the clock and the latch are swapped", "shift", "swapped-lines", needs_pins=True)
def swapped_latch(wave: Wave, rng: Random) -> None:
    if "latch" not in wave.lines:
        raise Inapplicable
    wave.swap("clk", "latch")


@fault("a data bit is flipped", "shift", "")
def flipped_bit(wave: Wave, rng: Random) -> None:
    edges, chip = _reading_edges(wave, rng), _chip(wave)
    if chip.start_zeros:  # a bit of a word, since the chips ignore the end frame
        edges = edges[chip.start_zeros :][: (chip.chain or 1) * chip.bits]
    if _is_read(wave, edges):  # the other bits are the chip's own answer
        edges = edges[: chip.bits]
    edge = rng.choice(edges)
    _set_bit(wave, edge, 1 - wave.level("data", edge))


@fault("the bit order is reversed", "shift", "bit-order fixed-bits", may_be_legal=True)
def reversed_bytes(wave: Wave, rng: Random) -> None:
    edges = wave.edges("clk", _chip(wave).clock_level, wave.frames[0][0])
    edges = edges[: len(edges) // 8 * 8]
    levels = wave.lines["data"].levels_at(edges)
    if (levels == levels.reshape(-1, 8)[:, ::-1].ravel()).all():
        raise Inapplicable
    ticks = np.append(0, edges - max(1, wave.period // 3))
    wave.lines["data"] = Signal.from_values(
        ticks, np.append(0, levels.reshape(-1, 8)[:, ::-1]).astype(np.uint8)
    )


@fault("the data line sticks", "shift", "frame-length fixed-bits command", may_be_legal=True)
def stuck_data(wave: Wave, rng: Random) -> None:
    wave.hold("data", rng.randrange(2), wave.later_frame(rng)[0] - wave.period)


@fault("a glitch on the data line", "shift", "glitch")
def data_glitch(wave: Wave, rng: Random) -> None:
    edge = rng.choice(_reading_edges(wave, rng)[:-1])
    width = narrow(wave, wave.period // 2, rng)
    if (
        len(wave.edges("data", None, edge, edge + 4 * width))
        or np.diff(wave.edges("data")).min(initial=wave.end) < wave.period // 2
    ):
        raise Inapplicable  # a driver that makes such pulses itself hides one more
    wave.flip("data", edge + 2 * width, width)


@fault("the SPI mode is wrong", "shift", "clock-edge")
def wrong_mode(wave: Wave, rng: Random) -> None:
    edges = wave.edges("clk", _chip(wave).clock_level)
    if wave.period < 8 * wave.step:
        raise Inapplicable
    levels = np.append(wave.lines["data"].levels_at(edges), 0)
    wave.lines["data"] = Signal.from_values(
        np.append(0, edges + (1 if wave.is_exact else wave.step)), levels.astype(np.uint8)
    )


@fault("one bit is set up too late", "shift", "data-setup")
def late_bit(wave: Wave, rng: Random) -> None:
    least = [limit.seconds for limit in wave.chip.limits_in_force() if limit.rule == "data-setup"]
    edges = _reading_edges(wave, rng)
    changing = [
        pair for pair in pairwise(edges) if wave.level("data", pair[0]) != wave.level("data", pair[1])
    ]
    if not least or not changing or wave.samplerate_hz:
        raise Inapplicable
    before, edge = rng.choice(changing)
    wave.hold("data", wave.level("data", before), before, edge - wave.ticks(least[0] / 2))


@fault("the outputs are never enabled", "shift", "never-lit")
def never_enabled(wave: Wave, rng: Random) -> None:
    gates = [gate for gate in wave.chip.gates if gate.pin in wave.lines]
    if not gates or not wave.chip.outputs:
        raise Inapplicable
    wave.hold(gates[0].pin, 1 - gates[0].on_level, 0)


@fault("a frame stalls until it latches", "shift", "frame-length")
def stall(wave: Wave, rng: Random) -> None:
    if not (idle_s := _chip(wave).latch_idle_s):
        raise Inapplicable
    wave.pause(wave.bit(rng)[2], wave.ticks(idle_s * rng.uniform(1.1, 3)))


@fault("the clock is undersampled", "shift", "resolution")
def undersampled(wave: Wave, rng: Random) -> None:
    if not wave.is_exact or not wave.samplerate_hz:
        raise Inapplicable
    wave.samplerate_hz = Fraction(round(rng.uniform(1.1, 1.8) / (wave.period * wave.tick_s)))
