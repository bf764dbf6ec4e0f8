"""Apply a function to many items in parallel processes."""

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_WORKERS_ON_WINDOWS = 61

_work: Callable[[Any], Any]  # set in each worker process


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
    """A forked worker inherits `work`. A spawned worker gets it pickled, once.

    Not every board can be pickled, because a chip may hold a lambda. The items are then run in this process.
    Do not submit `work` itself to the pool: after a pickling error there, `shutdown` can hang.
    """
    forks = _is_only_thread()
    if not forks and not _can_pickle(work):
        yield from map(work, items)
        return
    workers = min(jobs, len(items), _MAX_WORKERS_ON_WINDOWS if os.name == "nt" else jobs)
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start_worker, (work,))
    try:
        yield from pool.map(_do_work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    # Ctrl-C stops a worker at once and without a traceback. The parent process reports the interruption.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _do_work(item: Any) -> Any:
    return _work(item)


def _can_pickle(work: object) -> bool:
    try:
        pickle.dumps(work)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _is_only_thread() -> bool:
    """Return whether it is safe to fork, which saves each worker the time to import ledtrace.

    A forked child would inherit any lock that another thread holds, and never see it released. Only Linux
    lists all threads, including those of C libraries, and forking is only safe on Linux.
    """
    try:
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False
