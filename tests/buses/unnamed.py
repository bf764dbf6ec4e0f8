"""Captures whose channels are shuffled and called D0, D1, ..., as they come from an analyzer."""

import random
from dataclasses import replace

import ledtrace
from ledtrace import Waveform


def unnamed(capture, seed=1):
    """The capture with no names or saved analyzers, and the new name of each channel by its old one."""
    channels = list(capture.channels)
    random.Random(seed).shuffle(channels)
    new = {channel.name: f"D{index}" for index, channel in enumerate(channels)}
    renamed = replace(
        capture,
        channels=tuple(replace(channel, name=new[channel.name], roles=()) for channel in channels),
        signals={
            new[each.name]: capture.signals[each.name] for each in channels if each.name in capture.signals
        },
        analog={new[name]: line for name, line in capture.analog.items()},
    )
    return renamed, new | {name.rpartition(".")[2]: alias for name, alias in new.items()}


def wiring(capture, spec):
    return dict(ledtrace.analyze(capture, spec).devices[0].wiring)


def notices(analysis):
    return [finding.message for finding in analysis.unplaced_findings() if finding.rule == "pins"]


def spi(frames, *, names=("A", "B", "C"), mode=0, half=500, byte_gap=0, answers=None, waveform=None):
    """SPI as a controller sends it, on clock, data, select and, with `answers`, a fourth line."""
    waveform = waveform or Waveform()
    clock, data, select, *answer = names
    idle, late = mode >> 1, mode & 1
    waveform.set(clock, idle).set(data, 0).set(select, 1)
    for line in answer:
        waveform.set(line, 0)
    for index, frame in enumerate(frames):
        waveform.wait(40 * half).set(select, 0).wait(2 * half)
        for place, byte in enumerate(frame):
            for bit in range(7, -1, -1):
                waveform.set(clock, idle ^ late).set(data, byte >> bit & 1)
                for line in answer:
                    waveform.set(line, answers[index][place] >> bit & 1)
                waveform.wait(half).set(clock, idle ^ late ^ 1).wait(half)
            waveform.set(clock, idle).wait(byte_gap)
        waveform.wait(2 * half).set(select, 1)
    return waveform.wait(40 * half)


def add_pwm(waveform, line, period_ns, duty=0.3):
    """A square wave from the start to the cursor."""
    waveform.set(line, 0, at=0)
    for start in range(period_ns // 7, int(waveform.now_ns), period_ns):
        waveform.set(line, 1, at=start).set(line, 0, at=start + int(duty * period_ns))
    return waveform


def add_uart(waveform, line, bit_ns, dice):
    """Random bytes from the start to the cursor."""
    waveform.set(line, 1, at=0)
    for start in range(bit_ns, int(waveform.now_ns), 13 * bit_ns):
        for place, level in enumerate([0, *(dice.randrange(2) for _ in range(8)), 1]):
            waveform.set(line, level, at=start + place * bit_ns)
    return waveform
