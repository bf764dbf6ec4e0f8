"""The M1355: its example, its Rext table, and the options that overrule the assumptions."""

import pytest

from chips.bench import analyze, at, differing_edges, frames, near, severities

# As printed, but for 6.2k: the characteristics and the example both give 20 mA, the table 20.5.
MA_BY_REXT = {
    "2.2K": 44.8,
    "2.7K": 39.2,
    "3K": 35.8,
    "3.3K": 31.8,
    "3.6K": 32,
    "4.7K": 25.5,
    "6.2K": 20,
    "6.8K": 18.1,
    "8.2K": 15.7,
    "10K": 13.8,
    "15K": 8.4,
    "20K": 7.2,
    "30K": 4.8,
    "33K": 4.4,
}


def m1355(bits, options=""):
    return analyze(frames(bits, edge="falling"), "m1355" + options)


def test_the_worked_example():
    analysis = m1355("00000001 00000000 11111111")  # {11111111, 00000000, 10000000}, b0 first
    assert analysis.frames.words[0] == [0xFF0080]
    assert at(analysis, column="output") == ["OUT1", "OUT2", "OUT3"]
    assert at(analysis) == near(20, 0, 10.04, within=0.005)
    assert at(analysis, column="min_mA") == near(18, 0, 9.035, within=0.005)
    assert at(analysis, column="max_mA") == near(22, 0, 11.043, within=0.005)
    assert severities(analysis) == {}


@pytest.mark.parametrize(("rext", "mA"), MA_BY_REXT.items())
def test_the_rext_table(rext, mA):
    analysis = m1355("1" * 24, f":rext={rext}")
    assert at(analysis) == near(mA, mA, mA)
    assert "rext-range" not in severities(analysis)


def test_between_rows_it_is_linear_in_1_over_rext():
    assert at(m1355("1" * 24, ":rext=12k"))[0] == pytest.approx((13.8 + 8.4) / 2)


@pytest.mark.parametrize(("rext", "mA"), [("66k", 2.2), ("2k", 49.28)])
def test_beyond_the_table_the_nearest_row_is_scaled(rext, mA):
    analysis = m1355("1" * 24, f":rext={rext}")
    assert (at(analysis)[0], severities(analysis)["rext-range"]) == (pytest.approx(mA), "notice")


def test_iref_replaces_the_table():
    analysis = m1355("1" * 24, ":rext=66k:iref=17.5mA")
    assert (at(analysis)[0], severities(analysis)) == (17.5, {})


@pytest.mark.parametrize(
    ("options", "word"),
    [("", 0x000003), (":edge=rising", 0x000010), (":bit_order=msb", 0xC00000)],
)
def test_edge_and_bit_order(options, word):
    waveform = differing_edges(at_rise="00001" + "0" * 19, at_fall="11" + "0" * 22)
    assert analyze(waveform, "m1355" + options).frames.words[0] == [word]


@pytest.mark.parametrize(("options", "level"), [("", 1), (":latch_edge=falling", 0)])
def test_the_latching_edge_ends_the_unknown_start(options, level):
    waveform = frames("1" * 24, edge="falling")
    (edge_ns,) = waveform.edges_ns("LATCH", level)
    analysis = analyze(waveform, "m1355" + options)
    assert [at(analysis, f"{ns}ns") for ns in (edge_ns - 1, edge_ns)] == [[None] * 3, [20] * 3]
    assert at(analysis, 0, "basis") == ["unknown"] * 3


def test_a_floating_latch_pin_is_pulled_low():
    waveform = frames("1" * 24, edge="falling").set("LATCH", "z").wait("1us").set("LATCH", 1)
    analysis = analyze(waveform, "m1355")
    assert (len(analysis.frames), at(analysis), severities(analysis)) == (
        2,
        [20] * 3,
        {"empty-latch": "warning"},
    )
