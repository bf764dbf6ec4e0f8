import pytest

from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, traces
from readers.writers import edited, replacing, sampled, write_dsl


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


def saved_range(blocks):
    return replacing("header", b"total samples = ", b"total blocks = %d\ntotal samples = 9" % blocks)


@pytest.mark.parametrize("blocks", [1, 2])
def test_a_range_between_cursors_ends_with_its_stated_blocks(blocks, tmp_path):
    path = write_dsl(sampled(1000, 239, a=(0, [10, 100, 200]), b=(1, [])), tmp_path, block_bytes=10)
    capture = read_capture(edited(path, saved_range(blocks)))
    assert (capture.signals["a"].edge_count, capture.end_tick, capture.warnings) == (
        blocks,
        80 * blocks - 1,
        (),
    )
    assert f"{80 * blocks} of the capture's 9,240 samples" in capture.notes[0]


def test_a_range_that_lacks_a_block(tmp_path):
    path = write_dsl(sampled(1000, 239, a=(0, [10])), tmp_path, block_bytes=10)
    with pytest.raises(CaptureError, match="block 3 is missing"):
        read_capture(edited(path, saved_range(4)))
