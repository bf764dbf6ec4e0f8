"""`check` as Markdown, for a job summary or a pull-request comment."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ledtrace.outputs.check.entries import QUIET, entries, overall_verdict, run_tally, status, tally
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable
from ledtrace_core.limits import FAIL, PASS, UNDECIDED
from ledtrace_core.units import plural

# GitHub refuses a comment of more than 65,536 characters.
_MOST_CHARACTERS = 60_000
_MOST_PASSED_LISTED = 100
_MARKUP = re.compile(r"[\\`*\[\]<>&|~$#!]|(?<![^\W_])_|_(?![^\W_])")
# Where a forge would make a mention, a link or an emoji, whatever is escaped.
_AUTOMATIC = re.compile(r"(?<=@)(?=\w)|(?<=\W#)(?=\d)|(?<=:)(?=//|[a-z_+]+:)|(?<=www)(?=\.)")
_WORD_JOINER = "&#8288;"


def check_markdown(outcomes: Sequence[Outcome]) -> str:
    lines = list(_lines(outcomes))
    fitting = sum(size <= _MOST_CHARACTERS for size in accumulate(len(line) + 1 for line in lines))
    if left_out := len(lines) - fitting:
        lines[fitting:] = ["", f"{plural(left_out, 'more line')} left out; the text output has them all."]
    return "\n".join([*lines, ""])


def _lines(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield from (f"## ledtrace: {overall_verdict(outcomes).upper()}", "", run_tally(outcomes), "")
    yield from _header("result", "file", "summary")
    not_passed = [each for verdict in (FAIL, UNDECIDED) for each in outcomes if each.verdict == verdict]
    passed = [outcome for outcome in outcomes if outcome.verdict == PASS]
    for outcome in not_passed + passed[:_MOST_PASSED_LISTED]:
        yield _row(status(outcome), outcome.verdict != PASS, outcome.file, tally(outcome))
    if unlisted := passed[_MOST_PASSED_LISTED:]:
        yield _row(PASS, False, f"{len(unlisted):,} more", "")
    for outcome in not_passed + passed:
        if found := [entry for entry in entries(outcome) if entry.label not in QUIET]:
            yield from ("", f"### {_plain(outcome.file)}", "", *_header("result", "device", "what"))
            for entry in sorted(found, key=lambda entry: not entry.fails):
                yield _row(entry.label, entry.fails, entry.device or "", entry.full_text)


def _header(*titles: str) -> list[str]:
    return [f"| {' | '.join(titles)} |", "|---" * len(titles) + "|"]


def _row(label: str, bold: bool, *cells: str) -> str:
    return f"| {' | '.join([f'**{label}**' if bold else label, *map(_plain, cells)])} |"


def _plain(text: str) -> str:
    return _AUTOMATIC.sub(_WORD_JOINER, _MARKUP.sub(r"\\\g<0>", printable(text)))
