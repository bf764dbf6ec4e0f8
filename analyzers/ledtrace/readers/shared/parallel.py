"""Work on a few blocks at once. NumPy and the inflaters release the GIL, so threads are enough."""

import ctypes
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # past this the GIL is the limit


def work_ahead(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Iterator[tuple[Item, Callable[[], Result]]]:
    """Yield each item, in order, with a function that gives its result or raises its error."""
    items = iter(items)
    first = list(islice(items, 3))
    threads = min(usable_cores(), _MOST_THREADS)
    if len(first) == 3:
        _keep_freed_memory()
    if len(first) < 3 or threads == 1:
        yield from ((item, partial(work, item)) for item in chain(first, items))
        return

    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(threads) as pool:
        started: deque[tuple[Item, Callable[[], Result]]] = deque()
        for item in chain(first, items):
            started.append((item, pool.submit(work, item).result))
            if len(started) > threads + 1:
                yield started.popleft()
        while started:
            yield started.popleft()
    _return_freed_memory()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _keep_freed_memory() -> None:
    """Allocate and free one large buffer, which makes glibc reuse smaller buffers from then on.

    Otherwise it returns each block's temporary arrays to the system, and page faults double the run time.
    """
    np.empty(16 << 20, np.uint8)


def _return_freed_memory() -> None:
    """glibc reserves the memory that a thread frees for that thread, so it would add to every later peak."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
