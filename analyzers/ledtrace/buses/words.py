"""Converts the words that a chain latched to the states of its outputs, on any bus with frames."""

from collections.abc import Callable, Sequence

import numpy as np

from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices, distinct
from ledtrace.results.activity import Choices, Palette, row_blocks
from ledtrace.results.sent import Held, Words
from ledtrace_core.chip import Output
from ledtrace_core.drive import UNKNOWN, UNKNOWN_DRIVE, Drive
from ledtrace_core.word_chip import WordChip

_UNKNOWN_CHOICE = 0


def codes_of(words: Words, output: Output) -> Indices:
    return np.asarray(output.code(words)).astype(np.intp)  # type: ignore[arg-type]


def last_to_reach(reaches: Indices, rows: Indices, positions: Indices) -> Indices:
    """For each row and position, the last frame up to that row with a word for that position; -1 if none.

    `reaches` has the number of chips that each frame gets to, where every chip keeps its first word.
    """
    source = np.empty((len(rows), len(positions)), np.intp)
    # Positions between the same two frame lengths are reached by the same frames.
    ranks = np.searchsorted(distinct(reaches), positions, side="right")
    for rank, first in zip(*np.unique(ranks, return_index=True), strict=True):
        reached = np.flatnonzero(reaches > positions[first])
        source[:, ranks == rank] = np.append(-1, reached)[np.searchsorted(reached, rows, side="right"), None]
    return source


def held_word(chip: WordChip, position: int, word: int | None, basis: str) -> Held:
    basis = UNKNOWN if word is None else basis
    return Held(f"chip {position}", "", word, chip.format_word(word), chip.word_meaning(word), basis)


class LatchedWords:
    """A palette that grows by the codes that were sent. `further` are drives that no word selects."""

    def __init__(self, chip: WordChip, chain: int, further: Sequence[Drive] = ()) -> None:
        self.chip = chip
        self.chain = chain
        self._drives = [UNKNOWN_DRIVE, *map(chip.power_on_drive, chip.outputs), *further]
        self.further_choices = np.arange(len(self._drives) - len(further), len(self._drives))
        self._choice_of_key: dict[int, int] = {}

    @property
    def palette(self) -> Palette:
        return Palette(self._drives)

    def choices(
        self,
        loads: int,
        read: Callable[[Indices, Indices], tuple[Words, Mask]],
        assumed_bits: Callable[[Indices, Indices], Words] | None = None,
    ) -> Choices:
        """A row for power-on, and then one for each load. `read` works like `Frames.read`.

        `assumed_bits` gives words too, with a 1 for each bit that the capture does not prove.
        """
        outputs = self.chip.outputs
        most = len(self._drives) + 2 * max((output.mask + 1 for output in outputs), default=0)
        choices = np.empty((loads + 1, self.chain, len(outputs)), np.min_scalar_type(min(most, 2**31)))
        choices[0] = np.arange(len(outputs)) + 1
        for block in row_blocks(loads, self.chain):
            cells = np.arange(block.start, block.stop), np.arange(self.chain)
            words, known = read(*cells)
            doubts = None if assumed_bits is None else assumed_bits(*cells)
            for index, output in enumerate(outputs):
                keys = codes_of(words, output) << 1
                if doubts is not None:
                    keys |= codes_of(doubts, output) > 0
                choices[1:][block, :, index] = np.where(known, self._choose(keys), _UNKNOWN_CHOICE)
        return choices.reshape(loads + 1, self.chain * len(outputs))

    def _choose(self, keys: Indices) -> Indices:
        """A key is a code, and below it a bit that says whether the code is assumed."""
        if keys.max() >= keys.size + 0x10000:  # too sparse for a table of every key
            sent, places = np.unique(keys, return_inverse=True)
            return np.array(list(map(self._choice, sent.tolist())))[places.reshape(keys.shape)]
        table = np.bincount(keys.ravel())
        sent = np.flatnonzero(table)
        table[sent] = list(map(self._choice, sent.tolist()))
        return np.asarray(table[keys])

    def _choice(self, key: int) -> int:
        if key not in self._choice_of_key:
            self._choice_of_key[key] = len(self._drives)
            drive = self.chip.drive(key >> 1)
            self._drives.append(drive.assumed() if key & 1 else drive)
        return self._choice_of_key[key]
