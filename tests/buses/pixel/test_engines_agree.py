"""The edge-at-a-time engine gives what the array engine gives."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from buses.pixel.random_traffic import PIXEL_SPECS, pixel_capture
from buses.pixel.strips import FINDINGS, PixelResults
from decoders.engines import assert_engines_agree, device_in, edge_by_edge
from ledtrace import pixels
from needs import corpus, corpus_names


@pytest.mark.parametrize("spec", PIXEL_SPECS)
@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 3), st.booleans(), st.booleans())
def test_random_strips(spec, seed, chain, hears_passes, with_alarms):
    device = device_in(pixel_capture(random.Random(seed), spec, chain), f"{spec}:chain={chain}")
    options = {"hears_passes": hears_passes, "with_alarms": with_alarms, "observer": PixelResults}
    assert_engines_agree(device, counted=FINDINGS, **options)


@pytest.mark.parametrize("name", corpus_names("pixels/*snippet.sr.expected"))
def test_corpus(name):
    spec, first, *_ = (corpus() / name).read_text().splitlines()
    device = device_in(corpus() / name.removesuffix(".expected"), f"{spec[2:]}:chain={len(first.split())}")
    assert assert_engines_agree(device, counted=FINDINGS, observer=PixelResults).frames


def test_chain_is_inferred_from_the_frames_so_far():
    waveform = pixels("ws2812b", (1, 3, 7), (3, 7, 1), (7, 1, 3))
    device = device_in(waveform.capture("24MHz", start=waveform.edges_ns("DIN")[61]), "ws2812b")
    got = edge_by_edge(device, observer=PixelResults)
    assert [words for _, _, words in got.frames] == [[3, 7, 1], [7, 1, 3]]
    assert {rule for rule, _ in got.findings} == {"chain", "cut-off"}
