"""Split a block of value changes into words, and classify each word."""

import re
from dataclasses import dataclass

import numpy as np

from ledtrace.capture import Levels, Mask

from ..shared.byte_arrays import Offsets, Text
from ..shared.problems import BadText

_COMMENT = re.compile(rb"(?<!\S)\$(?:comment|attrbegin)\s.*?(?:(\$end)(?!\S)|\Z)", re.DOTALL | re.I)
# sigrok-cli prints analog samples and frame marks into the same stream as the VCD.
_STRAY_LINE = re.compile(
    rb"(?:^[^#\n][^\n]{0,63}?|[A-Za-z][\w .-]{0,63}?): +[-+]?(?:[0-9.]+|inf|nan) [^\n]{1,24}$"
    rb"|FRAME-(?:BEGIN|END)|META \w+: \w+",
    re.MULTILINE,
)


@dataclass(frozen=True, eq=False)
class Tokens:
    text: Text
    starts: Offsets
    ends: Offsets
    first: Levels  # the first byte of each
    last: Levels
    lengths: Levels  # 255 for any longer word
    is_value: Mask  # `b0101`, `r1.5` or `sIDLE`, whose code is the next word
    is_code: Mask
    lines: int

    def __getitem__(self, index: int | np.integer) -> bytes:
        return self.text.raw[self.starts[index] : self.ends[index]]


def split(block: bytes) -> Tokens:
    """The block must end with white space."""
    text = Text(block)
    ends = np.flatnonzero(text.bytes <= ord(" "))
    lines = int(np.count_nonzero(text.bytes == ord("\n")))
    if lines < len(ends) and text.bytes.min() < ord("\t"):  # for example, a crash left a page of zeros
        raise BadText(
            text.bytes.argmin(), "the text has control characters in it. Copy or write the dump again"
        )
    starts = np.empty_like(ends)
    starts[:1] = 0
    np.add(ends[:-1], 1, out=starts[1:])
    first = text.bytes.take(starts, mode="clip")
    is_word = first > ord(" ")
    if not is_word.all():
        words = np.flatnonzero(is_word)
        starts, ends, first = starts[words], ends[words], first[words]
    is_value = _values_among(first)
    is_code = np.zeros_like(is_value)
    is_code[1:] = is_value[:-1]
    lengths = ends - starts
    if lengths.max(initial=0) > 255:
        np.minimum(lengths, 255, out=lengths)
    return Tokens(
        text, starts, ends, first, text.before(ends), lengths.astype(np.uint8), is_value, is_code, lines
    )


def _values_among(first: Levels) -> Mask:
    """A code may also begin with b, r or s. In a run of such words, values and codes alternate."""
    lower_case = first | np.uint8(0x20)
    is_value: Mask = (lower_case == ord("b")) | (lower_case == ord("r")) | (lower_case == ord("s"))
    followers = np.flatnonzero(is_value[1:] & is_value[:-1]) + 1
    if len(followers):
        begins_run = np.diff(followers, prepend=-1) != 1
        second_of_run = np.maximum.accumulate(np.where(begins_run, followers, 0))
        is_value[followers[(followers - second_of_run) & 1 == 0]] = False
    return is_value


def without_comments(block: bytes) -> tuple[bytes, bool]:
    """The block with its comments blanked, and whether the last one is still open."""
    is_open = False

    def blank_comment(comment: re.Match[bytes]) -> bytes:
        nonlocal is_open
        is_open = comment[1] is None
        return _blank(comment)

    return _COMMENT.sub(blank_comment, block), is_open


def without_stray_lines(block: bytes) -> tuple[bytes, bytes]:
    """The block with sigrok-cli's other output blanked, and the first such line."""
    stray = _STRAY_LINE.search(block) if b": " in block or b"FRAME-" in block else None
    return (_STRAY_LINE.sub(_blank, block), stray[0].strip()) if stray else (block, b"")


def _blank(match: re.Match[bytes]) -> bytes:
    """Replace the match with spaces, so that offsets and line numbers stay correct."""
    return b"\n".join(b" " * len(line) for line in match[0].split(b"\n"))
