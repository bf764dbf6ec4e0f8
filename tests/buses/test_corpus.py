"""Real captures decode to the answers that other decoders agreed on."""

import pytest

import ledtrace
from ledtrace.analysis import traffic
from needs import corpus, corpus_names


def analysis_and_answers(name):
    spec, *answers = (corpus() / name).read_text().splitlines()
    return ledtrace.analyze(corpus() / name.removesuffix(".expected"), spec.removeprefix("# ")), answers


def transfer_line(row):
    values = [row["address"], *row["data"]]
    marked = [f"{value:02X}{'+' if ack else '-'}" for value, ack in zip(values, row["acks"], strict=True)]
    return " ".join(["R" if row["read"] else "W", *marked])


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected"))
def test_i2c_transfers(name):
    analysis, answers = analysis_and_answers(name)
    assert [transfer_line(row) for row in traffic.transfers_table(analysis.devices).rows()] == answers
    assert not {"swapped-lines", "no-traffic"} & set(analysis.findings.rule)


@pytest.mark.parametrize("name", corpus_names("shift/*.expected"))
def test_shift_frames(name):
    analysis, answers = analysis_and_answers(name)
    expected = [
        (int(clocks), [None if word == "?" else int(word, 16)]) for clocks, word in map(str.split, answers)
    ]
    assert list(zip(analysis.frames.clocks, analysis.frames.words, strict=True)) == expected
