"""GitHub keeps ten annotations of each level from a step."""

import re

import pytest

from ledtrace.outputs.check.github import check_github
from ledtrace.results.findings import Finding
from ledtrace.results.outcome import Outcome


def annotations(counts, severity):
    """For captures with so many findings each."""
    outcomes = [
        Outcome(
            f"c{file}.sr",
            "",
            findings=[Finding(None, None, f"r{n}", severity, 1, f"<{file}.{n}>") for n in range(count)],
        )
        for file, count in enumerate(counts)
    ]
    return re.findall(f"^::{severity} (.*)", check_github(outcomes), re.MULTILINE)


@pytest.mark.parametrize("severity", ["error", "warning", "notice"])
@pytest.mark.parametrize(
    ("counts", "shares"),
    [([3, 0, 7], [3, 0, 7]), ([30, 1, 2], [7, 1, 2]), ([9, 9, 9], [4, 3, 3]), ([2] * 10, [1] * 10)],
)
def test_each_capture_gets_its_share_and_no_finding_is_lost(counts, shares, severity):
    lines = annotations(counts, severity)
    assert [
        sum(line.startswith(f"file=c{file}.sr,") for line in lines) for file in range(len(counts))
    ] == shares
    every = [f"{file}.{n}" for file, count in enumerate(counts) for n in range(count)]
    assert re.findall("<(.*?)>", "".join(lines)) == every


def test_the_tenth_counts_and_names_the_captures_that_are_left():
    *own, last = annotations([0, *[2] * 12], "error")
    assert [line.partition(",")[0] for line in own] == [f"file=c{file}.sr" for file in range(1, 10)]
    assert "title=r0 (error) and 1 more::" in own[0]
    assert last.startswith("title=3 more captures failed::")
    assert re.findall(r"c\d+", last) == ["c10", "c11", "c12"]


def message_lines(texts):
    """The last annotation of a capture with these findings, as the runner unescapes it."""
    findings = [Finding(None, None, f"r{n}", "error", 1, text) for n, text in enumerate(texts)]
    last = check_github([Outcome("c.sr", "", findings=findings)]).splitlines()[-2]
    return [line.replace("%25", "%") for line in last.split("::", 2)[2].split("%0A")]


@pytest.mark.parametrize("letter", ["a", "%", "\N{ELECTRIC LIGHT BULB}"])
def test_an_annotation_that_github_would_cut_counts_what_is_missing(letter):
    *shown, last = lines = message_lines([letter * 200 + "."] * 59)
    assert 3500 < len("\n".join(lines).encode("utf-16-le")) / 2 <= 4096
    assert all(line.endswith(".") for line in shown)
    assert f" {50 - len(shown)} lines are cut or left out" in last


def test_one_very_long_finding_keeps_its_beginning():
    first, last = message_lines(["begin " + "a" * 5000])
    assert ("begin aaa" in first, "1 line is cut" in last, len(first + last) < 4096) == (True, True, True)
