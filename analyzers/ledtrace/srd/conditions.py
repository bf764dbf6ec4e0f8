"""Parse the argument of `wait()`. A condition is an AND of terms, and a list of conditions is an OR."""

from collections.abc import Sequence
from typing import Any

SKIP = -1

# A term is (channel, letter) or (SKIP, count). Terms keep their order, which matters if one is a skip.
Term = tuple[int, Any]
Condition = tuple[Term, ...]

NEVER: Term = (0, "never")

# The pairs of (previous level, level) that meet each letter.
_MEETS = {
    "l": {(0, 0), (1, 0)},
    "h": {(0, 1), (1, 1)},
    "r": {(0, 1)},
    "f": {(1, 0)},
    "e": {(0, 1), (1, 0)},
    "n": {(0, 0), (1, 1)},
    "never": set(),
}


def parse_condition(condition: Any, present: Sequence[bool]) -> Condition:
    if not isinstance(condition, dict):
        raise TypeError(f"wait() takes a dict or a list of dicts, not a {type(condition).__name__}")
    return tuple([_parse_term(key, value, present) for key, value in condition.items()])


def _parse_term(key: Any, value: Any, present: Sequence[bool]) -> Term:
    if isinstance(key, str):  # libsigrokdecode treats any string key as "skip"
        if not isinstance(value, int):
            raise TypeError(f"wait() needs an int to skip, not {value!r}")
        return (SKIP, value) if value >= 0 else NEVER
    if not isinstance(key, int) or not isinstance(value, str):
        raise TypeError(f"wait() needs a channel number and a letter, not {key!r}: {value!r}")
    letter = value[:1]  # so "rising" works too
    if letter not in _MEETS:
        raise ValueError(f"wait() knows the letters l, h, r, f, e and n, not {value!r}")
    if not 0 <= key < len(present):
        return NEVER
    # `wait()` returns 255 for an absent channel. In a condition it matches only "l", and not even "n".
    return (key, letter) if present[key] or letter == "l" else NEVER


def term_is_met(term: Term, old_state: int, state: int) -> bool:
    channel, letter = term
    return (old_state >> channel & 1, state >> channel & 1) in _MEETS[letter]


class PinTable(dict[int, tuple[bool, ...] | None]):
    """A cache of `matched` for conditions without skips. The value is None if no condition is met.

    The key is `old_state << width | state`, where both states are reduced by `mask` to the channels in use.
    """

    def __init__(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        self.mask = sum({1 << channel for condition in conditions for channel, _ in condition})
        self.width = self.mask.bit_length()

    def __missing__(self, key: int) -> tuple[bool, ...] | None:
        old_state, state = key >> self.width, key & self.mask
        matched = tuple(
            bool(condition) and all(term_is_met(term, old_state, state) for term in condition)
            for condition in self._conditions
        )
        self[key] = matched if any(matched) else None
        return self[key]


class Countdown:
    """The progress of one condition, of any kind, during a single `wait()`.

    libsigrokdecode tests the terms in order, and stops at the first that fails. A skip therefore counts only
    the samples that met the terms before it.
    """

    def __init__(self, condition: Condition) -> None:
        self._terms: Condition = condition or (NEVER,)
        self._to_skip: list[int] = [value if channel == SKIP else 0 for channel, value in self._terms]

    def first_match(self, length: int, old_state: int, state: int) -> int | None:
        """Consume a run of identical samples, and return the offset of the first that matches."""
        offset = 0
        for number, term in enumerate(self._terms):
            if term[0] == SKIP:
                skipped = min(self._to_skip[number], length - offset)
                self._to_skip[number] -= skipped
                offset += skipped
                if offset == length:
                    return None
            elif not term_is_met(term, old_state, state):
                return None
        return offset
