"""Raw samples for `watch`, made from the campaign's traffic, and what `check` says about the same samples."""

import copy
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

import ledtrace
from campaign.faults import FAULTS
from campaign.sources import sources
from campaign.wave import Inapplicable
from ledtrace.capture import Channel
from ledtrace.specs.grammar import format_spec, fresh_devices
from ledtrace.specs.hints import Hints
from ledtrace.watch.sizes import WindowSizes
from ledtrace.watch.watcher import StreamFormat, Watcher

RATE_HZ = Fraction(24_000_000)


def samples_of(capture):
    """One byte a sample, with the capture's signals in their order from the lowest bit up."""
    samples = np.zeros(capture.end_tick + 1, np.uint8)
    for bit, line in enumerate(capture.signals.values()):
        samples |= np.repeat(line.levels << bit, np.diff(line.ticks, append=len(samples)))
    return samples.tobytes()


def as_analyzer(capture):
    """With the channel names of a logic analyzer."""
    signals = {f"D{bit}": line for bit, line in enumerate(capture.signals.values())}
    return replace(capture, signals=signals, channels=tuple(Channel(name, name) for name in signals))


@cache
def healthy_wave(chip_id, seed, least_frames):
    """The campaign's traffic for a chip, repeated until it has enough frames for many windows."""
    source = next(each for each in sources() if each.name == chip_id)
    wave = source.wave(random.Random(f"{chip_id} {seed}"))
    while len(wave.frames) < least_frames:
        # From the idle time after the second frame to that after the last, so the set-up is not repeated.
        after = wave.frames[min(1, len(wave.frames) - 2)][1]
        start, end = after + wave.ticks(100e-6), wave.frames[-1][1] + wave.ticks(100e-6)
        wave.repeat(start, end)
        wave.frames += [(a + end - start, b + end - start) for a, b in wave.frames if a > start]
    wave.samplerate_hz, wave.step = RATE_HZ, math.ceil(1 / RATE_HZ / wave.tick_s)
    return wave


def faults_for(chip_id):
    bus = fresh_devices([chip_id])[0].bus
    return [fault for fault in FAULTS if bus in fault.buses]


def faulty_capture(chip_id, fault, rng, least_frames=24):
    """A capture and the spec with its pins and chain; None if this traffic has no place for the fault."""
    wave = copy.copy(healthy_wave(chip_id, rng.randrange(2), least_frames))
    wave.lines = dict(wave.lines)
    try:
        if fault:
            fault.inject(wave, rng)
    except Inapplicable:
        return None
    names = {pin: f"D{number}" for number, pin in enumerate(wave.lines)}
    chain = {"chain": str(wave.chip.chain)} if wave.chip.chain else {}
    return wave.capture(names), format_spec(chip_id, {**wave.chip.given, **names, **chain})


def small_windows(rng, **changes):
    """Windows of a frame or a few, with a few frames of context."""
    sizes = WindowSizes(
        period_s=rng.choice((1e-4, 1e-3, 3e-3)),
        context_frames=rng.choice((3, 5)),
        context_edges=1,
        block_samples=rng.randrange(20_000, 90_000),
        learning_s=0,
    )
    return replace(sizes, **changes)


def watch(capture, *specs, sizes=None, board=None, rng=None, on_step=lambda step: None):
    """Feed the samples in pieces of random lengths, and return the finished watcher."""
    rng = rng or random.Random(0)
    stream = StreamFormat("-", capture.samplerate_hz, len(capture.signals))
    watcher = Watcher(stream, [Hints(chip, "-") for chip in fresh_devices(specs)], board, on_step, sizes)
    data, done = samples_of(capture), 0
    while done < len(data):
        size = rng.choice((1, 1000, 100_000))
        watcher.feed(data[done : done + size])
        done += size
    watcher.finish()
    return watcher


def essentials(outcome):
    """All of a result but the wording of its messages."""
    counts, firsts = Counter(), {}
    for each in outcome.findings:
        key = each.device, each.rule, each.severity, each.waived
        counts[key] += each.count
        firsts[key] = min(firsts.get(key, math.inf), each.time_s or 0)
    return {
        "verdict": outcome.verdict,
        "findings": {key: (counts[key], firsts[key]) for key in counts},
        "timing": {
            (row.device, row.rule): (
                *(row.verdict, row.count, row.violations, row.undecided),
                *(row.limit_s, row.worst_s, row.first_at_s, row.follows_from),
            )
            for row in outcome.timing
        },
        "traffic": {(row.device, row.kind): (row.count, row.time_s) for row in outcome.traffic},
        "devices": {each.name: each for each in outcome.devices},
        "waivers": dict(enumerate(outcome.waivers)),
    }


def checked(capture, *specs, board=None):
    return ledtrace.analyze(capture, *specs, board=board).outcome()
