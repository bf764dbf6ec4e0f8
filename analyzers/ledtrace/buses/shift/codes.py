"""What is amiss in the codes that a shift chain was given."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.shift.register import Loads
from ledtrace.buses.words import codes_of
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NEVER
from ledtrace.results.activity import row_blocks
from ledtrace.results.findings import Occurrences
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.findings import at_position
from ledtrace_core.chip import Output
from ledtrace_core.findings import WARNING, Remark

Complaint = Callable[[Output, int], Remark | None]


def code_findings(bus: Framing) -> Iterator[Occurrences]:
    chip = bus.chip
    undefined = list(_complaints(bus, bus.frames[bus.frame_clocks > 0], chip.code_fault))
    yield from undefined
    if undefined and _valid_when_reversed(bus):
        other = "lsb" if chip.bit_order == "msb" else "msb"
        message = "The codes are valid only with each word's bits reversed, so the bit order is wrong: the "
        message += f"controller sends the {other} first, and the chip takes the {chip.bit_order} first."
        bad = undefined[0].where(np.unique(undefined[0].ticks, return_index=True)[1])
        yield Occurrences.alike(bad.ticks, Remark("bit-order", WARNING, message), bad.ends)


def _word_blocks(bus: Framing, loads: Loads) -> Iterator[tuple[Loads, Words, Mask]]:
    for rows in row_blocks(len(loads), bus.chain):
        yield loads[rows], *bus.words(loads[rows], np.arange(bus.chain))


def _complaints(bus: Framing, loads: Loads, complain: Complaint) -> Iterator[Occurrences]:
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
            # A code stays in its chip until a frame brings other bits.
            ends = np.append(loads.ticks, NEVER)[np.searchsorted(loads.ticks, ticks, side="right")]
            yield Occurrences(ticks, details, partial(_describe, answers, bus.chain), badness, ends)


def _describe(answers: list[list[Remark | None]], chain: int, detail: int) -> Remark:
    rest, output = divmod(detail, len(answers))
    code, position = divmod(rest, chain)
    remark = answers[output][code]
    assert remark is not None
    return at_position(remark, position, chain)


def _valid_when_reversed(bus: Framing) -> bool:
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
