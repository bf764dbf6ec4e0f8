"""Read a VCD file: the declarations, then the blocks of changes, joined in order."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from ledtrace.capture import Capture

from ..shared.dump import Dump
from ..shared.parallel import work_ahead
from ..shared.problems import BadText, Unreadable, quoted
from ..shared.request import Request
from ..shared.text import TextStream, located
from .changes import EARLIER, Scanned, Scanner, backwards
from .declarations import Declarations, read_declarations

_BLANKS = b" \t\r"
# Signal Tap marks its first sample, which it takes half a period after time zero.
_FIRST_SAMPLE = re.compile(rb"#([0-9]{1,18})\s+\$comment Sample -?[0-9]+ \(Start\)")
_FIRST_SAMPLE_BYTES = 1 << 15


def read_vcd(stream: TextStream, request: Request) -> Capture:
    blocks = stream.blocks(_BLANKS)
    declared = read_declarations(chain(blocks, _last_line(stream)), request.limits)
    if declared is None:
        raise Unreadable("the VCD ends inside its declarations, before any change. Copy or write it again")
    dump = Dump("VCD", declared.variables, request)
    joiner = _Joiner(declared, dump, request)
    beginning = b""
    for block, result in work_ahead(joiner.scanner.scan, chain([declared.rest], blocks)):
        beginning += block[: _FIRST_SAMPLE_BYTES - len(beginning)]
        joiner.add(block, result)
    joiner.finish(stream.unfinished)
    if joiner.start is None:
        raise Unreadable("the VCD has declarations but no changes. Let the simulation run and close its dump")
    marked = _FIRST_SAMPLE.search(beginning)
    sample_ticks = 2 * int(marked[1]) if marked else 0
    return dump.capture((joiner.start, joiner.now), declared.tick_s, declared.stated_hz, sample_ticks)


def _last_line(stream: TextStream) -> Iterator[bytes]:
    line, stream.unfinished = stream.unfinished, b""
    yield line + b"\n"


class _Joiner:
    """Carries state from one block to the next: the time, the line number and any unfinished record."""

    def __init__(self, declared: Declarations, dump: Dump, request: Request) -> None:
        self.scanner = Scanner(dump.picks, declared.codes)
        self._dump = dump
        self.start: int | None = None
        self.now = 0
        self._codes = declared.codes
        self._lines = declared.lines
        self._request = request
        self._unfinished = b""
        self._warned: set[str] = set()

    def add(self, block: bytes, result: Callable[[], Scanned] | None = None) -> None:
        if result is None or self._unfinished:  # the block was scanned early, but it begins inside a record
            block = self._unfinished + block
            result = partial(self.scanner.scan, block)
        try:
            self._join(result())
        except BadText as problem:
            raise located(problem, block, self._lines) from None

    def finish(self, last_line: bytes) -> None:
        """Add the last line, which has no newline.

        Its last word is used only if it cannot be a truncated one.
        """
        whole, last_word = re.split(rb"(?<!\S)(?=\S*\Z)", last_line, maxsplit=1)
        self.add(whole)
        if last_word and self._is_whole(last_word):
            self.add(last_word + b" ")
        elif last_word:
            self._unfinished += last_word
        if self._unfinished:
            self._request.warn(
                f"the file is cut short in line {self._lines + 1:,}, at {quoted(self._unfinished.strip())}; "
                "the capture is read up to the cut"
            )

    def _is_whole(self, word: bytes) -> bool:
        try:
            scanned = self.scanner.scan(self._unfinished + word + b" ")
        except BadText:
            return False
        if scanned.first_time is not None:
            return scanned.first_time >= self.now
        if not scanned.begins_with_values:
            return True
        code = word if self._unfinished else word[1:]
        return [other for other in self._codes if other.startswith(code)] == [code]

    def _join(self, scanned: Scanned) -> None:
        if scanned.first_time is not None and scanned.first_time < self.now:
            raise backwards(scanned.first_time_offset, scanned.first_time, self.now)
        if self.start is None:
            self.start = 0 if scanned.begins_with_values else scanned.first_time
        for name, signal in scanned.signals.items():
            earlier = int(signal.ticks[0] == EARLIER)
            if earlier and self.start is not None:
                self._dump.edges.add(name, np.array([max(self.now, self.start)]), signal.levels[:1])
            self._dump.edges.add(name, signal.ticks[earlier:], signal.levels[earlier:])
        for name, (ticks, values) in scanned.reals.items():
            self._dump.add_reals(name, np.maximum(ticks, max(self.now, self.start or 0)), values)
        if scanned.last_time is not None:
            self.now = scanned.last_time
        self._warn_once("skipped lines such as {}, which are not VCD", scanned.stray_line)
        self._warn_once("skipped changes such as {}, whose signal is not declared", scanned.undeclared)
        self._lines += scanned.lines
        self._unfinished = scanned.unfinished

    def _warn_once(self, message: str, example: bytes) -> None:
        if example and message not in self._warned:
            self._warned.add(message)
            self._request.warn(message.format(quoted(example)))
