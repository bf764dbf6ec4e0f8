"""Shift chains, against a register that is shifted one bit at a time."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ledtrace
from buses.shift.random_traffic import shift_capture
from decoders.engines import device_in, on_arrays
from ledtrace import ShiftTiming, Waveform

PAIR = "shift_chain:bits=8:chain=2"


def analysed(*frames, spec=PAIR, timing=None):
    waveform = Waveform()
    chain = waveform.shift(spec, timing)
    for bits in frames:
        chain.clock(bits).latch()
    return ledtrace.analyze(waveform.capture(), spec)


def lengths(analysis):
    found = analysis.findings[analysis.findings.rule == "frame-length"]
    return dict(zip(found.severity, found["count"], strict=True))


def test_one_clock_too_few_then_one_too_many():
    analysis = analysed("00010010 00110101", "1010101 11001101", "1 11110000 00001111")
    # The short frame leaves the first frame's last bit at the far end.
    assert list(analysis.frames.words) == [[0x35, 0x12], [0xCD, 0xD5], [0x0F, 0xF0]]
    assert list(analysis.frames.clocks) == [16, 15, 17]
    assert lengths(analysis) == {"error": 1, "warning": 1}


def test_a_short_first_frame_is_only_a_notice():
    analysis = analysed("0101 11110000", "00000001 00000010")
    assert list(analysis.frames.words) == [[0xF0, None], [0x02, 0x01]]
    assert lengths(analysis) == {"notice": 1}
    assert analysis.verdict != "fail"


def test_a_latch_with_no_clocks_repeats_the_words():
    analysis = analysed("00000001 00000010", "")
    assert list(analysis.frames.words) == [[0x02, 0x01]] * 2
    assert analysis.findings.rule.tolist() == ["empty-latch"]


@pytest.mark.parametrize("level", "xz")
def test_an_unknown_bit_is_never_a_zero(level):
    analysis = analysed(f"0000000{level}" + "0" * 16, spec="m1355")
    assert analysis.frames.words[0] == [None]
    assert analysis.currents_at("end").mA.isna().all()


def test_an_unknown_clock_loses_the_register():
    waveform = Waveform()
    chain = waveform.shift(PAIR).frame(1, 2)
    waveform.set("CLK", "x").wait("5us").set("CLK", 0).wait("5us")
    chain.clock("00000011").latch()
    assert list(ledtrace.analyze(waveform.capture(), PAIR).frames.words) == [[1, 2], [3, None]]


def test_on_one_tick_data_comes_first_and_the_latch_last():
    spec = "shift_chain:data_setup=1ns:clk_to_latch=1ns"
    analysis = analysed("10100101", spec=spec, timing=ShiftTiming(data_setup=0, clk_to_latch=0))
    assert analysis.frames.words[0] == [0xA5]
    assert list(analysis.timing.worst_s) == [0, 0]


def test_the_chain_is_inferred_from_the_usual_frame():
    analysis = analysed("1" * 5, "1" * 23, "1" * 25, "1" * 24, "1" * 8, spec="shift_chain")
    assert len(analysis.frames.words[0]) == 3
    assert "chain of 3 chips" in analysis.findings.set_index("rule").message["chain"]


@given(
    bits=st.sampled_from([1, 7, 8, 24, 56, 57, 64, 130]),
    chain=st.integers(1, 3),
    order=st.sampled_from(["msb", "lsb"]),
    edge=st.sampled_from(["rising", "falling"]),
    latch_edge=st.sampled_from(["rising", "falling"]),
    frames=st.lists(
        st.tuples(st.integers(0, 2**300), st.integers(0, 300), st.integers(0, 900)), min_size=1, max_size=4
    ),
)
def test_words_are_what_a_register_would_hold(bits, chain, order, edge, latch_edge, frames):
    sent, expected, register = [], [], "x" * bits * chain
    for value, length, unknown_at in frames:
        wire = f"{value:0301b}"[::-1][:length]
        sent.append(wire[:unknown_at] + "x" + wire[unknown_at:] if unknown_at < length else wire)
        register = (register + sent[-1])[-bits * chain :]
        held = [register[start : start + bits] for start in range(0, bits * chain, bits)][::-1]
        expected.append(
            [None if "x" in word else int(word[:: 1 if order == "msb" else -1], 2) for word in held]
        )
    spec = f"shift_chain:bits={bits}:chain={chain}:bit_order={order}:edge={edge}:latch_edge={latch_edge}"
    assert list(analysed(*sent, spec=spec).frames.words) == expected


def test_blocks_of_any_size_give_the_same_results(monkeypatch):
    def results(spec, seed):
        device = device_in(shift_capture(random.Random(seed), spec, 2), spec)
        found = on_arrays(device)
        return found.frames, sorted(found.intervals), found.findings, found.changes

    cases = [(spec, seed) for spec in ("otc043", "mbi1009", "ws2801", "apa102") for seed in range(4)]
    whole = [results(*case) for case in cases]
    monkeypatch.setattr("ledtrace.buses.shift.register.BLOCK", 7)
    assert [results(*case) for case in cases] == whole
