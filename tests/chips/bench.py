"""Drawing traffic without asking the chip under test how, and reading the results."""

import math
import re

import pytest

import ledtrace
from ledtrace import I2cTiming, Waveform


def wire(edge="rising", latch_edge="rising", timing=None):
    """A waveform, and a port on CLK, DATA and LATCH that takes the wire's bits in the order sent."""
    waveform = Waveform()
    return waveform, waveform.shift(f"shift_chain:edge={edge}:latch_edge={latch_edge}", timing)


def frames(*bit_strings, **manner):
    """Each string is clocked in from left to right, and then latched."""
    waveform, port = wire(**manner)
    for bits in bit_strings:
        port.clock(bits).latch()
    return waveform


def differing_edges(at_rise, at_fall):
    """One latched frame, in which the clock's rises and its falls read different bits."""
    waveform = Waveform().set("CLK", 0).set("DATA", 0).set("LATCH", 0)
    for bits in zip(at_rise.replace(" ", ""), at_fall.replace(" ", ""), strict=True):
        for bit, clock in zip(bits, (1, 0), strict=True):
            waveform.wait("1us").set("DATA", bit).wait("1us").set("CLK", clock)
    return waveform.wait("1us").set("LATCH", 1).wait("1us").set("LATCH", 0)


def to_sgm31323(writes):
    """I2C notation for `[04 15] [06 BF]`: a bracket is an acknowledged write to 0x30."""
    return re.sub(
        r"\[(.*?)\]", lambda write: f"S 60 A {' '.join(f'{byte} A' for byte in write[1].split())} P", writes
    )


def sgm31323(writes, options=""):
    return analyze(ledtrace.i2c(to_sgm31323(writes), I2cTiming()), "sgm31323" + options)


def analyze(waveform, *specs, samplerate=None, **window):
    return ledtrace.analyze(waveform.capture(samplerate), *specs, **window)


def now_s(waveform):
    return waveform.now_ns / 1e9


def at(analysis, time="end", column="mA"):
    """One column of the currents at a time, an entry for each output; None where unknown."""
    cells = analysis.currents_at(time)[column].tolist()
    return [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]


def near(*mA, within=1e-6):
    return pytest.approx(list(mA), abs=within)


def severities(analysis):
    """Each finding's severity by rule, but for the notices of what was inferred, and of timing on a limit."""
    found = dict(zip(analysis.findings.rule, analysis.findings.severity, strict=True))
    return {rule: severity for rule, severity in found.items() if rule not in ("chain", "speed", "no-margin")}


def finding(analysis, rule):
    return _only_row(analysis.findings, rule)


def timing(analysis, rule):
    return _only_row(analysis.timing, rule)


def _only_row(table, rule):
    rows = [row for row in table.itertuples() if row.rule == rule]
    assert len(rows) == 1, f"{len(rows)} rows for {rule} in\n{table.to_string()}"
    return rows[0]
