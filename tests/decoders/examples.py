"""The example captures, each with its decoder as its PulseView setup wires it."""

import configparser

import pytest

from ledtrace.specs.registry import find_chip
from needs import EXAMPLES

CAPTURES = sorted(path for path in EXAMPLES.iterdir() if path.suffix in (".sr", ".vcd"))
every_example = pytest.mark.parametrize("path", CAPTURES, ids=lambda path: path.name)


def wiring(path):
    """The decoder's id, and the signal of each of its pins; "" for none."""
    setup = configparser.ConfigParser()
    setup.read(path.with_suffix(".pvs"))
    signal = setup["decode_signal0"]
    chip = find_chip(signal["decoder0\\id"].removeprefix("ledtrace_"))
    channels = (f"channel{index}\\" for index in range(int(signal["channels"])))
    by_label = {signal[f"{each}name"]: signal[f"{each}assigned_signal_name"] for each in channels}
    return chip.id, {pin.key: by_label[pin.label] for pin in chip.pins}


def stack(path, decoder=None):
    chip, pins = wiring(path)
    return ":".join([decoder or chip, *(f"{pin}={signal}" for pin, signal in pins.items() if signal)])
