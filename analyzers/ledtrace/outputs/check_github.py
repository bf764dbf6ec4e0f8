"""`check` as workflow commands, which GitHub Actions shows as annotations."""

from collections.abc import Sequence

from ledtrace.outputs.check_entries import QUIET, WAIVED, Entry, entries, overall_verdict, run_tally
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace_core.findings import NOTICE

_IN_MESSAGE = str.maketrans({"%": "%25"})
_IN_PROPERTY = str.maketrans({"%": "%25", ":": "%3A", ",": "%2C"})


def check_github(outcomes: Sequence[Outcome]) -> str:
    lines = [
        _annotation(outcome, entry)
        for outcome in outcomes
        for entry in entries(outcome)
        if entry.label not in QUIET
    ]
    # Nothing of the user's goes outside an annotation, where the runner would search it for commands.
    return "\n".join([*lines, f"{overall_verdict(outcomes).upper()}  {run_tally(outcomes)}", ""])


def _annotation(outcome: Outcome, entry: Entry) -> str:
    level = "error" if entry.fails else "notice" if entry.label in (NOTICE, WAIVED) else "warning"
    place = {"file": outcome.file}
    if outcome.board is not None and entry.line is not None:
        place = {"file": outcome.board, "line": str(entry.line)}
    properties = ",".join(
        f"{key}={printable(value).translate(_IN_PROPERTY)}"
        for key, value in (place | {"title": f"{entry.title} ({entry.label})"}).items()
    )
    message = outcome.error or f"{outcome.file}: {entry.full_text}"
    return f"::{level} {properties}::{printable(message).translate(_IN_MESSAGE)}"
