import pytest

from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, traces
from readers.writers import edited, replacing, write_dsl


@pytest.mark.usefixtures("any_block_size")
def test_dsl_in_many_blocks(tmp_path):
    written = busy_capture(edges=10)
    assert traces(read_capture(write_dsl(written, tmp_path, block_bytes=11))) == traces(written)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda members: members.pop("L-2/1"), "block 1 is missing"),
        (replacing("header", b"version = 3", b"version = 9"), "version '9'"),
        (replacing("header", b"mode = 0", b"mode = 1"), "oscilloscope"),
    ],
)
def test_refusals(edit, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_capture(edited(write_dsl(busy_capture(), tmp_path, block_bytes=400), edit))
