"""Short ways to write I2C traffic."""

import importlib.metadata
import re
import sys

import ledtrace
from chips.bench import analyze
from ledtrace.buses.detect import suggest


def to_address(address, traffic):
    """I2C notation in which a bracket such as `[04 15]` is an acknowledged write to the address."""

    def spelt_out(write):
        return "S " + " ".join(f"{byte} A" for byte in (f"{address << 1:02X}", *write[1].split())) + " P"

    return re.sub(r"\[(.*?)\]", spelt_out, traffic)


def run(spec, address, traffic):
    """The analysis of such traffic, drawn in standard mode."""
    return analyze(ledtrace.i2c(to_address(address, traffic)), spec)


def lit(analysis, time="end", column="mA"):
    """By name, a column of the outputs that are known to be lit."""
    rows = analysis.currents_at(time)
    return dict(zip(rows.output[rows.mA > 0], rows[column][rows.mA > 0], strict=True))


def suggested(waveform, samplerate="24MHz"):
    return [each.spec for each in suggest(waveform.capture(samplerate))]


class DrawnBus:
    """A stand-in for `busio.I2C` that draws what a driver sends. `answer(register)` gives each byte read."""

    def __init__(self, answer=lambda register: 0):
        self.waveform, self.answer = ledtrace.Waveform(), answer
        self.port = self.waveform.i2c(ledtrace.I2cTiming.fast())

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, start=0, end=None):
        self.port.write(address, *bytes(buffer[start:end]))

    def writeto_then_readfrom(self, address, out, into, **_):
        into[0] = self.answer(out[0])
        self.port.send(f"S {address << 1:02X} A {out[0]:02X} A Sr {address << 1 | 1:02X} A {into[0]:02X} N P")


def driver_module(monkeypatch, distribution, name):
    """Import a driver that has the same name as one of our decoders, for the length of a test."""
    for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
        monkeypatch.delitem(sys.modules, loaded)
    monkeypatch.syspath_prepend(importlib.metadata.distribution(distribution).locate_file(""))
    module = importlib.import_module(name)
    for loaded in [each for each in sys.modules if each.partition(".")[0] == name]:
        del sys.modules[loaded]
    return module
