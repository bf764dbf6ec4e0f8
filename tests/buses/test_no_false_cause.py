"""Healthy captures are given no likely cause."""

import pytest

import ledtrace
from chips.bench import severities
from chips.real import spec_of
from needs import EXAMPLES, corpus, corpus_names

CAUSES = {"swapped-lines", "address-shift", "clock-edge", "bit-order", "chain-out"}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_clean.[sv]*")), ids=lambda path: path.name)
def test_clean_examples_have_no_findings(path):
    assert severities(ledtrace.analyze(path, path.name.split("_")[0])).items() <= {("edition", "notice")}


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected", "shift/*.expected"))
def test_real_captures_get_no_likely_cause(name):
    capture = name.removesuffix(".expected")
    spec = spec_of(capture)
    chips = ["i2c_timing", "m1357", "sgm31323"] if spec.startswith("i2c") else ["shift_chain"]
    specs = [f"{chip}:{spec.partition(':')[2]}" for chip in chips]
    found = ledtrace.analyze(corpus() / capture, *specs).finding_rows
    assert [row for row in found if row.rule in CAUSES] == []
