import zipfile

import pytest

from ledtrace.readers import read_capture
from ledtrace_core.errors import CaptureError
from readers.writers import zipped


def test_a_cut_zip_and_a_bad_checksum(tmp_path):
    metadata = "[device 1]\ncapturefile=logic-1\nunitsize=1\nprobe1=a\n"
    path = zipped(
        tmp_path / "a.sr", {"version": "1", "metadata": metadata, "logic-1": "0101"}, zipfile.ZIP_STORED
    )
    whole = path.read_bytes()
    for content, message in [
        (whole[:-30], "zip archive is cut short"),
        (whole.replace(b"0101", b"0111"), "'logic-1' is damaged: its checksum is wrong"),
    ]:
        path.write_bytes(content)
        with pytest.raises(CaptureError, match=message):
            read_capture(path)
