"""Read the header of a VCD.

It is validated and rewritten with one declaration per line, and then vcdvcd parses it.
"""

import re
import signal
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..shared.ini import parse_rate
from ..shared.problems import BadText, Unreadable, quoted
from ..shared.request import ReadLimits
from ..shared.text import decode, located
from ..shared.variables import Variable, timescale_of, variables_of

_START = re.compile(rb"(?<!\S)(?:\$[A-Za-z]+|#[0-9])")
_END = re.compile(rb"\$end(?!\S)", re.I)
_VAR_FIELDS = re.compile(rb"\s+\w+\s+[0-9]+\s+\S+")
_FIRST_OF_CHANGES = re.compile(rb"#|\$dump", re.I)
_TIMESCALE = re.compile(r"([0-9]{1,12}(?:\.[0-9]{1,12})?)(s|ms|us|ns|ps|fs)(?:ec)?")
_STATED_RATE = re.compile(r"Acquisition with \S+ channels at ([0-9.]+ ?[kMG]?Hz)")
_DOLLAR = "\0"  # stands in for `$` in names, where vcdvcd would take `a$scope` for a keyword


@dataclass(frozen=True)
class Declarations:
    variables: list[Variable]
    codes: frozenset[bytes]  # of every variable, logic or not
    tick_s: Fraction | None
    stated_hz: Fraction | None
    lines: int  # before `rest`
    rest: bytes  # the changes that came in the same block


def read_declarations(blocks: Iterator[bytes], limits: ReadLimits) -> Declarations | None:
    """Return None if the file ends before the declarations do."""
    cleaner = _Cleaner(limits)
    text = b""
    lines = size = 0
    for block in blocks:
        size += len(block)
        text += block
        try:
            done, finished = cleaner.take(text)
        except BadText as problem:
            raise located(problem, text, lines) from None
        lines += text.count(b"\n", 0, done)
        text = text[done:]
        limits.check("header_bytes", size - len(text) if finished else size)
        if finished:
            return _declarations(cleaner, lines, text)
    return None


def _declarations(cleaner: "_Cleaner", lines: int, rest: bytes) -> Declarations:
    if not cleaner.variables:
        raise Unreadable("the VCD declares no signal. Dump the wires of the chip's pins, as with $dumpvars")
    vcd = _vcdvcd_class()(vcd_string="\n".join(cleaner.lines), only_sigs=True)
    variables = [
        variable._replace(
            reference=variable.reference.replace(_DOLLAR, "$"),
            code=bytes.fromhex(variable.code).decode("latin-1"),
        )
        for variable in variables_of(vcd)
    ]
    codes = frozenset(map(bytes.fromhex, vcd.data))
    return Declarations(variables, codes, timescale_of(vcd), cleaner.stated_hz, lines, rest)


def _vcdvcd_class() -> Any:
    """Import vcdvcd, and undo its side effect of making SIGPIPE kill the process."""
    pipe = getattr(signal, "SIGPIPE", None)
    handler = signal.getsignal(pipe) if pipe else None
    from vcdvcd import VCDVCD

    if pipe and handler is not None and signal.getsignal(pipe) != handler:
        signal.signal(pipe, handler)
    return VCDVCD


class _Cleaner:
    def __init__(self, limits: ReadLimits) -> None:
        self.lines: list[str] = []
        self.stated_hz: Fraction | None = None
        self._limits = limits
        self._scopes: list[str] = []
        self.variables = 0
        self._name_bytes = 0

    def take(self, text: bytes) -> tuple[int, bool]:
        """Take whole declarations. Return how far they reach, and whether the changes begin there."""
        done = 0
        while start := _START.search(text, done):
            if self.variables and _FIRST_OF_CHANGES.match(start[0]):
                return done, True
            if start[0].startswith(b"#"):
                done = start.end()
                continue
            keyword = start[0].lower()
            end = start if keyword == b"$end" else _END.search(text, self._skip_code(keyword, text, start))
            if end is None:
                self._limits.check("token_length", len(text) - start.start())
                break
            done = end.end()
            if keyword == b"$enddefinitions":
                return done, True
            self._declare(keyword, text[start.end() : end.start()], start.start())
        else:
            self._limits.check("token_length", len(text) - done)
        return done, False

    @staticmethod
    def _skip_code(keyword: bytes, text: bytes, start: re.Match[bytes]) -> int:
        """A variable's code is any printable word, even `$end`."""
        fields = _VAR_FIELDS.match(text, start.end()) if keyword == b"$var" else None
        return fields.end() if fields else start.end()

    def _declare(self, keyword: bytes, body: bytes, offset: int) -> None:
        if keyword == b"$var":
            self._variable(body, offset)
        elif keyword == b"$scope":
            self._scopes.append("_".join(decode(body).replace("$", _DOLLAR).split()[1:]))
            self._limits.check("scope_depth", len(self._scopes))
            if self._scopes[-1]:
                self.lines.append(f"$scope module {self._scopes[-1]} $end")
        elif keyword == b"$upscope":
            if self._scopes and self._scopes.pop():
                self.lines.append("$upscope $end")
        elif keyword == b"$timescale":
            self._timescale(decode(body), offset)
        elif keyword == b"$comment" and (rate := _STATED_RATE.search(" ".join(decode(body).split()))):
            self.stated_hz = parse_rate(rate[1])

    def _variable(self, body: bytes, offset: int) -> None:
        fields = body.split(maxsplit=3)
        name = "".join(decode(b"".join(fields[3:])).replace("$", _DOLLAR).split())
        if (
            not name
            or not re.fullmatch(rb"\w+ [0-9]{1,9}", b" ".join(fields[:2]))
            or b"$var" in fields[3].split()
        ):
            cause = f"{quoted(b'$var' + body.rstrip())} is not `$var TYPE WIDTH CODE NAME $end`"
            raise BadText(offset, f"{cause}. Fix the line, or write the dump again")
        self.variables += 1
        self._name_bytes += len(name) + sum(map(len, self._scopes))
        self._limits.check("signals", self.variables)
        self._limits.check("header_bytes", self._name_bytes)
        self.lines.append(f"$var {fields[0].decode()} {int(fields[1])} {fields[2].hex()} {name} $end")

    def _timescale(self, body: str, offset: int) -> None:
        typed = "".join(body.split()).lower().replace("\u00b5", "u").replace("\u03bc", "u")
        match = _TIMESCALE.fullmatch(typed)
        if not match or not float(match[1]):
            raise BadText(
                offset, f"the timescale {quoted(body.strip())} is not a time. Use a value such as 1 ns"
            )
        self.lines.append(f"$timescale {match[1]} {match[2]} $end")
