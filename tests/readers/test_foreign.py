import struct

import pytest

from ledtrace.readers import is_capture, read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import read_text
from readers.writers import zipped

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 12345\n"


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (POINTER, "Git LFS pointer.*git lfs pull"),
        ("\n\n<!DOCTYPE html>\n<html>", "web page"),
        ("\x7f\x01\x0a\x01\x0aData save2\x01\x15\0", "Logic 1 session.*Export Data"),
        ('<session jtag_chain="USB-Blaster" sof_file="">', "Signal Tap"),
        ('<?xml version="1.0"?>\n<settings>\n' + "<a>1</a>\n" * 200 + "</settings>\n\0\0", "Kingst.*as CSV"),
        ("\x7fELF\x01\x01\x01\0", r"program \(ELF\).*docs/firmware.md"),
        (":020000040000FA\r\n:00000001FF\r\n", "Intel HEX.*docs/firmware.md"),
        (struct.pack("<3I", 0x0A324655, 0x9E5D5157, 0x2000), "UF2.*docs/firmware.md"),
        (b"META samplerate: 1000000\n" + b"\xfe\xff" * 99, "raw samples.*ledtrace watch -"),
        (":WFMPRE:BYT_NR 2;", "Tektronix"),
        ("#9000001350WAVEDESC\0\0", "LeCroy"),
        ("RG01\x10\x20\0\0", "Rigol"),
        ("Title: rc\nDate: today\nPlotname: Transient Analysis\nValues:\n0\t0.0\n\t1.5\n", "SPICE raw"),
    ],
)
def test_a_file_is_named_for_what_it_is(start, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_text(tmp_path, start)
    assert not is_capture(tmp_path / "capture")


@pytest.mark.parametrize("member", ["waveform.csv", "data.ols"])
def test_an_archive_that_holds_a_capture(member, tmp_path):
    with pytest.raises(CaptureError, match=f"Unzip it, and use its {member}"):
        read_capture(zipped(tmp_path / "a", {"other": "", member: ""}))


@pytest.mark.parametrize(("name", "counts"), [("a.csv", True), ("digital_0.bin", True), ("a.png", False)])
def test_a_capture_that_was_not_fetched_does_not_drop_out_of_its_folder(name, counts, tmp_path):
    (tmp_path / name).write_text(POINTER)
    assert is_capture(tmp_path / name) == counts


@pytest.mark.parametrize("samples", [b"\0\0\1\3", b"\1\0\3\0", b"\xff\xff\xfe\xfc", b"@@AC"])
@pytest.mark.parametrize("repeats", [100, 1_000_000])
def test_raw_samples_are_sent_to_watch(samples, repeats, tmp_path):
    with pytest.raises(CaptureError, match="ledtrace watch -"):
        read_text(tmp_path, samples * repeats)
