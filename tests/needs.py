"""What some tests need from the machine. Missing, it skips them for a user and fails them in CI."""

import importlib.util
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "captures"


def missing(reason):
    if os.environ.get("LEDTRACE_NO_SKIP"):
        pytest.fail(reason)
    pytest.skip(reason)


def tool(name):
    """The path of a program."""
    return shutil.which(name) or missing(f"{name} is not installed")


def posix(feature):
    """No Windows machine can be given these, so there the test always skips."""
    if os.name != "posix":
        pytest.skip(f"Windows has no {feature}")


def corpus():
    """The folder of real captures."""
    folder = os.environ.get("LEDTRACE_CORPUS")
    if not folder:
        pytest.skip("no real captures: LEDTRACE_CORPUS is not set")  # in CI too: a clone comes without them
    if not Path(folder).is_dir():
        missing("LEDTRACE_CORPUS does not name the folder of real captures")
    return Path(folder)


def corpus_names(*patterns):
    """Names to parametrize over, for `corpus() / name`; without a corpus, one that makes the test skip."""
    folder = Path(os.environ.get("LEDTRACE_CORPUS") or "no-corpus")
    found = [path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)]
    return sorted(found) or ["no-corpus"]


def pywellen():
    """It has no wheel for Windows, so the `test` extra leaves it out there."""
    if importlib.util.find_spec("pywellen") is None:
        missing("pywellen is not installed")
