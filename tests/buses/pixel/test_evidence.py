"""Neither sampling nor a cut makes ledtrace claim what the whole, exact waveform denies."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ledtrace
from buses.pixel.random_traffic import PIXEL_SPECS, random_bits, troubled_strip
from chips.bench import analyze, timing
from chips.voltages import as_volts
from ledtrace import PixelTiming, Waveform, pixels, srd
from ledtrace.specs.grammar import parse_spec

SEEDS = st.integers(0, 2**32)


def errors(analysis):
    return {finding.rule for finding in analysis.finding_rows if finding.severity == "error"}


def assert_seen_is_true(part, whole, start_ns, slack_ns=1):
    """Each state of `part` is compared as it begins and as it ends, bar the slack."""
    own, true = part.devices[0].activity, whole.devices[0].activity
    times_ns = part.axis.seconds(np.append(own.ticks, part.capture.end_tick)) * 1e9 + start_ns
    for row, (begins, ends) in enumerate(pairwise(times_ns.tolist())):
        for time_ns in (begins + slack_ns, ends - slack_ns) if ends - begins > 2 * slack_ns else ():
            true_drives = true.drives_at(whole.axis.tick_at(time_ns / 1e9))
            for column, drive in enumerate(own.drives_at(own.ticks[row])):
                assert drive.basis != "seen" or drive.mA == true_drives[column].mA


@pytest.mark.parametrize("spec", PIXEL_SPECS)
@settings(max_examples=15)
@given(SEEDS)
def test_sampling_proves_nothing_false(spec, seed):
    rng = random.Random(seed)
    chain = rng.randint(1, 3)
    waveform, spec = troubled_strip(rng, spec, chain), f"{spec}:chain={chain}"
    spec += rng.choice((":speed=400k", ":speed=800k")) if "ws2811" in spec else ""  # the same limits in both
    rate_hz, phase_ns = rng.choice((5_000_000, rng.randrange(5_000_000, 60_000_000))), rng.randrange(200)
    exact = ledtrace.analyze(waveform.capture(), spec)
    sampled = ledtrace.analyze(waveform.capture(rate_hz, start=phase_ns), spec)
    assert_seen_is_true(sampled, exact, phase_ns, slack_ns=3e9 / rate_hz)
    for own, true in zip(sampled.timing_rows, exact.timing_rows, strict=True):
        assert (own.verdict, true.verdict == "fail") not in (("pass", True), ("fail", False)), own.rule
    assert errors(exact) or not errors(sampled)


@pytest.mark.parametrize("spec", PIXEL_SPECS)
@settings(max_examples=15)
@given(SEEDS, st.booleans())
def test_a_cut_brings_no_error_and_no_false_colour(spec, seed, states_chain):
    rng = random.Random(seed)
    chain, waveform = rng.randint(1, 4), Waveform()
    port, width = waveform.pixels(spec), parse_spec(spec).bits
    pause_ns = rng.choice((0, 0, 4000, 15_000))  # many drivers pause between pixels
    for _ in range(rng.randint(1, 4)):
        for _ in range(chain):
            port.rest(pause_ns).send(random_bits(rng, width))
        port.reset()
    spec += f":chain={chain}" * states_chain
    places = [edge + rng.choice((-100, 0, 100, 30_000)) for edge in waveform.edges_ns("DIN")]
    start_ns, end_ns = sorted(rng.sample([0, *places, *places[:: 2 * width] * 9, waveform.now_ns], 2))
    cut = ledtrace.analyze(waveform.capture(start=start_ns, end=end_ns + 1), spec)
    whole = ledtrace.analyze(waveform.capture(), spec)
    assert not errors(whole)
    assert errors(cut) <= {"no-traffic"}
    assert_seen_is_true(cut, whole, start_ns)


def test_a_mean_takes_in_the_bits_that_may_be_either():
    """At 4 MHz, only those 0s that read 250 ns, and those 1s that read 1 µs, are surely what they are."""
    shape = PixelTiming(t0h=330, t0l=933, t1h=810, t1l=453)
    waveform = pixels("ws2812b", [0x555555] * 10, timing=shape)
    analysis = analyze(waveform, "ws2812b", samplerate="4MHz")
    means_ns = [timing(analysis, rule).mean_s * 1e9 for rule in ("t0h-min", "t0l-max", "t1h-max", "t1l-min")]
    assert means_ns == pytest.approx([330, 933, 810, 453], abs=15)
    assert "estimated mean" not in "".join(
        srd.run(waveform.capture("4MHz"), "ws2812b:data=DIN").texts("undecided")
    )


def test_noise_does_not_join_frames_whose_reset_is_on_its_limit():
    waveform = pixels("ws2812b", *[0] * 30, timing=PixelTiming(reset="50us"))
    capture = as_volts(waveform, sample_ns=4)
    line = capture.analog["DIN"]
    noise_V = np.random.default_rng(1).normal(0, 0.25, len(line.volts)).astype(np.float32)
    analysis = ledtrace.analyze(
        replace(capture, analog={"DIN": replace(line, volts=line.volts + noise_V)}), "ws2812b:chain=1"
    )
    assert (len(analysis.frames), errors(analysis)) == (30, set())
