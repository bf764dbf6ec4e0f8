"""The verdict on a capture, from its rules, findings and expectations."""

import pytest

from ledtrace.results.findings import Finding
from ledtrace.results.outcome import DeviceLine, ExpectationResult, Outcome
from ledtrace.results.timing import Timing


def rule(verdict, device="a", name="clk-high", limit_s=1e-6):
    return Timing(device, name, "", "min", limit_s, verdict=verdict)


def finding(severity, device="a", waived=None, name="clk-high"):
    return Finding(None, device, name, severity, 1, "", waived=waived)


def expectation(verdict, basis="seen"):
    return ExpectationResult("", None, verdict, "", "", None, "", basis=basis)


PASSED = [rule("pass")]
SILENT = [DeviceLine("a", "", ""), DeviceLine("b", "", "", "it has no traffic.")]
UNMEASURED = [*PASSED, rule("not measured", "b")]


@pytest.mark.parametrize(
    ("parts", "verdicts"),
    [
        ({}, "undecided undecided fail"),
        ({"timing": PASSED}, "pass pass pass"),
        ({"timing": [rule("pass", limit_s=0)]}, "undecided undecided fail"),
        ({"timing": [*PASSED, rule("undecided", name="clk-low")]}, "pass pass fail"),
        ({"timing": PASSED, "findings": [finding("notice")]}, "pass pass pass"),
        ({"timing": PASSED, "findings": [finding("warning")]}, "pass fail fail"),
        ({"timing": PASSED, "findings": [finding("error")]}, "fail fail fail"),
        ({"timing": PASSED, "findings": [finding("error", waived="known")]}, "pass pass pass"),
        ({"timing": PASSED, "error": "unreadable"}, "fail fail fail"),
        ({"expectations": [expectation("pass")]}, "pass pass pass"),
        ({"expectations": [expectation("pass", "assumed")]}, "undecided undecided fail"),
        ({"expectations": [expectation("pass"), expectation("pass", "assumed")]}, "pass pass fail"),
        ({"expectations": [expectation("pass"), expectation("fail")]}, "fail fail fail"),
        ({"timing": UNMEASURED, "devices": SILENT}, "pass pass fail"),
        ({"timing": UNMEASURED, "devices": SILENT, "findings": [finding("notice", "b")]}, "pass pass fail"),
        (
            {"timing": UNMEASURED, "devices": SILENT, "findings": [finding("error", "b", "known")]},
            "pass pass fail",
        ),
        ({"timing": PASSED, "devices": SILENT}, "pass pass pass"),  # b has no limits.
        ({"board": "run.vcd"}, "pass pass pass"),
    ],
)
def test_the_verdict_at_each_level_of_fail_on(parts, verdicts):
    levels = ("error", "warning", "undecided")
    assert [Outcome("run.vcd", "", level, **parts).verdict for level in levels] == verdicts.split()


def test_a_device_with_an_error_is_not_also_called_unmeasured():
    parts = {"devices": SILENT, "timing": UNMEASURED}
    assert Outcome("", "", **parts).unmeasured == SILENT[1:]
    assert Outcome("", "", **parts, findings=[finding("error", "b")]).unmeasured == []


@pytest.mark.parametrize(("rest", "reason"), [("pass", "known"), ("undecided", None), ("fail", None)])
def test_a_rule_is_waived_only_if_nothing_of_it_is_left(rest, reason):
    findings = [finding("error", waived="known"), finding("error", waived="other", name="clk-low")]
    outcome = Outcome("", "", findings=findings, unwaived={("a", "clk-high"): rule(rest)})
    assert outcome.waived(rule("fail")) == reason
