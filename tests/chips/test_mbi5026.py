"""The MBI5026: sixteen sinks that are on or off, and a real panel built from its kind."""

import pytest

import ledtrace
from chips.bench import analyze, at, differing_edges, frames, near, severities, wire
from chips.real import latched_words
from needs import corpus


def test_the_first_bit_ends_in_out15():
    analysis = analyze(frames("1100 0000 0000 0100", latch_edge="falling"), "mbi5026")
    rows = analysis.currents_at("end")
    assert (list(rows.output[rows.mA > 0]), severities(analysis)) == (["OUT2", "OUT14", "OUT15"], {})
    assert at(analysis, 0) == [None] * 16


def test_the_rising_edge_reads():
    waveform = differing_edges(at_rise="0" * 15 + "1", at_fall="1" + "0" * 15)
    assert analyze(waveform, "mbi5026").frames.words[0] == [1]


@pytest.mark.parametrize(("option", "mA"), [("rext=720", 26.25), ("rext=360", 52.5), ("iref=20mA", 20)])
def test_the_current_is_15_times_vrext_over_rext(option, mA):
    assert at(analyze(frames("1" * 16, latch_edge="falling"), f"mbi5026:{option}")) == near(*[mA] * 16)


def test_the_latch_is_transparent_and_oe_blanks():
    waveform, port = wire(latch_edge="falling")
    port.clock("0" * 16).latch()
    waveform.set("OE", 0).set("LATCH", 1).wait("2us")
    port.clock("1")
    shown = analyze(waveform, "mbi5026")
    assert (at(shown)[:2], severities(shown)) == (
        [26.25, 0],
        {"latch-open": "warning", "unlatched": "notice"},
    )
    assert at(analyze(waveform.set("OE", 1), "mbi5026"), column="note") == ["blanked"] * 16


def test_a_real_panel():
    name = "shift/hub75.sr"
    # The last microseconds of the capture are noise on every line.
    analysis = ledtrace.analyze(corpus() / name, "mbi5026:data=R1:iref=1mA", to_time="9.99ms")
    expected = latched_words(name)[: len(analysis.frames)]
    assert len(expected) > 350
    assert list(analysis.frames.words)[1:] == [[word & 0xFFFF, word >> 16] for word in expected[1:]]
    assert not {"frame-length", "latch-open", "clock-edge"} & set(severities(analysis))

    capture = analysis.capture
    oe = capture.signals["#OE"]
    enabled_s, blanked_s = (oe.ticks[oe.levels == level][100] * capture.tick_s for level in (0, 1))
    showing = expected[(analysis.frames.time_s <= float(enabled_s)).sum() - 1]
    assert showing
    assert at(analysis, enabled_s) == [showing >> bit & 1 for bit in range(32)]
    assert at(analysis, blanked_s) == [0] * 32
