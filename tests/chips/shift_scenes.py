"""Frames in which one interval has a chosen length."""

from chips.bench import wire
from ledtrace import ShiftTiming

ROOM = 12_000


def _read_scene(waveform, port, ns, samplerate):
    """The TM1638's command 42, whose last clock stays high for `ns`, and then one byte."""
    port.clock("0100001")
    start_ns = waveform.set("DATA", 0).wait(ROOM).set("CLK", 1).now_ns
    waveform.wait(ns).set("CLK", 0).wait(ROOM)
    port.clock("0" * 8).latch()
    return waveform.capture(samplerate), start_ns


def shift_scene(edge, latch_edge, rule, ns, samplerate):
    waveform, port = wire(edge, latch_edge, ShiftTiming(latch_width=2000))
    waveform.set("OE", 1).set("CLEAR", 1).set("CLK_OUT", 0).set("DOUT", 0)
    port.clock("0110" * 6).latch()
    if rule.startswith("read-wait"):
        return _read_scene(waveform, port, ns, samplerate)
    read, ready = (("CLK", 1), ("CLK", 0)) if edge == "rising" else (("CLK", 0), ("CLK", 1))
    latch, unlatch = (("LATCH", 1), ("LATCH", 0)) if latch_edge == "rising" else (("LATCH", 0), ("LATCH", 1))
    opening, *middle, closing = {
        "clk-period": [read, ready, read],
        "clk-high": [("CLK", 1), ("CLK", 0)],
        "clk-low": [("CLK", 0), ("CLK", 1)],
        "data-setup": [("DATA", 1), read],
        "data-hold": [read, ("DATA", 1)],
        "data-width": [("DATA", 1), ("DATA", 0)],
        "clk-to-latch": [read, latch],
        "latch-to-clk": [latch, read],
        "latch-width": [("LATCH", 1), ("LATCH", 0)],
        "oe-width": [("OE", 0), ("OE", 1)],
        "clear-width": [("CLEAR", 0), ("CLEAR", 1)],
        "blank-width": [("OE", 1), ("OE", 0)],
        "latch-to-oe": [latch, ("OE", 0)],
        "select-to-clk": [unlatch, read],
        "out-delay": [("CLK", 1), ("CLK_OUT", 1)] if edge == "falling" else [ready, ("DOUT", 1)],
    }[rule.removesuffix("-recommended")]
    for line, level in (ready, unlatch, (opening[0], 1 - opening[1])):
        waveform.wait(ROOM).set(line, level)
    start_ns = waveform.wait(ROOM).set(*opening).now_ns
    for change in middle:
        waveform.set(*change, at=start_ns + ns // 2)
    waveform.wait(ns).set(*closing)
    if rule.startswith(("clk-", "data-")):  # a chip with a select minds only the bits that it latches
        waveform.wait(ROOM).set(*latch)
    return waveform.capture(samplerate), start_ns
