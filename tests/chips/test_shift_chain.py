"""The generic shift chain."""

import pytest

from chips.bench import analyze, differing_edges, frames


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", [0b11000001]),
        (":bit_order=lsb", [0b10000011]),
        (":edge=falling", [0b00101111]),
        (":bits=4", [0b0001, 0b1100]),
        (":bits=4:bit_order=lsb", [0b1000, 0b0011]),
    ],
)
def test_shift_chain_options(options, words):
    waveform = differing_edges(at_rise="11000001", at_fall="00101111")
    assert analyze(waveform, "shift_chain" + options).frames.words[0] == words


@pytest.mark.parametrize(("options", "level"), [("", 1), (":latch_edge=falling", 0)])
def test_shift_chain_latching_edge(options, level):
    waveform = frames("11000001")
    latched_s = analyze(waveform, "shift_chain" + options).frames.time_s
    assert list(latched_s * 1e9) == pytest.approx(waveform.edges_ns("LATCH", level))


def test_shift_chain_has_no_limits_and_no_currents_of_its_own():
    analysis = analyze(frames("11000001"), "shift_chain")
    assert (len(analysis.timing), len(analysis.currents), analysis.verdict) == (0, 0, "undecided")
