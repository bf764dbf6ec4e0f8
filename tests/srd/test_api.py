"""`ledtrace.srd` as a decoder's author uses it."""

import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import needs
from ledtrace import srd
from ledtrace.capture import Signal
from ledtrace_core.errors import SpecError
from srd.oracle import PROBES, script

LINES = srd.waveform(1000, A="0110", B="0011", C="0000")


def run(code, capture=LINES, settings="", **arguments):
    return srd.run(capture, script(code, settings), folders=[PROBES], **arguments)


def test_every_kind_of_output_is_collected():
    result = run(
        "data = [1]; self.put(0, 1, self.python, data); data.append(2)\n"
        "self.put(1, 2, self.ann, [1, ['long', 'l']])\n"
        "self.put(2, 3, self.register(srd.OUTPUT_BINARY), [1, b'ab'])\n"
        "self.put(0, 3, self.register(srd.OUTPUT_META, meta=(int, 'Rate', 'Bits a second')), 9600)\n"
        "self.put(1, 3, self.register(srd.OUTPUT_LOGIC), [0, b'\\1'])",
        host="master",
    )
    source = ("script", "script-1")
    assert result.packets == [srd.Packet(0, 1, *source, [1])]
    assert result.annotations[0] == srd.Annotation(1, 2, *source, "side-note", ("long", "l"))
    assert result.binary == [srd.Binary(2, 3, *source, "cooked", b"ab")]
    assert result.meta == [srd.Meta(0, 3, *source, "Rate", 9600)]
    assert result.logic == [srd.Logic(1, 3, *source, 0, b"\1")]


def test_master_flushes_the_stack_and_raises_eof():
    stack = [script("try: self.wait({2: 'r'})\nexcept EOFError: say('eof'); raise"), srd.Layer("upper")]
    result = srd.run(LINES, stack, folders=[PROBES], host="master")
    flushes = ["script-1: flush", "upper-1: flush"]
    assert result.lines(samplenum=False) == [*flushes, "script-1: eof", *flushes]
    assert not result.warnings


def test_cost_follows_edges():
    far = 3600 * 10**12
    line = Signal(np.array([-5, far], np.int64), np.array([0, 1], np.uint8))
    hour = replace(
        srd.waveform(A="0"), signals={"A": line}, tick_s=Fraction(1, 10**12), start_tick=-5, end_tick=2 * far
    )
    result = run("step({0: 'r'}); step({'skip': 10**15}); step({0: 'n', 'skip': 10**15})", hour, ":a=A")
    assert [each.start - far - 5 for each in result.annotations] == [0, 10**15, 2 * 10**15]


@pytest.mark.parametrize(
    ("drawn", "seen", "warns"),
    [("0zz01z", "011011", False), ("xx1x0x", "111100", True), ("xzx0x1", "111001", True), ("xx", "00", True)],
)
def test_z_is_high_and_x_is_no_edge(drawn, seen, warns):
    result = run("while True: say(self.wait()[0])", srd.waveform(A=drawn), ":a=A")
    assert "".join(result.texts()) == seen
    assert bool(result.warnings) == warns


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "step({0: 'r'}); 1 / 0",
            r"script-1 failed at sample 1: ZeroDivisionError: .* \(<string>, line 1\)$",
        ),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("raise SystemError('mine')", "SystemError: mine"),
        ("raise ValueError('a\\x1b[2J\\nb')", r"ValueError: a\\x1b\[2J\\nb"),
        ("step({0: 'q'})", "knows the letters l, h, r, f, e and n, not 'q'"),
        ("srd.OUTPUT_LOGIC", "choose the host master"),
        ("while True:\n try: self.wait()\n except Exception: pass", "ignores the end of input"),
    ],
)
def test_a_fault_is_one_line(code, message):
    with pytest.raises(srd.DecoderError, match=message):
        run(code)


def test_a_fault_after_the_end_is_a_warning():
    (warning,) = run("try: self.wait({2: 'r'})\nfinally: 1 / 0").warnings
    assert "failed after the end of input: ZeroDivisionError" in warning


@pytest.mark.parametrize(
    ("stack", "message"),
    [
        ("script:count=12x", "script:count=12x: expected a whole number"),
        ("script:count=08", "a leading 0 means octal"),
        ("script:count=0x8000000000000000", "fits in 64 bits"),
        ("script:gain=fast", "script:gain=fast: expected a number"),
        ("script:order=mbs", "expected one of msb, lsb"),
        ("script:cuont=1", "no channel or option 'cuont'; it has a, b, c, code, .* Did you mean count"),
        ("script:count", "'count' has no value"),
        ("script:a=D", "script:a: no signal 'D'; the file has A, B, C"),
        ("script:b=A", "no signal for channel a of script"),
        ("upper", "upper reads script packets, not signals"),
        ("script,script", "script reads signals, so it cannot stack"),
        ("script,", "a decoder's id is missing"),
    ],
)
def test_a_bad_stack_is_refused(stack, message):
    with pytest.raises(SpecError, match=message):
        srd.run(LINES, stack, folders=[PROBES])


def test_an_unlisted_number_is_a_warning():
    assert run("", settings=":bits=9").warnings == ["script:bits=9: the decoder lists only 7, 8."]


def test_scopes_and_vectors(tmp_path):
    path = tmp_path / "a.vcd"
    path.write_text(
        "$timescale 1 ns $end $scope module top $end $var wire 2 ! bus [1:0] $end $var wire 1 # en $end\n"
        "$scope module dut $end $var wire 1 % en $end $upscope $end $upscope $end $enddefinitions $end\n"
        "#0\nb10 !\n0#\n1%\n#5\n"
    )
    assert run("say(self.wait())", path, ":a=bus[1]:b=bus[0]:c=dut.en").texts() == ["(1, 0, 1)"]
    for name, message in [
        ("en", "could be top.en, top.dut.en"),
        ("bus", "is a vector"),
        ("bus[2]", "no signal"),
    ]:
        with pytest.raises(SpecError, match=message):
            run("", path, f":a={name}")


@pytest.mark.parametrize("lines", [{}, {"A": ""}, {"A": "01", "B": "0"}, {"A": "02"}])
def test_a_bad_waveform_is_refused(lines):
    with pytest.raises(SpecError, match="waveform: "):
        srd.waveform(**lines)


def test_the_example_in_the_manual():
    needs.tool("sigrok-cli")  # for its stock decoders
    manual = (needs.ROOT / "docs/shim.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    names["test_one_byte"]()


def test_times_in_seconds_are_counted_in_samples(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Time [s],A\n0.000000,0\n0.000003,1\n0.000010,0\n0.000012,0\n")
    result = run("say(self.calls[1][2]); say(self.wait({0: 'f'})[0])", path, ":a=A", samplerate_hz=2_000_000)
    assert result.lines() == ["0-0 script-1: 2000000", "20-20 script-1: 0"]
    assert not result.warnings


def test_a_samplerate_that_a_vcd_overrules_is_warned_of(tmp_path):
    path = tmp_path / "a.vcd"
    path.write_text("$timescale 1 ns $end $var wire 1 ! A $end $enddefinitions $end\n#0\n0!\n#5\n")
    (warning,) = run("", path, ":a=A", samplerate_hz=24_000_000).warnings
    assert "they are told 1000000000 Hz" in warning


def test_every_text_ends_at_a_nul():
    (annotation,) = run("self.put(0, 1, self.ann, [0, ['long\\0er', 'l\\0\\0', 'x']])").annotations
    assert annotation.texts == ("long", "l", "x")
