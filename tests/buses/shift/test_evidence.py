"""A `seen` current is true, however the waveform was sampled and wherever the capture was cut."""

import random

import numpy as np
import pytest

import ledtrace
from ledtrace import ShiftTiming, Waveform
from ledtrace.specs.grammar import parse_spec

SPECS = ("m1355", "otc043", "mbi1009", "mbi5026", "74hc595", "ws2801", "apa102", "tlc5947")
SPECS += ("max7219", "max7219:part=max7221")
SHORTEST_PULSE_NS = 400


def words_for(rng, chip, chain):
    """Frames that a driver might send."""
    if chip.registers:
        setup = [0xF00, 0x900, 0xB07, 0xA00 | rng.getrandbits(4), 0xC01]
        digits = [rng.randint(1, 2) << 8 | rng.getrandbits(8) for _ in range(4)]
        return [[word] * chain for word in setup + digits]
    header = 0xE0000000 if chip.start_zeros else 0
    return [[header | rng.getrandbits(chip.bits) for _ in range(chain)] for _ in range(3)]


def seen_and_true(part, whole, start_ns, times_ns):
    """The `seen` currents of one capture at some times, and those of the other, which began earlier."""
    choices, currents = [], []
    for analysis, offset_ns in ((part, start_ns), (whole, 0)):
        device = analysis.devices[0]
        tick_ns, activity = float(device.axis.timebase.tick_s * 10**9), device.activity
        rows = np.searchsorted(activity.ticks, (times_ns - offset_ns) / tick_ns + 1e-6, side="right") - 1
        choices.append(activity.choices[rows])
        currents.append(activity.palette.mA[choices[-1]])
    width = min(each.shape[1] for each in choices)
    seen = ~part.devices[0].activity.palette.assumed[choices[0]] & ~np.isnan(currents[0])
    return [each[:, :width][seen[:, :width]].tolist() for each in currents]


def changes_ns(analysis, start_ns=0):
    device = analysis.devices[0]
    return start_ns + device.activity.ticks * float(device.axis.timebase.tick_s * 10**9)


def hasty_waveform(rng, spec, chain):
    """Now and then the data, the latch or a clear comes just before or just after the clock."""
    chip, waveform = parse_spec(spec), Waveform().wait("600us")
    port, labels = waveform.shift(spec), {pin.key: pin.label for pin in chip.pins}
    has_clear = "clear" in labels
    if has_clear:
        waveform.set("SRCLR", 1)

    def close():
        return rng.choice((-1, 1)) * rng.uniform(0.5, 300)

    for words in words_for(rng, chip, chain):
        haste = rng.choice((0, 0, 2 / chip.bits))
        for bit in port.wire_bits(*words):
            setup = close() if rng.random() < haste else 700
            to_latch = close() if rng.random() < 0.25 else 3000
            port.timing = ShiftTiming(data_setup=setup, clk_to_latch=to_latch)
            port.clock(bit)
        if chip.latch_idle_s:
            waveform.wait(rng.choice((499_000 + close(), 600_000)))
            continue
        port.timing = ShiftTiming(data_setup=700, clk_to_latch=port.timing.clk_to_latch)
        port.latch()
        if has_clear and rng.random() < 0.4:
            edge_ns = rng.choice((waveform.edges_ns("RCLK", 1)[-1], waveform.edges_ns("SRCLK", 1)[-3]))
            waveform.glitch("SRCLR", edge_ns + close() - rng.choice((0, 1000)), 1000)
    return waveform.wait("1ms")


@pytest.mark.parametrize(
    "spec", [spec for spec in SPECS if spec != "mbi1009"]
)  # its random codes are undefined
def test_a_seen_current_is_that_of_the_exact_waveform(spec):
    compared = doubted = 0
    for seed in range(4 if spec == "tlc5947" else 14):
        rng = random.Random(seed)
        chain = rng.randint(1, 2)
        waveform, stated = hasty_waveform(rng, spec, chain), f"{spec}:chain={chain}"
        exact = ledtrace.analyze(waveform.capture(), stated)
        for _ in range(2):
            sample_ns = rng.choice((50, 125, 250, SHORTEST_PULSE_NS))
            phase_ns = rng.randrange(sample_ns)
            sampled = ledtrace.analyze(waveform.capture(10**9 // sample_ns, phase_ns), stated)
            # Shortly after each change in either, as long as the next is not just as near.
            changes = np.concatenate((changes_ns(exact), changes_ns(sampled, phase_ns)))
            times = phase_ns + (np.ceil((changes - phase_ns) / sample_ns) + 3) * sample_ns
            times = times[(np.abs(times[:, None] - changes) > 2 * sample_ns).all(axis=1)]
            seen, true = seen_and_true(sampled, exact, phase_ns, times)
            assert seen == true, f"seed {seed}"
            compared += len(seen)
            doubted += "same-sample" in set(sampled.findings.rule)
    assert compared > 50
    assert doubted


def healthy_waveform(rng, spec, chain, pause):
    """At any speed, and perhaps with a pause after each byte."""
    chip, waveform = parse_spec(spec), Waveform().wait("600us")
    half_ns = rng.choice((1000, 5000, 100_000))
    port = waveform.shift(
        spec, ShiftTiming(half_ns, half_ns, half_ns // 2, 3 * half_ns, half_ns, 2 * half_ns)
    )
    for words in words_for(rng, chip, chain):
        bits = port.wire_bits(*words)
        for first in range(0, len(bits), 8):
            waveform.wait(pause)
            port.clock(bits[first : first + 8])
        port.latch()
        waveform.wait(rng.choice((0, "5ms")))
    return waveform


@pytest.mark.parametrize("spec", SPECS)
def test_healthy_traffic_cut_anywhere_stays_healthy_and_true(spec):
    compared = 0
    for seed in range(3 if spec == "tlc5947" else 8):
        rng = random.Random(seed)
        chain = rng.randint(1, 3)
        pause = rng.choice((0, "20us", "300us" if spec == "ws2801" else "2ms"))
        waveform, stated = healthy_waveform(rng, spec, chain, pause), f"{spec}:chain={chain}"
        uncut = ledtrace.analyze(waveform.capture(), stated)
        edges = waveform.edges_ns(uncut.devices[0].wiring["clk"])
        for _ in range(4):
            # Less than a frame could not show the long pauses that a frame may have.
            third = len(edges) // 3
            first, last = sorted(rng.sample(edges, 2))
            if pause not in (0, "20us"):
                first, last = rng.choice(edges[:third]), rng.choice(edges[-third:])
            start_ns = int(first) - rng.choice((0, 1, 400, 500_000))
            end_ns = int(last) + rng.choice((0, 1, 400, 300_000))
            cut = ledtrace.analyze(waveform.capture(None, start_ns, end_ns), rng.choice((spec, stated)))
            errors = set(cut.findings.rule[cut.findings.severity == "error"])
            assert errors <= {"no-traffic"}, f"seed {seed}"
            times = np.concatenate((changes_ns(uncut), changes_ns(cut, start_ns)))
            seen, true = seen_and_true(cut, uncut, start_ns, times[(start_ns <= times) & (times <= end_ns)])
            assert seen == true, f"seed {seed}"
            compared += len(seen)
    assert compared > 50
