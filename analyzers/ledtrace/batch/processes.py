"""One function over many items, in parallel processes."""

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

_MOST_ON_WINDOWS = 61


def in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], jobs: int, died: Callable[[Item], Result]
) -> Iterator[Result]:
    """The results in the items' order. `died` gives the result of an item that takes its process down."""
    done = 0
    while done < len(items):
        try:
            for result in _pooled(work, items[done:], jobs):
                done += 1
                yield result
        except BrokenProcessPool:
            # Any item in flight may be to blame, so the next is tried with the machine to itself.
            try:
                yield from _pooled(work, items[done : done + 1], 1)
            except BrokenProcessPool:
                yield died(items[done])
            done += 1


def _pooled(work: Callable[[Item], Result], items: Sequence[Item], jobs: int) -> Iterator[Result]:
    workers = min(jobs, len(items), _MOST_ON_WINDOWS if os.name == "nt" else jobs)
    # Ctrl-C ends a worker at once and without a traceback; the parent says the rest.
    context = multiprocessing.get_context("fork" if _is_only_thread() else "spawn")
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_DFL))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _is_only_thread() -> bool:
    """A fork spares each worker its imports, but would inherit for good any lock that another thread holds.

    Only Linux tells of all threads, those of C libraries too, and only there is forking safe at all.
    """
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False
