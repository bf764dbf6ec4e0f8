"""Check each capture of a run. An unreadable capture does not hide the results of the others."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ledtrace.api import Analysis
from ledtrace.batch.sources import Missing
from ledtrace.checks.syntax.places import place_of, source_name
from ledtrace.readers import Source, usable_cores
from ledtrace.results.findings import unplaced
from ledtrace.results.outcome import Outcome
from ledtrace_core.errors import LedtraceError
from ledtrace_core.findings import ERROR, Remark

Check = Callable[[Source, str], tuple[Analysis, Outcome]]
_LONGEST_STEM = 60


@dataclass(frozen=True)
class Task:
    source: Source | Missing
    fail_on: str
    report: Path | None = None


def plan(sources: Sequence[Source | Missing], fail_on: str, reports: Path | None) -> list[Task]:
    if reports is None:
        return [Task(source, fail_on) for source in sources]
    try:
        reports.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LedtraceError(
            f"{reports}: cannot create this folder: {error.strerror}. Choose another path."
        ) from None
    names = _report_names(sources)
    return [Task(source, fail_on, reports / name) for source, name in zip(sources, names, strict=True)]


def _report_names(sources: Sequence[Source | Missing]) -> Iterator[str]:
    """Yield file names that are unique even on a file system that ignores letter case."""
    taken: set[str] = set()
    for source in sources:
        place = None if isinstance(source, Missing) else place_of(source)
        stem = re.sub(r"[^\w.-]", "_", place.name if place else "")[:_LONGEST_STEM].lstrip(".-") or "capture"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        yield f"{name}.html"


def workers_for(tasks: Sequence[Task], jobs: int | None) -> int:
    if any(task.source == "-" for task in tasks):  # a worker has no standard input
        return 1
    return min(len(tasks), jobs or usable_cores())


def run(check: Check, tasks: Sequence[Task], workers: int) -> Iterator[Outcome]:
    work = partial(_run_task, check)
    if workers == 1:
        return map(work, tasks)
    from ledtrace.batch.processes import in_processes

    return in_processes(work, tasks, workers, _out_of_memory)


def _run_task(check: Check, task: Task) -> Outcome:
    if isinstance(task.source, Missing):
        return _unreadable(task, task.source.message)
    try:
        analysis, outcome = check(task.source, task.fail_on)
        analysis.axis.need_overlap()
        if task.report is not None:
            from ledtrace.report import write_report

            write_report(analysis, outcome, task.report)
    except LedtraceError as error:
        return _unreadable(task, str(error))
    except MemoryError:
        return _out_of_memory(task)
    return outcome


def _name(task: Task) -> str:
    return task.source.name if isinstance(task.source, Missing) else source_name(task.source)


def _out_of_memory(task: Task) -> Outcome:
    return _unreadable(
        task, f"{_name(task)}: the check ran out of memory or was killed. Use a shorter capture."
    )


def _unreadable(task: Task, message: str) -> Outcome:
    return not_checked(_name(task), message, task.fail_on)


def not_checked(file: str, message: str, fail_on: str, board: str | None = None) -> Outcome:
    finding = unplaced(None, Remark("unreadable", ERROR, message))
    return Outcome(file, "not checked", fail_on, findings=[finding], board=board, error=message)
