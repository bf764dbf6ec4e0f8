import struct

import numpy as np
import pytest

from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import trace, traces
from readers.writers import edited, replacing, sampled, write_sal


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("chunks", [1, 4])
def test_sal_runs_of_every_size(version, chunks, tmp_path):
    lengths = [1, 64, 65, 1, 129, 8192, 8193, 8257, 100, 127, 1 << 20, (1 << 20) + 1, 1 << 33, 3]
    written = sampled(500_000_000, (1 << 36) - 1, a=(1, [*np.cumsum(lengths), 1 << 34]))
    capture = read_capture(write_sal(written, tmp_path, version, (1 << 36) // chunks))
    assert traces(capture) == traces(written)


def test_a_trimmed_sal(tmp_path):
    capture = read_capture(write_sal(sampled(1000, 99, a=(0, [10, 30, 80])), tmp_path, kept=(20, 70)))
    assert (trace(capture, "a"), capture.end_tick) == ("1@20 0@30", 70)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (replacing("digital-0.bin", b">\1", b">\3"), "has version 3 .* Export Raw Data"),
        (replacing("digital-0.bin", b"\x31\x31", b"\x31\x30"), "runs that do not add up"),
        (replacing("digital-0.bin", struct.pack("<Q", 2) + b"1", b"\xff" * 8 + b"1"), "at byte"),
        (lambda members: members.pop("digital-0.bin"), "'digital-0.bin' is missing"),
        (replacing("meta.json", b"{", b""), "not JSON"),
    ],
)
def test_refusals(edit, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_capture(edited(write_sal(sampled(1000, 99, a=(0, [50])), tmp_path), edit))


def test_analog_channels_are_mentioned(tmp_path):
    path = edited(
        write_sal(sampled(1000, 99, a=(0, [50])), tmp_path), lambda m: m.update({"analog-3.bin": ""})
    )
    assert read_capture(path).notes == ("left out (uncalibrated samples): analog channel 3",)
