"""A SPI bus and a pin that draw what a real driver does with them."""

from importlib import import_module

from chips.bench import wire
from needs import missing


def driver(name):
    try:
        return import_module(name)
    except ImportError:
        missing(f"{name} is not installed")


class DrawnSpi:
    """CircuitPython's `busio.SPI`, and the serial interface of luma, in mode 0."""

    def __init__(self):
        self.waveform, self._port = wire()
        self.latch = DrawnPin(self.waveform)

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def configure(self, polarity=0, phase=0, **_):
        assert (polarity, phase) == (0, 0)

    def write(self, data, start=0, end=None):
        self._port.clock("".join(f"{byte:08b}" for byte in data[start:end]))

    def data(self, data):
        self.latch.value = False
        self.write(data)
        self.latch.value = True

    def cleanup(self):
        pass


class DrawnPin:
    def __init__(self, waveform):
        self._waveform = waveform

    def switch_to_output(self, value=False, **_):
        self.value = value

    def _set(self, level):
        self._waveform.wait("1us").set("LATCH", level).wait("1us")

    value = property(fset=_set)
