"""The edge-at-a-time engine gives what the array engine gives."""

import random
from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from buses.i2c.random_traffic import I2C_SPECS, i2c_capture
from decoders.engines import assert_engines_agree, device_in, edge_by_edge, on_arrays
from ledtrace import I2cTiming, Waveform, i2c
from ledtrace.buses import spikes
from ledtrace.buses.i2c import engine, speeds
from ledtrace.capture import Signal
from needs import corpus, corpus_names

SEEDS = st.integers(0, 2**32)
# Longer captures only repeat themselves, and one edge at a time they would take a minute.
MOST_EDGES = 10_000
ALSO_COUNTED = ("recovery", "power-up", "scan")


@pytest.mark.parametrize("spec", I2C_SPECS)
@settings(max_examples=30)
@given(SEEDS, st.booleans(), st.booleans())
def test_random_i2c(spec, seed, hears_passes, with_alarms):
    with (
        patch.object(engine, "_CLOCKS_AT_A_TIME", 40),
        patch.object(spikes, "_EDGES_AT_A_TIME", 16),
        patch.object(speeds, "_MOST_REVIEWED", 0),  # a decoder infers the mode from the address byte alone
    ):
        device = device_in(i2c_capture(random.Random(seed), "pca9685" in spec), spec)
        # ACK polling shows only by looking ahead, and that of another device leaves no finding to tell by.
        assume(not (device._classes._polls & ~device.owned).any())
        assert_engines_agree(device, ALSO_COUNTED, hears_passes=hears_passes, with_alarms=with_alarms)


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected"))
def test_corpus(name):
    spec = (corpus() / name).read_text().splitlines()[0].removeprefix("# ")
    device = device_in(_beginning(device_in(corpus() / name.removesuffix(".expected"), spec)), spec)
    assert assert_engines_agree(device, ALSO_COUNTED).transfers


def _beginning(device):
    capture, scl = device.axis.capture, device.lines["scl"]
    end_tick = int(scl.ticks[MOST_EDGES]) if scl.edge_count > MOST_EDGES else capture.end_tick
    signals = {
        device.wiring[pin]: Signal(line.ticks[line.ticks <= end_tick], line.levels[line.ticks <= end_tick])
        for pin, line in device.lines.items()
    }
    return replace(capture, signals=signals, analog={}, end_tick=end_tick)


def test_a_chip_that_appears_late_has_had_the_groups_writes():
    capture = i2c("S 00 A 06 A P S 82 A 00 A 21 A P 500us S E0 A 09 A 08 A P S 84 A 01 A 04 A P").capture()
    device = device_in(capture, "pca9685")
    got, expected = edge_by_edge(device), on_arrays(device)
    assert sorted(got.writes) == sorted(expected.writes)
    assert {key: each[-1][1] for key, each in got.changes.items()} == {
        key: each[-1][1] for key, each in expected.changes.items()
    }


def test_each_speed_is_said_once():
    waveform = Waveform()
    for timing in (I2cTiming(), I2cTiming.fast(), I2cTiming(), I2cTiming.fast(scl_low=700, scl_high=400)):
        waveform.i2c(timing).write(0x30, 1)
    assert (
        assert_engines_agree(device_in(waveform.capture("50MHz"), "i2c_timing")).findings["speed", "notice"]
        == 3
    )


@pytest.mark.parametrize("spec", ["i2c_timing:address=0x22", "m1357", "sgm31323"])
@pytest.mark.parametrize("addresses", [range(0x1C, 0x34), sorted([*range(0x1C, 0x34)] * 2, reverse=True)])
def test_a_scan(spec, addresses):
    probes = " ".join(f"S {address << 1:02X} {'NA'[address in (0x21, 0x30)]} P" for address in addresses)
    got = assert_engines_agree(device_in(i2c(probes).capture(), spec), ALSO_COUNTED)
    assert got.findings["scan", "notice"] == 1
