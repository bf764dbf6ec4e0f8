"""Find the changes of the wanted variables among all of a block's words."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Mask

from ..shared.byte_arrays import Offsets, Text
from .tokens import Tokens

_FEW_CODES = 8
_TIME = re.compile(rb"#[0-9]+")


class CodeFinder:
    def __init__(self, codes: Sequence[bytes]) -> None:
        self._codes = codes
        self._words = (max(map(len, codes), default=0) + 7) // 8
        lengths = np.array([len(code) for code in codes], np.intp)
        keys = self._keys(Text(b"".join(codes)), np.cumsum(lengths), lengths)
        self._order = np.argsort(keys)
        self._sorted_keys = keys[self._order]

    def find(self, tokens: Tokens, has_code: Mask) -> Iterator[tuple[bytes, Offsets]]:
        """Each code that occurs, with the indices of the words that end in it: `1!`, or `!` of `b1 !`."""
        if len(self._codes) <= _FEW_CODES and self._words <= 1:
            return self._find_each(tokens, has_code)
        return self._find_by_sorting(tokens, has_code)

    def _find_each(self, tokens: Tokens, has_code: Mask) -> Iterator[tuple[bytes, Offsets]]:
        code_lengths = tokens.lengths - ~tokens.is_code
        for code in self._codes:
            found = np.flatnonzero((tokens.last == code[-1]) & (code_lengths == len(code)) & has_code)
            for distance in range(2, len(code) + 1):
                found = found[tokens.text.before(tokens.ends[found], distance) == code[-distance]]
            if len(found):
                yield code, found

    def _find_by_sorting(self, tokens: Tokens, has_code: Mask) -> Iterator[tuple[bytes, Offsets]]:
        found = np.flatnonzero(has_code)
        ends = tokens.ends[found]
        lengths = ends - tokens.starts[found] - ~tokens.is_code[found]
        keys = self._keys(tokens.text, ends, lengths)
        ranks = np.searchsorted(self._sorted_keys[:-1], keys)
        wanted = (self._sorted_keys[ranks] == keys) & (lengths <= 8 * self._words)
        found, ranks = found[wanted], ranks[wanted].astype(np.min_scalar_type(len(self._codes)))
        found = found[np.argsort(ranks, kind="stable")]
        counts = np.bincount(ranks)
        group_ends = np.cumsum(counts)
        for rank in np.flatnonzero(counts):
            yield self._codes[self._order[rank]], found[group_ends[rank] - counts[rank] : group_ends[rank]]

    def _keys(self, text: Text, ends: Offsets, lengths: Offsets) -> NDArray[Any]:
        if self._words <= 1:
            return text.tails(ends, lengths)
        words = [text.tails(np.maximum(ends - 8 * n, 0), lengths - 8 * n) for n in range(self._words)]
        return np.stack(words, axis=1).view(f"S{8 * self._words}").ravel()


class CodeCheck:
    """Notices a change whose code was never declared, as when two lines have run together.

    It compares only the length and the last two bytes, which keeps it cheap among thousands of variables.
    """

    def __init__(self, declared: Collection[bytes]) -> None:
        self._declared = declared
        self._longest = min(max(map(len, declared)), 255)
        self._is_undeclared = np.ones(1 << 16, np.bool_)
        self._is_undeclared[[int.from_bytes(code[-2:]) for code in declared]] = False

    def first_undeclared(self, tokens: Tokens, has_code: Mask) -> int | None:
        lengths = tokens.lengths - ~tokens.is_code
        endings = (tokens.text.before(tokens.ends, 2) * (lengths > 1)).astype(np.uint16) << 8 | tokens.last
        is_undeclared = (self._is_undeclared.take(endings) | (lengths > self._longest)) & has_code
        return int(is_undeclared.argmax()) if is_undeclared.any() else None

    def value_without_code(self, tokens: Tokens, undeclared: int | None) -> int | None:
        """Find a value that lacks its code, and so would consume the next time or change.

        Times and changes usually begin a line, and codes seldom do.
        """
        codes = np.flatnonzero(tokens.is_code)
        suspects = codes[tokens.text.before(tokens.starts.take(codes)) == ord("\n")].tolist()
        if undeclared is not None and tokens.is_code[undeclared]:
            suspects.append(undeclared)
        for index in suspects:
            word = tokens[index]
            is_record = _TIME.fullmatch(word) or (word[:1] in b"01xXzZ" and word[1:] in self._declared)
            begins_line = tokens.text.raw[tokens.starts[index] - 1] == ord("\n")
            if is_record or (begins_line and word not in self._declared):
                return int(index) - 1
        return None
