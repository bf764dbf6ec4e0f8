import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from junitparser import Error, Failure, JUnitXml, Skipped
from markdown_it import MarkdownIt

from checks.boards import STATUS, STRIP, TOO_FAST, entry, status, strip, write_board
from ledtrace import Waveform
from needs import posix

HOSTILE = "=1+1<b>&amp;::error::%0A|*x*\n\x1b[31m"
SHOWN = r"=1+1<b>&amp;::error::%0A|*x*\n\x1b[31m"


def cases(xml):
    suites = JUnitXml.fromstring(xml.encode())
    return {case.name: [type(each) for each in case.result] for suite in suites for case in suite}


@pytest.fixture
def faulty(cli):
    """At 1 MHz and sampled every 500 ns, only the clock's period is sure to be wrong."""
    expectations = entry("expect", 'name = "dim"; max_current = "1mA"')
    write_board(STRIP + expectations + entry("expect", 'name = "safe"; max_current = "20mA"'))
    strip(replace(TOO_FAST, data_setup=500)).save("a.sr", "2MHz")


def test_junit_has_a_case_for_each_rule_and_expectation(cli, faulty):
    found = cases(cli("check", "--format", "junit").stdout)
    rules = "clk-period clk-high clk-low data-setup data-hold data-width clk-to-latch latch-width"
    assert set(found) == {"dim", "safe", *(f"strip: {rule}" for rule in rules.split())}
    chosen = ["strip: clk-period", "strip: clk-high", "strip: latch-width", "dim", "safe"]
    assert [found[name] for name in chosen] == [[Failure], [Skipped], [], [Failure], []]


def test_junit_fails_the_undecided_when_asked(cli, faulty):
    assert cases(cli("check", "--format", "junit", "--fail-on", "undecided").stdout)["strip: clk-high"] == [
        Failure
    ]


def test_junit_counts_an_unreadable_file_as_an_error(cli, faulty):
    Path("b.sr").touch()
    assert cases(cli("check", "--format", "junit", "-j", 1).stdout)["unreadable"] == [Error]


def test_annotations_point_at_the_capture_or_the_expectation(cli, faulty):
    errors = re.findall("^::error (.*?)::", cli("check", "--format", "github").stdout, re.MULTILINE)
    assert errors == [
        "file=a.sr,title=strip%3A clk-period (error)",
        "file=ledtrace.toml,line=6,title=dim (unmet)",
    ]


def test_one_run_prints_text_and_writes_the_rest(cli, faulty):
    names = ["junit", "xunit", "markdown", "github", "json"]
    result = cli("check", *(word for name in names for word in (f"--{name}", f"{name}.out")))
    assert (result.exit_code, result.stdout) == (1, cli("check").stdout)
    for name in names:
        assert Path(f"{name}.out").read_text("utf-8") == cli("check", "--format", name).stdout


@pytest.fixture
def hostile(cli):
    """The name is that of the file, the device, an LED, an expectation and a waiver's reason."""
    posix("file names with <, | or control characters")
    name = json.dumps(HOSTILE)
    board = f'[devices.{name}]\nchip = "m1355"\nleds = {{ OUT1 = {name} }}\n'
    board += f"[[expect]]\nname = {name}\nled = {name}\nmax_current = 0\n"
    write_board(f'{board}[[waive]]\nrule = "clk-period"\nreason = {name}\n')
    strip(TOO_FAST).save(f"{HOSTILE}.vcd")
    return lambda command, *flags: cli(command, f"{HOSTILE}.vcd", *flags).stdout


@pytest.mark.parametrize(
    "command", [["check"], ["decode"], ["currents"], ["diff", f"{HOSTILE}.vcd"], ["info"]]
)
def test_names_stay_text_in_the_terminal(hostile, command):
    text = hostile(*command)
    assert SHOWN in text
    assert ("\x1b" in text, "*x*\n" in text) == (False, False)


def test_names_stay_whole_in_json(hostile):
    (capture,) = json.loads(hostile("check", "--format", "json"))["captures"]
    assert (capture["timing"][0]["device"], capture["waivers"][0]["reason"]) == (HOSTILE, HOSTILE)


def test_names_stay_text_in_junit(hostile):
    assert cases(hostile("check", "--format", "junit"))[SHOWN] == [Failure]


def test_names_stay_text_in_annotations(hostile):
    *lines, verdict = hostile("check", "--format", "github").splitlines()
    assert verdict == "FAIL  1 capture: 1 failed"
    parts = [
        re.fullmatch(r"::(error|notice) file=[^:,]+(,line=\d+)?,title=[^:,]+::(.*)", line) for line in lines
    ]
    assert all(parts)
    assert all(part[3].startswith(SHOWN.replace("%", "%25")) for part in parts)


def test_names_stay_text_in_markdown(hostile):
    tokens = MarkdownIt("commonmark").enable("table").parse(hostile("check", "--format", "markdown"))
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inline} == {"text", "strong_open", "strong_close"}
    assert SHOWN in [child.content.replace("\u2060", "") for child in inline]


@pytest.mark.parametrize(
    "command",
    [
        ["decode"],
        ["currents"],
        *(["check", "--table", table] for table in ("timing", "findings", "expectations", "waivers")),
    ],
)
def test_no_cell_is_a_formula(hostile, command):
    cells = [cell for row in csv.reader(io.StringIO(hostile(*command, "--format", "csv"))) for cell in row]
    assert f"'{SHOWN}" in cells
    assert [cell for cell in cells if cell.startswith("=") or not cell.isprintable()] == []


def test_what_proves_nothing_is_no_pass_in_any_format(cli):
    write_board(STRIP)
    strip().save("a.sr", "10MHz")
    idle = ("check", "--from", "1.5ms", "--format")
    assert all(results == [Skipped] for results in cases(cli(*idle, "junit").stdout).values())
    assert [Failure] in cases(cli(*idle, "junit", "--fail-on", "undecided").stdout).values()
    assert "::warning " in cli(*idle, "github").stdout
    assert "| **undecided** | a.sr |" in cli(*idle, "markdown").stdout


def test_a_glitch_fails_one_case_and_skips_the_others_that_it_breaks(cli):
    waveform = Waveform().wait("1ms")
    waveform.shift("74hc595:clk=CLK:data=DATA:latch=LATCH").frame(0xC3).frame(0xC3).frame(0xC3)
    waveform.glitch("CLK", waveform.edges_ns("CLK", 1)[11] + 10, 10).save("a.vcd")
    found = cases(cli("check", "a.vcd", "-c", "74hc595", "--format", "junit").stdout)
    results = [found[f"74hc595: clk-{rule}"] for rule in ("high", "low", "period")]
    assert (found["74hc595: glitch"], results) == ([Failure], [[Skipped]] * 3)


def test_an_assumed_pass_is_marked(cli):
    write_board(STATUS + entry("expect", 'name = "red"; led = "red"; current = "10mA"'))
    status((4, 0x01)).save("a.vcd")
    assert cases(cli("check", "--format", "junit").stdout)["red"] == [Skipped]
    assert "title=red (met%2C assumed)" in cli("check", "--format", "github").stdout
    assert "| met, assumed |" in cli("check", "--format", "markdown").stdout


@pytest.mark.parametrize("arguments", [[], ["a.sr"], ["a.sr", "--board", "ledtrace.toml"]])
def test_a_bad_board_file_still_yields_the_files_in_new_folders(cli, faulty, arguments):
    write_board(STRIP + "chian = 2")
    result = cli(
        "check", *arguments, "--junit", "out/a/r.xml", "--markdown", "out/b/r.md", "--format", "github"
    )
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    xml, markdown = Path("out/a/r.xml").read_text("utf-8"), Path("out/b/r.md").read_text("utf-8")
    assert cases(xml) == {"unreadable": [Error]}
    assert all("chian" in text for text in (xml, markdown, result.stdout, result.stderr))
