"""Apply a function to many items in parallel processes."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_WORKERS_ON_WINDOWS = 61


def in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], jobs: int, died: Callable[[Item], Result]
) -> Iterator[Result]:
    """Yield the results in the order of the items.

    `died` supplies the result if an item crashes its process.
    """
    done = 0
    while done < len(items):
        try:
            for result in _pooled(work, items[done:], jobs):
                done += 1
                yield result
        except BrokenProcessPool:
            # Any running item may have caused the crash, so run the next one alone.
            try:
                yield from _pooled(work, items[done : done + 1], 1)
            except BrokenProcessPool:
                yield died(items[done])
            done += 1


def _pooled(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Iterator[Result]:
    workers = min(jobs, len(items), _MAX_WORKERS_ON_WINDOWS if os.name == "nt" else jobs)
    # Ctrl-C stops a worker at once and without a traceback. The parent process reports the interruption.
    context = multiprocessing.get_context("fork" if _is_only_thread() else "spawn")
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _is_only_thread() -> bool:
    """Return whether it is safe to fork, which saves each worker the time to import ledtrace.

    A forked child would inherit any lock that another thread holds, and never see it released. Only Linux
    lists all threads, including those of C libraries, and forking is only safe on Linux.
    """
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False
