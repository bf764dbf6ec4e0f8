"""The edge-at-a-time engine gives what the array engine gives."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from buses.i2c.random_traffic import I2C_SPECS, i2c_capture
from decoders.engines import assert_engines_agree, device_in, edge_by_edge
from ledtrace import I2cTiming, Waveform, i2c
from needs import corpus, corpus_names

SEEDS = st.integers(0, 2**32)
# Longer captures only repeat themselves, and one edge at a time they would take a minute.
MOST_EDGES = 60_000


@pytest.mark.parametrize("spec", I2C_SPECS)
@settings(max_examples=70)
@given(SEEDS, st.booleans(), st.booleans())
def test_random_i2c(spec, seed, hears_passes, with_alarms):
    device = device_in(i2c_capture(random.Random(seed)), spec)
    assert_engines_agree(device, hears_passes=hears_passes, with_alarms=with_alarms)


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected"))
def test_corpus(name):
    spec = (corpus() / name).read_text().splitlines()[0].removeprefix("# ")
    spec += ":speed=fast"
    device = device_in(corpus() / name.removesuffix(".expected"), spec)
    got = assert_engines_agree(device, hears_passes=sum(map(_edges, device.lines.values())) < MOST_EDGES)
    assert got.transfers


def _edges(line):
    return line.edge_count


@pytest.mark.parametrize(
    ("timing", "speed"),
    [
        (I2cTiming(), "standard"),
        (I2cTiming.fast(), "fast"),
        (I2cTiming.fast(scl_low=700, scl_high=400, data_hold=200), "fast-plus"),
    ],
)
def test_speed_is_inferred_before_the_first_verdict(timing, speed):
    device = device_in(i2c("S 60 A 00 A Sr 61 A 07 N P", timing).capture("50MHz"), "i2c_timing")
    assert assert_engines_agree(device).chip.speed == speed


def test_speed_follows_the_usual_clock():
    waveform = Waveform()
    waveform.i2c(I2cTiming()).write(0x30)
    waveform.i2c(I2cTiming.fast()).write(0x30, 1, 2, 3, 4)
    got = edge_by_edge(device_in(waveform.capture("50MHz"), "i2c_timing"))
    assert (got.chip.speed, got.findings["speed", "notice"]) == ("fast", 2)
