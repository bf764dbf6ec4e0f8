"""`check` as workflow commands, which GitHub Actions shows as annotations."""

from collections.abc import Iterator, Sequence

from ledtrace.outputs.check.entries import QUIET, WAIVED, Entry, entries, overall_verdict, run_tally
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable, with_slashes
from ledtrace_core.findings import ERROR, NOTICE, WARNING
from ledtrace_core.units import plural

# GitHub shows this many annotations of each level per step, and silently drops the rest.
_MAX_PER_LEVEL = 10
# It also cuts a message after this many UTF-16 code units.
_LONGEST_MESSAGE = 4096
_IS_CUT = "This annotation is full, and {} cut or left out. Use --markdown or --junit to get everything."
_IN_MESSAGE = str.maketrans({"%": "%25"})
_IN_PROPERTY = str.maketrans({"%": "%25", ":": "%3A", ",": "%2C"})

Group = tuple[Outcome, list[Entry]]


def check_github(outcomes: Sequence[Outcome]) -> str:
    found = [(each, [entry for entry in entries(each) if entry.label not in QUIET]) for each in outcomes]
    lines: list[str] = []
    for level in (ERROR, WARNING, NOTICE):
        groups = [(outcome, [entry for entry in own if _level(entry) == level]) for outcome, own in found]
        lines += _annotations(level, [group for group in groups if group[1]])
    # Text from the user's files appears only inside annotations. Anywhere else, the runner would search it
    # for workflow commands.
    return "\n".join([*lines, f"{overall_verdict(outcomes).upper()}  {run_tally(outcomes)}", ""])


def _level(entry: Entry) -> str:
    return ERROR if entry.fails else NOTICE if entry.label in (NOTICE, WAIVED) else WARNING


def _annotations(level: str, groups: list[Group]) -> Iterator[str]:
    """Share the annotations between the files.

    Each file gets one before any gets a second, and its last annotation contains all its remaining entries.
    """
    if len(groups) > _MAX_PER_LEVEL:
        groups = sorted(groups, key=lambda group: not group[0].is_board)
        yield from (_annotation(level, *group) for group in groups[: _MAX_PER_LEVEL - 1])
        yield _count(level, groups[_MAX_PER_LEVEL - 1 :])
        return
    turns = sorted((turn, index) for index, (_, own) in enumerate(groups) for turn in range(len(own)))
    last_turns = {index: turn for turn, index in turns[:_MAX_PER_LEVEL]}
    for index, (outcome, own) in enumerate(groups):
        yield from (_annotation(level, outcome, [entry]) for entry in own[: last_turns[index]])
        yield _annotation(level, outcome, own[last_turns[index] :])


def _annotation(level: str, outcome: Outcome, held: Sequence[Entry]) -> str:
    first, file = held[0], with_slashes(outcome.file)
    place = {"file": file}
    if outcome.board is not None and first.line is not None:
        place = {"file": with_slashes(outcome.board), "line": str(first.line)}
    title = f"{first.title} ({first.label})" + (f" and {len(held) - 1:,} more" if held[1:] else "")
    message = [outcome.error or f"{file}: {first.full_text}", *(each.full_text for each in held[1:])]
    return _command(level, place | {"title": title}, message)


def _count(level: str, groups: Sequence[Group]) -> str:
    title = plural(len(groups), "more capture") + (" failed" if level == ERROR else f" with {level}s")
    rules = [
        (with_slashes(outcome.file), dict.fromkeys(entry.title for entry in own)) for outcome, own in groups
    ]
    return _command(
        level, {"title": title}, [f"{title}:", *(f"{file}: {', '.join(own)}" for file, own in rules)]
    )


def _command(level: str, properties: dict[str, str], message: Sequence[str]) -> str:
    listed = ",".join(
        f"{key}={printable(value).translate(_IN_PROPERTY)}" for key, value in properties.items()
    )
    lines = _shortened([printable(line) for line in message])
    return f"::{level} {listed}::" + "%0A".join(line.translate(_IN_MESSAGE) for line in lines)


def _shortened(lines: list[str]) -> list[str]:
    """Return the lines that fit in one annotation. If any do not, a last line counts them."""
    text = "\n".join(lines).encode("utf-16-le")
    if len(text) <= 2 * _LONGEST_MESSAGE:
        return lines
    room = _LONGEST_MESSAGE - len(_IS_CUT.format(f"{len(lines):,} lines are")) - 1
    *whole, partial = text[: 2 * room].decode("utf-16-le", "ignore").split("\n")
    missing = len(lines) - len(whole)
    return [*(whole or [partial]), _IS_CUT.format("1 line is" if missing == 1 else f"{missing:,} lines are")]
