"""Captures of any length, made straight from arrays. All are sampled at 100 MHz."""

from fractions import Fraction

import numpy as np

from ledtrace.capture import Capture, Channel, Signal

RATE_HZ = Fraction(10**8)


def capture_of(**lines):
    """Each line is its ticks and its levels."""
    signals = {
        name: Signal.from_values(np.asarray(ticks, np.int64), np.asarray(levels, np.uint8))
        for name, (ticks, levels) in lines.items()
    }
    end = max(int(signal.ticks[-1]) for signal in signals.values()) + 1000
    channels = tuple(Channel(name, name) for name in signals)
    return Capture("long", "waveform", channels, signals, 1 / RATE_HZ, RATE_HZ, "file", 0, end)


def pulses(starts, width, idle=0):
    ticks = np.append(0, np.column_stack((starts, starts + width)))
    return ticks, (np.arange(len(ticks)) + idle) % 2


def chain(bits, half_period=100):
    """A frame for each row of `bits`. The data is steady over both edges of its clock."""
    frames, clocks = bits.shape
    period = 2 * half_period
    rises = 1000 + np.arange(frames)[:, None] * (clocks * period + 2000) + np.arange(clocks) * period
    return capture_of(
        clk=pulses(rises.ravel(), half_period),
        data=(np.append(0, rises - half_period // 2), np.append(0, bits)),
        latch=pulses(rises[:, -1] + period + 500, 500),
    )


def register_writes(address, registers, values, low=160, pause=3000):
    """An I2C transfer for each register and value, with every byte acknowledged."""
    sent = np.column_stack((np.full(len(values), address << 1), registers, values))
    bits = (sent[:, :, None] << 1 >> np.arange(8, -1, -1) & 1).reshape(len(values), 27)
    period = low + 100
    starts = 1000 + np.arange(len(values))[:, None] * (29 * period + pause)
    falls = starts + 100 + np.arange(28) * period
    sda_ticks = np.hstack((starts, falls + 50, falls[:, -1:] + period))
    sda_levels = np.hstack((starts * 0, bits, starts * 0, starts * 0 + 1))
    return capture_of(
        scl=pulses(falls.ravel(), low, idle=1), sda=(np.append(0, sda_ticks), np.append(1, sda_levels))
    )
