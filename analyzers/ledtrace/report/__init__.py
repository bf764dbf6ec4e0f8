"""The debugging report: one file that shows what went wrong to someone who has not seen the capture."""

import os
from pathlib import Path

from ledtrace.api import Analysis
from ledtrace.atomic import write_text
from ledtrace.report.html import html_report
from ledtrace.report.markdown import markdown_report
from ledtrace.report.provenance import capture_files
from ledtrace.results.outcome import Outcome
from ledtrace_core.errors import LedtraceError

__all__ = ["write_report"]


def write_report(analysis: Analysis, outcome: Outcome, path: str | os.PathLike[str]) -> None:
    """Write HTML, or Markdown if the name ends in `.md`. The file is either whole or untouched."""
    _refuse_own_input(analysis, outcome, path)
    render = markdown_report if Path(path).suffix.lower() == ".md" else html_report
    write_text(path, render(analysis, outcome))


def _refuse_own_input(analysis: Analysis, outcome: Outcome, path: str | os.PathLike[str]) -> None:
    inputs = dict.fromkeys(capture_files(analysis.capture), "capture")
    if outcome.board is not None:
        inputs[Path(outcome.board)] = "board file"
    for source, kind in inputs.items():
        if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
            raise LedtraceError(f"{path}: this is the {kind} itself. Give the report another name.")
