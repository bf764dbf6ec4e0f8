import pytest

pytest.register_assert_rewrite("chips.bench")
