"""Find the edges in a piece of sigrok's logic samples: `unit` bytes each, a bit for each channel."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Signal, Ticks

from .collect import changes_in


class Scanned(NamedTuple):
    samples: int
    signals: dict[str, Signal]  # ticks count from the piece's first sample


def scan_samples(piece: bytes, unit: int, bits: dict[str, int]) -> Scanned:
    column_bytes = unit if unit in (2, 4, 8) else 1
    column_bits = 8 * column_bytes
    samples = np.frombuffer(piece, f"<u{column_bytes}").reshape(-1, unit // column_bytes)
    signals = {}
    for column in {bit // column_bits for bit in bits.values()}:
        masks = {name: 1 << bit % column_bits for name, bit in bits.items() if bit // column_bits == column}
        ticks, values = _changes(np.ascontiguousarray(samples[:, column]), sum(set(masks.values())))
        for name, mask in masks.items():
            levels = (values & mask != 0).view(np.uint8)
            own = changes_in(levels)
            signals[name] = Signal(ticks[own], levels[own])
    return Scanned(len(samples), signals)


def _changes(samples: NDArray[Any], mask: int) -> tuple[Ticks, NDArray[Any]]:
    """The first sample and each that differs from the one before, in the bits of the mask."""
    per_word = 8 // samples.itemsize
    busy = _busy_words(samples, per_word)
    if busy is None:
        ticks = changes_in(samples & mask)
        return ticks, samples[ticks]
    values = samples.view(np.uint64)[busy].view(samples.dtype) & mask
    changes = changes_in(values)
    return busy[changes // per_word] * per_word + changes % per_word, values[changes]


def _busy_words(samples: NDArray[Any], per_word: int) -> Ticks | None:
    """On a quiet bus, only the 8-byte words that differ from the one before need a closer look."""
    if len(samples) % per_word:
        return None
    words = samples.view(np.uint64)
    busy = changes_in(words)
    if len(busy) > len(words) // 8:
        return None
    # A word also repeats under a clock whose period divides it; then it has changes within itself.
    repeated = words[busy[np.diff(busy, append=len(words)) > 1]]
    bits = np.uint64(8 * samples.itemsize)
    return busy if per_word == 1 or (repeated >> bits == repeated << bits >> bits).all() else None
