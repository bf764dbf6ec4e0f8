import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from readers.fuzz_targets import TARGETS, check, seeds

TROUBLE = [
    b"\n",
    b" ",
    b",",
    b";",
    b'"',
    b"#",
    b"-",
    b".",
    b"e99",
    b"9" * 20,
    b"$end ",
    b"\xff" * 8,
    bytes(8),
]
EDITS = st.tuples(
    st.integers(0, 999), st.sampled_from([0, 1, 8, 999]), st.sampled_from(TROUBLE) | st.binary(max_size=3)
)


@pytest.mark.parametrize("target", TARGETS)
def test_any_edit_gives_a_capture_or_our_own_error(target, tmp_path):
    @settings(max_examples=10 if target == "fst" else 80)  # each FST starts a process
    @given(st.sampled_from(seeds(target, tmp_path)), st.lists(EDITS, max_size=3))
    def run(data, edits):
        for per_mille, removed, inserted in edits:
            place = len(data) * per_mille // 1000
            data = data[:place] + inserted + data[place + removed :]
        check(target, data, tmp_path)

    run()
