import pytest

from ledtrace.readers.shared import archive, text


@pytest.fixture(params=["whole", "small blocks"])
def any_block_size(request, monkeypatch):
    """Run a test again with seams between blocks all through its file."""
    if request.param == "small blocks":
        monkeypatch.setattr(text, "BLOCK_BYTES", 7)
        monkeypatch.setattr(archive, "PIECE_BYTES", 7)
