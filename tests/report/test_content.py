import hashlib
import shutil
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt

import ledtrace
from ledtrace.report.trace import Trace, coarser_edges
from needs import EXAMPLES, posix

FAULTY = EXAMPLES / "sgm31323_faulty.sr"


@pytest.mark.parametrize("name", ["report.html", "report.md"])
def test_it_says_what_is_wrong_and_what_that_rests_on(cli, name):
    assert cli("report", FAULTY, "-c", "sgm31323", "-o", name).exit_code == 0
    text = Path(name).read_text("utf-8")
    digest = hashlib.sha256(FAULTY.read_bytes()).hexdigest()
    wanted = ["scl-low", "t2", "1.3 µs", "reset-delay", "D1 on PWM1", "24 MHz", digest, ledtrace.__version__]
    assert [part for part in wanted if part not in text] == []


def test_markup_in_names_stays_text_in_markdown(cli):
    posix("file names with < or |")
    name = "<img src=x>[a](b)|`c`*d*"
    shutil.copy(FAULTY, f"{name}.sr")
    cli("report", f"{name}.sr", "-c", f"sgm31323:name={name}", "-o", "report.md")
    page = MarkdownIt("commonmark").enable("table").render(Path("report.md").read_text("utf-8"))
    assert "&lt;img src=x&gt;[a](b)|`c`*d*" in page
    assert [tag for tag in ("<img", 'href="b"', "<em>d", "<code>c<") if tag in page] == []


def test_the_capture_is_never_overwritten(cli):
    shutil.copy(FAULTY, "a.sr")
    assert cli("report", "a.sr", "-c", "sgm31323", "-o", "a.sr").exit_code == 2
    assert Path("a.sr").read_bytes() == FAULTY.read_bytes()


def test_thinning_keeps_the_extremes():
    mA = np.full((100_000, 1), 10.0)
    mA[[31_415, 27_182], 0] = 19, 1
    plain, edges = np.zeros(mA.shape, np.uint8), np.arange(len(mA) + 1.0)
    thin = Trace(edges, mA, mA, mA, plain, plain.astype(bool)).thinned(
        coarser_edges(edges, 100, np.array([777.0]))
    )
    assert len(thin.bases) <= 102
    assert {777, 778} <= set(thin.edges)
    assert (thin.first_mA.min(), thin.last_mA.max()) == (1, 19)


def markdown_of(cli, waveform, *flags):
    assert cli("report", waveform.save("a.vcd"), *flags, "-o", "report.md").exit_code == 0
    return Path("report.md").read_text("utf-8")


def test_a_report_that_checked_nothing_says_so(cli):
    waveform = ledtrace.Waveform()
    waveform.shift("m1355").frame(1)
    text = markdown_of(cli, waveform, "-c", "shift_chain:bits=24:clk=CLKI:data=SDAI:latch=LATI")
    assert text.startswith("# UNDECIDED")
    assert "Nothing was measured" in text


def test_the_budget_and_the_final_state_of_a_strip_are_folded(cli):
    text = markdown_of(cli, ledtrace.pixels("ws2812b", [0x00FF00] * 100), "-c", "ws2812b")
    assert [
        part for part in ("peak 2000 mA", "| 0–99 | R | 20 mA | seen |", "00FF00 ×100") if part not in text
    ] == []


def test_a_clock_that_only_a_run_proves_too_fast(cli):
    """Periods of 2.3 µs, sampled every 0.67 µs: each could be the 2.5 µs that fast mode needs."""
    timing = ledtrace.I2cTiming(scl_low=1150, scl_high=1150)
    ledtrace.i2c("S 60 A 04 A 01 A P", timing=timing).save("a.sr", "1.5MHz")
    cli("report", "a.sr", "-c", "i2c_timing:speed=fast", "-o", "report.md")
    [line] = [
        line for line in Path("report.md").read_text("utf-8").splitlines() if "error: scl-period" in line
    ]
    assert "periods in a row" in line


def test_an_expectation_that_rests_on_a_power_on_value_is_listed(cli):
    Path("board.toml").write_text('version = 1\n[[expect]]\noutput = "OUT0"\nat = "1us"\ncurrent = 0\n')
    cli("report", EXAMPLES / "mbi1009_clean.sr", "-c", "mbi1009", "--board", "board.toml", "-o", "report.md")
    assert "1. **met, assumed:" in Path("report.md").read_text("utf-8")


def test_many_undecided_rules_make_one_entry_and_keep_their_advice(cli):
    ledtrace.pixels("ws2812b", *[[0x123456] * 4] * 2).save("a.sr", "5MHz")
    cli("report", "a.sr", "-c", "ws2812b", "-o", "report.md")
    findings, _, timing = Path("report.md").read_text("utf-8").partition("## Timing")
    assert findings.count("**undecided") == 1
    assert timing.count("**undecided") > 2
    assert "sample rate" in timing


def test_a_glitch_is_one_entry_and_the_other_rules_that_it_breaks_point_to_it(cli):
    waveform = ledtrace.Waveform()
    port = waveform.shift("74hc595")
    for word in (1, 2, 4):
        port.frame(word)
    waveform.glitch("SRCLK", waveform.edges_ns("SRCLK", 1)[11] + 10, 10)
    text = markdown_of(cli, waveform, "-c", "74hc595")
    assert text.count("**error") == 1
    assert text.count("follows from glitch") == 3
