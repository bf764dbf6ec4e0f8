"""Scan one block of value changes, independently of the blocks before it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ledtrace.capture import Levels, Mask, Signal, Ticks
from ledtrace_core.levels import UNKNOWN

from ..shared.byte_arrays import Offsets
from ..shared.levels import NO_LEVEL, extension_of, levels_of, real_of
from ..shared.problems import BadText, quoted
from ..shared.request import Pick
from .codes import CodeCheck, CodeFinder
from .tokens import Tokens, split, without_comments, without_stray_lines

EARLIER = -1  # the tick of a change that comes before its block's first time

_KEYWORDS = {b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$end", b"$enddefinitions"}
_REMEDY = "Fix the line, or write the dump again"


@dataclass(frozen=True, eq=False)
class Scanned:
    signals: dict[str, Signal]
    reals: dict[str, tuple[Ticks, NDArray[np.float64]]]
    first_time: int | None
    first_time_offset: int
    last_time: int | None
    begins_with_values: bool
    lines: int
    unfinished: bytes  # must go in front of the next block: an open comment, or a value without its code
    undeclared: bytes
    stray_line: bytes = b""


class Scanner:
    def __init__(self, picks: Sequence[Pick], declared: Collection[bytes]) -> None:
        self._picks: dict[bytes, list[Pick]] = {}
        for pick in picks:
            self._picks.setdefault(pick.channel.net.encode("latin-1"), []).append(pick)
        self._finder = CodeFinder(list(self._picks))
        self._check = CodeCheck(declared)

    def scan(self, block: bytes) -> Scanned:
        try:
            return self._scan(split(block))
        except BadText:  # comments are rare, so look for them only after an error
            block, in_comment = without_comments(block)
            block, stray_line = without_stray_lines(block)
        scanned = self._scan(split(block))
        unfinished = scanned.unfinished + (b"$comment " if in_comment else b"")
        return replace(scanned, unfinished=unfinished, stray_line=stray_line)

    def _scan(self, tokens: Tokens) -> Scanned:
        stands_alone = ~(tokens.is_value | tokens.is_code)
        is_time = (tokens.first == ord("#")) & stands_alone
        is_scalar, dump_offs = _scalars_and_dump_offs(tokens, stands_alone & ~is_time)
        has_code = is_scalar | tokens.is_code
        time_words = np.flatnonzero(is_time)
        times = _parse_times(tokens, time_words)
        ticks_from = np.concatenate(([EARLIER], times))
        times_so_far = np.cumsum(is_time, dtype=np.int32)

        found = dict(self._finder.find(tokens, has_code))
        signals, reals = {}, {}
        for code in self._picks if len(dump_offs) else found:
            words = found.get(code, time_words[:0])
            places = np.searchsorted(words, dump_offs)
            with_gaps = np.insert(words, places, dump_offs) if len(dump_offs) else words
            ticks = ticks_from.take(times_so_far.take(with_gaps))
            for pick in self._picks[code]:
                if pick.channel.analog:
                    reals[pick.name] = ticks, np.insert(_reals(tokens, words), places, np.nan)
                    continue
                levels = _levels(tokens, words, pick.bit)
                if len(dump_offs):
                    levels = np.insert(levels, places, UNKNOWN)
                signals[pick.name] = Signal.from_values(ticks, levels)

        all_found = sum(map(len, found.values())) == np.count_nonzero(has_code)
        undeclared = None if all_found else self._check.first_undeclared(tokens, has_code)
        if (orphan := self._check.value_without_code(tokens, undeclared)) is not None:
            cause = f"the value {quoted(tokens[orphan])} is not followed by its variable's code"
            raise BadText(tokens.starts[orphan], f"{cause}. {_REMEDY}")
        unfinished = _last_value(tokens)
        has_times = len(times) > 0
        return Scanned(
            signals,
            reals,
            first_time=int(times[0]) if has_times else None,
            first_time_offset=int(tokens.starts[time_words[0]]) if has_times else 0,
            last_time=int(times[-1]) if has_times else None,
            begins_with_values=bool(has_code[: time_words[0] if has_times else None].any()),
            lines=tokens.lines - unfinished.count(b"\n"),
            unfinished=unfinished,
            undeclared=b"" if undeclared is None else tokens[undeclared],
        )


def backwards(offset: int, time: int, previous: int) -> BadText:
    return BadText(offset, f"time runs backwards, from #{previous} to #{time}. {_REMEDY}")


def _last_value(tokens: Tokens) -> bytes:
    """A value whose code is not in the block, with the end of its line."""
    if not tokens.is_value[-1:].any():
        return b""
    return tokens[-1] + (b"\n" if b"\n" in tokens.text.raw[tokens.ends[-1] :] else b" ")


def _scalars_and_dump_offs(tokens: Tokens, candidates: Mask) -> tuple[Mask, Offsets]:
    """Every candidate must be a change such as `1!`, or a keyword."""
    has_code = tokens.lengths > 1
    others = np.flatnonzero(candidates & ~((tokens.first | np.uint8(1) == ord("1")) & has_code))
    is_change = (levels_of(tokens.first[others]) != NO_LEVEL) & has_code[others]
    dump_offs = []
    for index in others[~is_change]:
        keyword = tokens[index].lower()
        if keyword not in _KEYWORDS:
            cause = f"{quoted(tokens[index])} is neither a time nor a value change"
            raise BadText(tokens.starts[index], f"{cause}. {_REMEDY}")
        if keyword == b"$dumpoff":
            dump_offs.append(index)
        candidates[index] = False
    return candidates, np.array(dump_offs, np.intp)


def _parse_times(tokens: Tokens, words: Offsets) -> Ticks:
    ends = tokens.ends.take(words)
    digits = tokens.lengths.take(words).astype(np.int16) - 1
    times, bad = tokens.text.integers(ends, digits)
    bad |= digits == 0
    if bad.any():
        times[bad] = _parse_times_with_points(tokens, words[bad])
    goes_back = times[1:] < times[:-1]
    if goes_back.any():
        index = int(goes_back.argmax()) + 1
        raise backwards(tokens.starts[words[index]], times[index], times[index - 1])
    return times


def _parse_times_with_points(tokens: Tokens, words: Offsets) -> Ticks:
    """Migen writes `#3.0`."""
    starts, ends = tokens.starts[words] + 1, tokens.ends[words]
    points = np.append(np.flatnonzero(tokens.text.bytes == ord(".")), ends[-1])
    points = np.minimum(points[np.searchsorted(points[:-1], starts)], ends)
    times, bad = tokens.text.integers(points, points - starts)
    fractions, bad_fraction = tokens.text.integers(ends, np.maximum(ends - points - 1, 0))
    bad |= bad_fraction | (fractions != 0) | (points == starts)
    if bad.any():
        word = words[bad.argmax()]
        cause = f"the time {quoted(tokens[word])} is not a whole number below 2^63"
        raise BadText(tokens.starts[word], f"{cause}. Write the dump with a timescale that makes it one")
    return times


def _reals(tokens: Tokens, words: Offsets) -> NDArray[np.float64]:
    """The value before each of these codes. One such as `x!` is a missing sample."""
    value_words = words - tokens.is_code[words]
    is_real = tokens.first[value_words] | np.uint8(0x20) == ord("r")
    bounds = zip(tokens.starts[value_words].tolist(), tokens.ends[value_words].tolist(), strict=True)
    values = np.array([real_of(tokens.text.raw[start + 1 : end]) for start, end in bounds])
    for word in value_words[is_real & np.isnan(values)]:
        if b"nan" not in tokens[word].lower():
            raise BadText(tokens.starts[word], f"{quoted(tokens[word])} is not a number. {_REMEDY}")
    return np.where(is_real, values, np.nan)


def _levels(tokens: Tokens, words: Offsets, bit: int) -> Levels:
    """One bit of each change that ends in one of these words."""
    characters = tokens.first.take(words)
    is_vector = tokens.is_code.take(words)
    if not bit and not is_vector.any():
        return levels_of(characters)
    value_words = words - is_vector
    starts = tokens.starts[value_words] + is_vector
    places = np.where(is_vector, tokens.ends[value_words] - 1, starts) - bit
    characters = tokens.text.bytes[np.maximum(places, starts)]
    levels = np.where(places >= starts, levels_of(characters), extension_of(characters))
    bad = (levels == NO_LEVEL) | (is_vector & (tokens.first[value_words] | np.uint8(0x20) != ord("b")))
    if bad.any():
        word = value_words[bad.argmax()]
        raise BadText(tokens.starts[word], f"{quoted(tokens[word])} is not a logic value. {_REMEDY}")
    return levels
