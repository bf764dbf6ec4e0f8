import struct

import pytest

from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import assert_sound, only, trace


def digital(times, level=0, end_s=1.0, stated=None, version=0):
    header = struct.pack("<8siiIddQ", b"<SALEAE>", version, 0, level, 0, end_s, stated or len(times))
    return header + struct.pack(f"<{len(times)}d", *times)


def export(folder, **files):
    for name, content in files.items():
        (folder / f"{name}.bin").write_bytes(content)
    return folder


def test_channels_are_named_and_ordered_as_in_logic_2(tmp_path):
    analog = struct.pack("<8siidQQQ3f", b"<SALEAE>", 0, 1, 0.25, 40, 4, 3, 0.5, 1.5, 2.5)
    export(
        tmp_path,
        digital_10=digital([0.01]),
        digital_2=digital([0.02, 0.05]),
        analog_2=analog,
        analog_3=analog,
    )
    capture = read_capture(tmp_path)
    assert_sound(capture)
    assert [c.name for c in capture.channels] == ["Channel 2", "Channel 10", "Channel 2 analog", "Channel 3"]
    volts = capture.analog["Channel 3"]
    assert [float(capture.origin_s + int(tick) * capture.tick_s) for tick in volts.ticks] == [
        0.25,
        0.35,
        0.45,
    ]
    assert volts.volts.tolist() == [0.5, 1.5, 2.5]
    assert read_capture(tmp_path, only("Channel 2")).samplerate_hz == 100  # channel 10 helps to show the grid
    assert (
        read_capture(tmp_path, only("Channel 2", "Channel 3")).samplerate_hz == 10
    )  # the coarser one counts


def test_time_between_the_chunks_of_version_1_is_unknown(tmp_path):
    chunks = struct.pack("<IdddQd", 1, 1000, 0, 0.01, 1, 0.004) + struct.pack(
        "<IdddQ", 1, 1000, 0.02, 0.03, 0
    )
    capture = read_capture(export(tmp_path, digital_0=struct.pack("<8siiQ", b"<SALEAE>", 1, 0, 2) + chunks))
    assert trace(capture, "Channel 0", "1e-3") == "1@0 0@4 x@10 1@20"


def test_version_1_analog(tmp_path):
    content = struct.pack("<8siiQdddqQ2f", b"<SALEAE>", 1, 1, 1, -0.5, 0, 8, 2, 2, 1, 2)
    capture = read_capture(export(tmp_path, analog_0=content))
    assert (capture.samplerate_hz, capture.origin_s + capture.start_tick * capture.tick_s) == (4, -0.5)
    assert capture.analog["Channel 0"].volts.tolist() == [1, 2]


def test_all_channels_end_where_one_file_was_cut(tmp_path):
    export(tmp_path, digital_0=digital([0.1, 0.3, 0.4], stated=1 << 60)[:-3], digital_1=digital([0.2, 0.9]))
    capture = read_capture(tmp_path)
    assert [trace(capture, name, "0.1") for name in capture.signals] == ["0@0 1@1 0@3", "0@0 1@2"]
    assert "digital_0.bin is cut short at byte 65" in capture.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (digital([0.1], version=7), "version 7"),
        (digital([0.1])[:30], "cut short inside its header"),
        (digital([0.2, 0.1]), "byte 52: time runs backwards"),
        (digital([float("nan")]), "not a number"),
        (digital([0.1], level=2), "starting level is 2"),
        (digital([0.1, 0.2], stated=1), "more data follows than the header states"),
        (struct.pack("<8sii", b"<SALEAE>", 1, 100), "Use the .sal file itself"),
    ],
)
def test_refusals(content, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_capture(export(tmp_path, digital_0=content))
