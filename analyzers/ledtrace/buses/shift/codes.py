"""What is amiss in the codes that a shift chain was given."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ledtrace.buses.shift.engine import Loads, ShiftBus
from ledtrace.buses.words import codes_of
from ledtrace.capture import Mask
from ledtrace.results.findings import Occurrences
from ledtrace.results.sent import Words
from ledtrace_core.chip import Output
from ledtrace_core.findings import WARNING, Remark

_WORDS_AT_A_TIME = 1 << 20

Complaint = Callable[[Output, int], Remark | None]


def code_findings(bus: ShiftBus) -> Iterator[Occurrences]:
    chip = bus.chip
    undefined = list(_complaints(bus, bus.frames[bus.frame_clocks > 0], chip.code_fault))
    yield from undefined
    if undefined and _valid_when_reversed(bus):
        other = "lsb" if chip.bit_order == "msb" else "msb"
        message = "The codes are valid only with each word's bits reversed, so the bit order is wrong: the "
        message += f"controller sends the {other} first, and the chip takes the {chip.bit_order} first."
        yield Occurrences.alike(np.sort(undefined[0].ticks)[:1], Remark("bit-order", WARNING, message))


def _word_blocks(bus: ShiftBus, loads: Loads) -> Iterator[tuple[Loads, Words, Mask]]:
    rows = max(1, _WORDS_AT_A_TIME // bus.chain)
    for first in range(0, len(loads), rows):
        block = loads[first : first + rows]
        yield block, *bus.words(block, np.arange(bus.chain))


def _complaints(bus: ShiftBus, loads: Loads, complain: Complaint) -> Iterator[Occurrences]:
    """Ask about every possible code once, then look up the codes that were sent."""
    outputs = bus.chip.outputs
    answers = [[complain(output, code) for code in range(output.mask + 1)] for output in outputs]
    for severity in sorted({remark.severity for row in answers for remark in row if remark}):
        is_bad = [
            np.array([bool(remark and remark.severity == severity) for remark in row]) for row in answers
        ]
        found = []
        for block, words, known in _word_blocks(bus, loads):
            for index, output in enumerate(outputs):
                codes = codes_of(words, output)
                rows, positions = np.nonzero(is_bad[index][codes] & known)
                # One number carries the code, the position and the output, with the code weighing most.
                details = (codes[rows, positions] * bus.chain + positions) * len(outputs) + index
                found.append((block.ticks[rows], details))
        if any(len(ticks) for ticks, _ in found):
            ticks, details = (np.concatenate(column) for column in zip(*found, strict=True))
            currents = np.array([bus.chip.drive(code).mA for code in range(max(map(len, answers)))])
            badness = currents[details // (len(outputs) * bus.chain)]
            yield Occurrences(ticks, details, partial(_describe, answers, bus.chain), badness)


def _describe(answers: list[list[Remark | None]], chain: int, detail: int) -> Remark:
    rest, output = divmod(detail, len(answers))
    code, position = divmod(rest, chain)
    remark = answers[output][code]
    assert remark is not None
    place = f"Position {position}: " if chain > 1 else ""
    return Remark(remark.rule, remark.severity, place + remark.message)


def _valid_when_reversed(bus: ShiftBus) -> bool:
    chip = bus.chip

    def is_valid(word: int) -> bool:
        return not any(chip.code_fault(output, output.code(word)) for output in chip.outputs)

    mends_a_word = False
    for _, words, known in _word_blocks(bus, bus.frames[bus.frame_clocks == bus.chain * chip.bits]):
        for word in np.unique(words[known]).tolist():
            if not is_valid(int(f"{word:0{chip.bits}b}"[::-1], 2)):
                return False
            mends_a_word = mends_a_word or not is_valid(word)
    return mends_a_word and bool((bus.frame_clocks[1:] % (bus.chain * chip.bits) == 0).all())
