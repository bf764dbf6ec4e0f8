import subprocess

import pytest

import needs
from ledtrace.readers import is_capture, read_capture
from ledtrace_core.errors import CaptureError
from readers.reading import busy_capture, lines, read_text, traces
from readers.writers import write_sr


def test_what_sigrok_cli_writes(tmp_path):
    written, path = busy_capture(), tmp_path / "a.ols"
    command = [needs.tool("sigrok-cli"), "-i", write_sr(written, tmp_path), "-O", "ols", "-o", path]
    subprocess.run(command, check=True)
    capture = read_capture(path)
    assert list(traces(capture, 1).values()) == list(traces(written, 1).values())
    assert (capture.samplerate_hz, is_capture(path)) == (24_000_000, True)


@pytest.mark.usefixtures("any_block_size")
def test_enabled_channels_and_the_targets_own_clock(tmp_path):
    text = (
        ";Size: 3|;Rate: -1|;Channels: 2|;EnabledChannels: 65280|;AbsoluteLength: 90|00000100@0|0200@7|3FF@12"
    )
    capture = read_text(tmp_path, lines(text))
    assert traces(capture) == {"D8": "1@0 0@7 1@12", "D9": "0@0 1@7"}
    assert (capture.tick_s, capture.end_tick) == (None, 90)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (";Rate: 1|0@0", "declares no channel"),
        (";Channels: 1|0@5|1@4", "line 3: time runs backwards"),
        (";Channels: 1|0@0|g@4", "line 3: 'g' .* is not a hexadecimal number"),
    ],
)
def test_refusals(text, message, tmp_path):
    with pytest.raises(CaptureError, match=message):
        read_text(tmp_path, lines(text))
