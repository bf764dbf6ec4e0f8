"""The edge-at-a-time engine gives what the array engine gives."""

import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from buses.shift.random_traffic import SHIFT_SPECS, shift_capture
from decoders.engines import Results, assert_engines_agree, device_in, edge_by_edge, on_arrays
from ledtrace import Waveform, shift
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.buses.observer import ABSENT
from ledtrace_core.buses.shift.engine import ShiftFollower
from ledtrace_core.timebase import Timebase
from needs import corpus, corpus_names

SEEDS = st.integers(0, 2**32)
# Longer captures only repeat themselves, and one edge at a time they would take a minute.
MOST_EDGES = 60_000


class WithWrites(Results):
    def frame(self, frame):
        super().frame(frame)
        self.writes += [(frame.tick, *write) for write in frame.writes]


def agree(device, **options):
    counted = ("latch-flicker", "power-up", "shutdown", "test-mode")
    counted += ("command", "overrun", "keys", "display-off", "mode-switch")
    # `check` compares all the frames, and then reports one of an odd length in place of its end clocks.
    if not any(group.rule in ("frame-length", "fixed-bits") for group in device.bus_findings):
        counted += ("end-clocks",)
    return assert_engines_agree(
        device, counted, ("tied-clocks", "current-range"), observer=WithWrites, **options
    )


@pytest.mark.parametrize("spec", SHIFT_SPECS)
@settings(max_examples=20)
@given(SEEDS, st.integers(1, 3), st.booleans(), st.booleans())
def test_random_shift(spec, seed, chain, hears_passes, with_alarms):
    chain = 1 if spec.startswith("tm1638") else chain
    device = device_in(shift_capture(random.Random(seed), spec, chain), f"{spec}:chain={chain}")
    # Only later frames show that the first one was cut, and a register keeps the basis that it then gets.
    lengths = getattr(device.bus, "lengths", None)
    assume(not (device.writes and lengths and lengths.cut.any()))
    agree(device, hears_passes=hears_passes, with_alarms=with_alarms)


@pytest.mark.parametrize(
    ("chip", "end_clocks"), [("apa102", 0), ("apa102", 32), ("apa102", 40), ("sk9822", 40), ("sk9822", 72)]
)
def test_a_long_strip_behind_a_start_frame(chip, end_clocks):
    rng, waveform = random.Random(end_clocks), Waveform()
    strip = waveform.shift("apa102")
    for pixels in (70, 40, 70, 72):
        bits = strip.wire_bits(*(0xE0000000 | rng.getrandbits(29) for _ in range(pixels))) + "0" * end_clocks
        for part in (bits[:1000], bits[1000:]):
            strip.clock(part)
            waveform.wait(rng.choice((0, "1ms")))
    assert len(agree(device_in(waveform.capture(), f"{chip}:chain=70"), hears_passes=False).frames) == 4


@pytest.mark.parametrize("name", corpus_names("shift/*.expected"))
def test_corpus(name):
    spec = (corpus() / name).read_text().splitlines()[0].removeprefix("# ")
    device = device_in(corpus() / name.removesuffix(".expected"), spec)
    got = assert_engines_agree(device, hears_passes=sum(map(_edges, device.lines.values())) < MOST_EDGES)
    assert got.frames


def _edges(line):
    return line.edge_count


def test_real_registers_behind_a_chain():
    device = device_in(corpus() / "shift/max7219_4x_cascaded_chips.sr", "max7219:chain=4")
    assert len(agree(device).writes) > 60


def test_real_strip_that_latches_by_time():
    device = device_in(corpus() / "shift/ws2801_2ch_5mhz.sr", "ws2801:data=UNI1:chain=51")
    assert len(assert_engines_agree(device, hears_passes=False).frames) == 84


@pytest.mark.parametrize("spec", ["m1355", "mbi1009", "ws2801", "tlc5947"])
def test_chain_is_inferred_from_the_frames_so_far(spec):
    waveform = shift(spec, (1, 3, 7), (3, 7, 1), (7, 1, 3))
    capture = waveform.capture(
        "24MHz", start=waveform.edges_ns(device_in(waveform.capture(), spec).wiring["clk"])[61]
    )
    device = device_in(capture, spec)
    got = edge_by_edge(device)
    assert [words for _, _, words in got.frames[1:]] == [[3, 7, 1], [7, 1, 3]]
    assert sorted(got.intervals) == sorted(on_arrays(device).intervals)


def test_a_chain_that_stays_idle_is_followed_without_waiting_for_the_end():
    chip = parse_spec("otc043")
    results, levels = Results(chip), [0, 0, 0, ABSENT, 0, 0, ABSENT, ABSENT, ABSENT]
    follower = ShiftFollower(chip, Timebase(Fraction(1, 10**6)), results, 0, levels)
    levels[5] = 1  # SCAN
    follower.step(follower.step(10, levels), levels)
    assert results.changes[0, 0][-1][1][0].startswith("scan: 8 steps")
