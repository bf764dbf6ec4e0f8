"""Adafruit's CircuitPython driver on a bus that draws a waveform: what it is asked for must come back."""

import random
from types import SimpleNamespace

import adafruit_pca9685
import pytest

from chips.bench import analyze, at, severities
from ledtrace import I2cTiming, Waveform


class DrawnBus:
    """As `busio.I2C`. Behind it is plain memory, which is all that the driver's reads need."""

    def __init__(self):
        self.waveform = Waveform()
        self.port = self.waveform.i2c(I2cTiming.fast())
        self.memory = {}

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        data = bytes(buffer[start:end])
        self.port.write(address, *data)
        self.memory.update({(address, data[0] + place): value for place, value in enumerate(data[1:])})

    def writeto_then_readfrom(self, address, out, into, out_start=0, out_end=None, in_start=0, in_end=None):
        [register] = out[out_start:out_end]
        into[in_start:in_end] = bytes([self.memory[address, register] & (0xFF if register else 0x7F)])
        self.port.send(
            f"S {address << 1:02X} A {register:02X} A Sr {address << 1 | 1:02X} A {into[in_start]:02X} N P"
        )


@pytest.fixture
def bus():
    return DrawnBus()


@pytest.fixture
def driver(bus, monkeypatch):
    monkeypatch.setattr(adafruit_pca9685, "time", SimpleNamespace(sleep=lambda s: bus.waveform.wait(s * 1e9)))
    return adafruit_pca9685.PCA9685


@pytest.mark.parametrize("hz", [24, 50, 1000, 1526])
def test_duties_and_frequency_come_back(bus, driver, hz):
    board, dice = driver(bus), random.Random(hz)
    board.frequency = hz
    duties = [0, 0xFFFF, 0x10, 0xFFF0, *(dice.randrange(1, 4096) << 4 for _ in range(12))]
    for channel, duty in zip(board.channels, duties, strict=False):
        channel.duty_cycle = duty
    reported_hz = board.frequency
    analysis = analyze(bus.waveform, "pca9685:iref=10mA", samplerate="24MHz")
    assert at(analysis) == pytest.approx([10 * duty / 0x10000 for duty in duties], abs=10 / 0xFFFF)
    pulsing = analysis.summary[2:]
    assert list(1 / pulsing.period_s) == pytest.approx([reported_hz] * 14)
    assert list(pulsing.on_s) == pytest.approx([duty / 0x10000 / reported_hz for duty in duties[2:]])
    assert severities(analysis) == {}


def test_two_boards(bus, driver):
    for address, duty in ((0x40, 0x4000), (0x43, 0xC000)):
        board = driver(bus, address=address)
        board.frequency = 200
        board.channels[0].duty_cycle = duty
    analysis = analyze(bus.waveform, "pca9685")
    assert (at(analysis)[::16], at(analysis, column="position")[::16]) == ([1.5, 4.5], [0, 3])


def test_the_driver_sets_auto_increment_only_with_the_frequency(bus, driver):
    driver(bus).channels[0].duty_cycle = 0x8000
    analysis = analyze(bus.waveform, "pca9685")
    assert (at(analysis)[0], severities(analysis)) == (0, {"auto-increment": "warning"})
