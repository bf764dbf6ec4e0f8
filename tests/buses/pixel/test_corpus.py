"""Real strips decode to the answers that come with their captures."""

import pytest

import ledtrace
from needs import corpus, corpus_names


@pytest.mark.parametrize("name", corpus_names("pixels/*.expected"))
def test_every_whole_frame_and_no_complaint(name):
    spec, *answers = (corpus() / name).read_text().splitlines()
    analysis = ledtrace.analyze(corpus() / name.removesuffix(".expected"), spec.removeprefix("# "))
    assert list(analysis.frames.words) == [[int(word, 16) for word in line.split()] for line in answers]
    assert {finding.severity for finding in analysis.finding_rows} == {"notice"}
