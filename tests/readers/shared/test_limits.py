import gzip
import struct
import subprocess
import sys
import zipfile
from dataclasses import fields

import pytest

from ledtrace.readers import ReadLimits, read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, read_text
from readers.writers import WRITERS, zipped

VCD = "$scope module a $end $scope module b $end $var wire 1 ! x $end $var wire 1 ? y $end\n#0\n"
METADATA = "[device 1]\ncapturefile=logic-1\nunitsize=1\nprobe1=a\n"


@pytest.mark.parametrize("form", WRITERS)
def test_edges_are_limited_in_every_format(form, tmp_path):
    path = WRITERS[form](busy_capture(edges=60), tmp_path)
    assert read_capture(path, limits=ReadLimits(edges=120))
    with pytest.raises(CaptureError, match=r"more than 119 edges.* --limit edges=N"):
        read_capture(path, limits=ReadLimits(edges=119))


@pytest.mark.parametrize("field", [field.name for field in fields(ReadLimits) if field.name != "edges"])
def test_each_limit_names_its_flag(field, tmp_path):
    content = {
        "analog_samples": "Time,v\n0.1,1.5\n0.2,2.5\n",
        "token_length": VCD + "b0101",
        "gunzipped_bytes": gzip.compress(VCD.encode()),
        "unpacked_bytes": WRITERS["sr-2"](busy_capture(), tmp_path).read_bytes(),
    }.get(field, VCD)
    assert read_text(tmp_path, content)
    with pytest.raises(CaptureError, match=f"--limit {field.replace('_', '-')}=N"):
        read_text(tmp_path, content, limits=ReadLimits(**{field: 1}))


def zip_bomb(path, stated_bytes):
    """Members whose directory entries claim this size."""
    members = {f"logic-1-{n}": bytes(1 << 20) for n in range(1, 13)}
    content = zipped(path, {"version": "2", "metadata": METADATA, **members}).read_bytes()
    path.write_bytes(content.replace(struct.pack("<I", 1 << 20), struct.pack("<I", stated_bytes)))


def toggling_bomb(path):
    with zipfile.ZipFile(
        zipped(path, {"version": "2", "metadata": METADATA}), "a", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for n in range(1, 27):
            archive.writestr(f"logic-1-{n}", b"\0\1" * (1 << 21))


def gzip_bomb(path, start, filler, megabytes=400):
    path.write_bytes(
        gzip.compress(start.encode()) + gzip.compress(filler * ((1 << 20) // len(filler))) * megabytes
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: zip_bomb(path, 0xF000_0000), "--limit unpacked-bytes"),
        (lambda path: zip_bomb(path, 1000), "does not unpack to the 1,000 bytes stated"),
        (toggling_bomb, "--limit edges"),
        (lambda path: gzip_bomb(path, VCD, b"1"), "--limit token-length"),
        (lambda path: gzip_bomb(path, "", b"\0"), "not a capture"),
        (lambda path: gzip_bomb(path, "", b"$scope module a $end\n"), "--limit scope-depth"),
        (lambda path: gzip_bomb(path, "$comment\n", b"and on\n"), "--limit token-length"),
        (lambda path: gzip_bomb(path, VCD, b"#1\n", megabytes=4000), "--limit gunzipped-bytes"),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_bombs_are_refused_within_2_gb(write, message, tmp_path):
    write(tmp_path / "bomb")
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))\n"
        "from ledtrace.readers import read_capture; read_capture(sys.argv[1])"
    )
    result = subprocess.run(
        [sys.executable, "-c", program, tmp_path / "bomb"], capture_output=True, text=True, timeout=120
    )
    assert "CaptureError" in result.stderr.splitlines()[-1]
    assert message in result.stderr.splitlines()[-1]
