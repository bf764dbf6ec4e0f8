"""Helpers that the ports for chains and strips share."""

from ledtrace_core.errors import SpecError
from ledtrace_core.word_chip import WordChip


def binary(word: int, chip: WordChip) -> str:
    """The word's bits, the highest first."""
    if not 0 <= word < 1 << chip.bits:
        raise SpecError(f"the word {word:#x} does not fit the {chip.bits} bits of {chip.id}.")
    return f"{word:0{chip.bits}b}"
