"""A rule never passes where the exact waveform breaks it, nor fails where it keeps it."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from buses.soundness import (
    as_a_scope_sees,
    i2c_waveform,
    lies,
    limits_ns,
    pixel_waveform,
    sampled,
    shift_waveform,
    verdicts,
)

I2C = {
    "i2c_timing:speed=standard": "A0",
    "i2c_timing:speed=fast": "A0",
    "sgm31323": "60",
    "m1357": "40",
    "pca9685:speed=fast-plus": "80",
}
SHIFT = ("m1355", "otc043", "mbi1009", "mbi5026", "74hc595", "tlc5947", "max7219")
PIXEL = ("ws2812b", "sk6812")
SEEDS = range(12)


def drawn(rng, spec):
    if spec in I2C:
        return i2c_waveform(rng, spec, I2C[spec])
    return (pixel_waveform if spec in PIXEL else shift_waveform)(rng, spec)


def logic_trial(spec, seed):
    rng = random.Random(f"{spec} {seed}")
    waveform, shortest_ns = drawn(rng, spec)
    exact = verdicts(waveform.capture(), spec)
    return [(exact, verdicts(sampled(rng, waveform, shortest_ns), spec)) for _ in range(3)]


def analog_trial(spec, seed):
    rng = random.Random(f"{spec} {seed}")
    waveform, shortest_ns = drawn(rng, spec)
    slopes_ns = {rule: ns for rule, ns in limits_ns(spec).items() if rule in ("rise-time", "fall-time")}
    edge_ns = shortest_ns * rng.choice((0.002, 0.03, 0.1))
    sample_ns = max(round(shortest_ns * rng.choice((0.004, 0.02, 0.2))), 1)
    capture = as_a_scope_sees(rng, waveform, edge_ns, sample_ns, rng.choice((0, 0.05, 0.2)))
    # The slopes' limits move to the edges, which keep them or break them by a hair.
    kept = rng.random() < 0.5
    spec += "".join(
        f":{rule.replace('-', '_')}={edge_ns * (1.001 if kept else 0.999):.4f}ns" for rule in slopes_ns
    )
    exact = verdicts(waveform.capture(), spec)
    for rule in slopes_ns:
        exact[rule] = replace(
            exact[rule], verdict="pass" if kept else "fail", violations=0 if kept else 10**6
        )
    return [(exact, verdicts(capture, spec + rng.choice(("", ":threshold=2.5V:hysteresis=2V"))))]


def assert_sound(trial, spec):
    seen = Counter()
    for seed in SEEDS:
        for exact, got in trial(spec, seed):
            assert not lies(exact, got), f"seed {seed}"
            seen.update(row.verdict for row in got.values())
    assert all(seen[verdict] for verdict in ("pass", "fail", "undecided"))


@pytest.mark.parametrize("spec", [*I2C, *SHIFT, *PIXEL])
def test_logic_captures(spec):
    assert_sound(logic_trial, spec)


@pytest.mark.parametrize("spec", ["i2c_timing:speed=fast", "74hc595"])
def test_noisy_analog_captures(spec):
    assert_sound(analog_trial, spec)
