import gzip
import io
import subprocess
import sys
from fractions import Fraction

import pytest

from ledtrace.readers import is_capture, read_capture
from ledtrace_core.errors import CaptureError, SpecError
from needs import posix
from readers.reading import assert_sound, busy_capture, only, traces
from readers.writers import (
    WITHOUT_RATE,
    WRITERS,
    write_saleae_csv,
    write_sr,
    write_vcd,
    zipped,
)

each_format = pytest.mark.parametrize("form", WRITERS)


@each_format
@pytest.mark.parametrize("rate_hz", [24_000_000, 16_000_000, 1_000_000])
def test_one_waveform_reads_the_same(form, rate_hz, tmp_path):
    written = busy_capture(rate_hz)
    option = Fraction(rate_hz) if form == "fst" else None
    capture = read_capture(WRITERS[form](written, tmp_path), samplerate_hz=option)
    assert_sound(capture)
    assert traces(capture, unit_s=1) == traces(written, unit_s=1)
    assert capture.end_tick * capture.tick_s == written.end_tick * written.tick_s
    assert capture.samplerate_hz == rate_hz
    assert capture.rate_source == ("option" if option else "inferred" if form in WITHOUT_RATE else "file")
    assert capture.warnings == ()


@each_format
def test_only_the_selection_is_kept_and_progress_reaches_the_end(form, tmp_path):
    calls, steps = [], []
    path = WRITERS[form](busy_capture(), tmp_path)
    capture = read_capture(path, lambda c: calls.append(c) or ["data"], progress=lambda *s: steps.append(s))
    assert [[channel.name for channel in channels] for channels in calls] == [["clk", "data"]]
    assert list(capture.signals) == ["data"]
    assert steps[-1][0] == steps[-1][1] > 0
    assert is_capture(path)
    assert read_capture(path, only()).signals == {}


@each_format
def test_an_error_of_the_selection_passes_through(form, tmp_path):
    def refuse(channels):
        raise SpecError("no pin")

    with pytest.raises(SpecError, match=r"^no pin$"):
        read_capture(WRITERS[form](busy_capture(), tmp_path), refuse)


@pytest.mark.parametrize("form", ["vcd", "vcd.gz", "saleae-csv", "sr-2", "sal-1"])
def test_standard_input(form, tmp_path, monkeypatch):
    path = WRITERS[form](busy_capture(), tmp_path)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    assert traces(read_capture("-")) == traces(busy_capture())


@pytest.mark.parametrize("write", [write_vcd, write_saleae_csv])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").encode(),
        lambda text: text.rstrip().encode(),
        lambda text: gzip.compress(text[:99].encode()) + gzip.compress(text[99:].encode()) + bytes(9),
    ],
)
def test_encodings_and_line_ends(write, save, tmp_path):
    path = write(busy_capture(), tmp_path)
    path.write_bytes(save(path.read_text()))
    capture = read_capture(path)
    assert (traces(capture), capture.warnings) == (traces(busy_capture()), ())


def test_a_cut_gzip_is_read_up_to_the_cut_and_a_damaged_one_is_refused(tmp_path):
    path = WRITERS["vcd.gz"](busy_capture(edges=2000), tmp_path)
    packed = path.read_bytes()
    path.write_bytes(packed[: len(packed) // 2])
    capture = read_capture(path)
    assert "gzip data is cut short" in capture.warnings[0]
    assert capture.signals["clk"].edge_count > 500
    assert traces(busy_capture(edges=2000))["clk"].startswith(traces(capture)["clk"])
    path.write_bytes(packed[:-8] + bytes(8))
    with pytest.raises(CaptureError, match="gzip data is damaged"):
        read_capture(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read .No such file"),
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a capture in a known format"),
        (b"Dear reader,\nthis is a letter.\n", "is not a capture"),
        (b"# Notes\n\nA dump begins:\n\n    $timescale 1 ns $end\n", "ends inside its declarations"),
        (b"time_s,device,rule\n0.1,m1355,clk-high\n", "no column of levels or volts"),
    ],
)
def test_what_is_no_capture(content, message, tmp_path):
    path = tmp_path / "board.vcd"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(CaptureError, match=rf"board\.vcd: .*{message}"):
        read_capture(path)
    assert not is_capture(path)


def test_other_zips_are_no_captures_but_a_cut_session_is(tmp_path):
    book = zipped(tmp_path / "book.xlsx", {"xl/workbook.xml": ""})
    with pytest.raises(CaptureError, match="Save the table as CSV"):
        read_capture(book)
    session = write_sr(busy_capture(), tmp_path)
    session.write_bytes(session.read_bytes()[:200])
    assert (is_capture(book), is_capture(session), is_capture(tmp_path)) == (False, True, False)


def test_a_misspelt_signal_gets_its_near_match(tmp_path):
    with pytest.raises(CaptureError, match=r"no signal 'dta'\. Did you mean data\?"):
        read_capture(write_sr(busy_capture(), tmp_path), only("dta"))


def test_vcd_and_sr_import_nothing_heavy_and_leave_sigpipe_alone(tmp_path):
    posix("SIGPIPE")
    program = (
        "import signal, sys; from ledtrace.readers import read_capture\n"
        "before = signal.getsignal(signal.SIGPIPE); list(map(read_capture, sys.argv[1:]))\n"
        "assert signal.getsignal(signal.SIGPIPE) == before; print(*sys.modules)"
    )
    paths = [write(busy_capture(), tmp_path) for write in (write_vcd, write_sr)]
    modules = subprocess.check_output([sys.executable, "-c", program, *paths], text=True).split()
    assert "ledtrace.readers.sigrok" in modules
    heavy = ("pandas", "readers.fst", "saleae", "readers.table", "dsview")
    assert [module for module in modules if any(word in module for word in heavy)] == []
