"""With the names hidden, the pins are found from the traffic alone."""

import random
from dataclasses import replace

import pytest

import ledtrace
from ledtrace import Waveform
from ledtrace.buses.detect import suggest
from ledtrace.specs.grammar import parse_spec
from needs import EXAMPLES, corpus, corpus_names


def hidden(capture):
    """The capture with its channels shuffled and called D0, D1, ..., and the real name of each."""
    channels = list(capture.channels)
    random.Random(1).shuffle(channels)
    new = {channel.name: f"D{index}" for index, channel in enumerate(channels)}
    renamed = replace(
        capture,
        channels=tuple(replace(channel, name=new[channel.name]) for channel in channels),
        signals={new[name]: line for name, line in capture.signals.items()},
        analog={new[name]: line for name, line in capture.analog.items()},
    )
    return renamed, {alias: name.rpartition(".")[2] for name, alias in new.items()}


def pins_found(capture):
    renamed, real = hidden(capture)
    return [
        (suggestion, {key: real[value] for key, value in suggestion.given.items() if value in real})
        for suggestion in suggest(renamed)
    ]


def answer(name):
    spec = (corpus() / name).read_text().splitlines()[0].removeprefix("# ")
    return ledtrace.read_capture(corpus() / name.removesuffix(".expected")), parse_spec(spec)


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected"))
def test_real_i2c(name):
    capture, device = answer(name)
    buses = [pins for _, pins in pins_found(capture) if "scl" in pins]
    assert buses
    assert all(pins == device.signal_names for pins in buses)


@pytest.mark.parametrize("name", corpus_names("shift/*.expected"))
def test_real_shift_chains(name):
    capture, device = answer(name)
    [named] = suggest(capture)
    assert all(named.given[pin] == device.signal_names[pin] for pin in ("clk", "latch"))
    [(suggestion, pins)] = pins_found(capture)
    sure = {pin: signal for pin, signal in pins.items() if f"whether {pin} is" not in suggestion.reason}
    assert "clk" in sure
    assert sure.items() <= device.signal_names.items()
    assert int(suggestion.given["bits"]) == device.bits


def test_real_strip_without_a_latch():
    [(suggestion, pins)] = pins_found(ledtrace.read_capture(corpus() / "shift/ws2801_2ch_5mhz.sr"))
    assert (suggestion.chip, pins) == ("ws2801", {"clk": "CLK", "data": "UNI1"})


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_clean.[sv]*")), ids=lambda path: path.name)
def test_examples_are_recognised(path):
    assert [each.chip for each in suggest(ledtrace.read_capture(path))] == [path.name.partition("_")[0]]


@pytest.mark.parametrize(("chip", "edge"), [("m1355", "falling"), ("mbi1009", None)])
def test_clock_edge_and_length(chip, edge):
    capture = ledtrace.shift(chip, (0x1234, 0x00FF), (0xA5A5, 0x0F0F), (0x0001, 0x7000)).capture("24MHz")
    [(suggestion, pins)] = pins_found(capture)
    assert list(pins.values()) == [channel.name for channel in capture.channels]
    assert suggestion.given.get("edge") == edge
    assert suggestion.given["bits"] == ("48" if chip == "m1355" else "32")
    assert chip in suggestion.reason


def test_two_buses_in_one_capture():
    waveform = Waveform()
    waveform.i2c(scl="A", sda="B").write(0x30, 4, 1).write(0x30, 6, 9)
    waveform.i2c(scl="C", sda="D").write(0x50, 1, 2).write(0x50, 3, 4)
    assert {each.spec for each in suggest(waveform.capture())} == {
        "sgm31323:scl=A:sda=B",
        "i2c_timing:scl=C:sda=D",
    }


def test_noise_suggests_nothing():
    waveform, dice = Waveform(), random.Random(7)
    for _ in range(3000):
        waveform.wait(dice.randrange(500, 5000)).set(dice.choice("ABCD"), dice.randrange(2))
    assert suggest(waveform.capture()) == []
