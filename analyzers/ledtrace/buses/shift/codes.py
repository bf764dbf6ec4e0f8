"""What is amiss in the codes that a shift chain was given."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.stretches import stretches
from ledtrace.buses.words import codes_of
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices, first_of_run
from ledtrace.results.activity import row_blocks
from ledtrace.results.findings import Occurrences
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.findings import at_position
from ledtrace_core.findings import WARNING, Remark


def code_findings(bus: Framing) -> Iterator[Occurrences]:
    undefined = list(_undefined_codes(bus))
    mended = _mended_by_reversal(bus) if undefined else 0
    other = "lsb" if bus.chip.bit_order == "msb" else "msb"
    cause = f"the controller sends the {other} first, and the chip takes the {bus.chip.bit_order} first."
    if mended > 1:
        bad = undefined[0].where(first_of_run(undefined[0].ticks))
        message = "The codes are valid only with each word's bits reversed, so the bit order is wrong: "
        yield Occurrences.alike(bad.ticks, Remark("bit-order", WARNING, message + cause), bad.ends)
    else:  # one word may be valid in reverse by chance
        hint = f" The word is valid in reverse, so perhaps {cause}" if mended else ""
        yield from (replace(each, describe=partial(_hinted, each.describe, hint)) for each in undefined)


def _hinted(describe: Callable[[int], Remark], hint: str, cell: int) -> Remark:
    remark = describe(cell)
    return Remark(remark.rule, remark.severity, remark.message + hint, remark.kind)


def _word_blocks(bus: Framing, frames: Indices) -> Iterator[tuple[slice, Words, Mask]]:
    for rows in row_blocks(len(frames), bus.chain * bus.chip.bits):
        yield rows, *bus.words(bus.frames[frames[rows]], np.arange(bus.chain))


def _undefined_codes(bus: Framing) -> Iterator[Occurrences]:
    """Ask about every possible code once, then look up the codes that were sent."""
    chip, frames = bus.chip, np.flatnonzero(bus.frame_clocks)
    codes = [(output, code) for output in chip.outputs for code in range(output.mask + 1)]
    faults = [None, *(chip.code_fault(output, code) for output, code in codes)]  # None: an unknown word
    # A row for each frame and a column for each output, with places in `faults`.
    sent = np.empty((len(frames), bus.chain, len(chip.outputs)), np.min_scalar_type(len(faults)))
    for rows, words, known in _word_blocks(bus, frames):
        for index, output in enumerate(chip.outputs):
            sent[rows, :, index] = known * (codes_of(words, output) + codes.index((output, 0)) + 1)
    currents = np.array([0, *(chip.drive(code).mA for _, code in codes)])
    ranks = np.unique(currents, return_inverse=True)[1].astype(sent.dtype)
    ticks = bus.frames.ticks[frames]

    def describe(cell: int) -> Remark:
        fault = faults[sent.item(cell)]
        assert fault is not None
        return at_position(fault, cell // len(chip.outputs) % bus.chain, bus.chain)

    for severity in sorted({fault.severity for fault in faults if fault}):
        is_bad = np.array([fault is not None and fault.severity == severity for fault in faults])
        starts, ends, cells = stretches(ticks, sent, is_bad, each_row=True)
        if len(cells):
            yield Occurrences(starts, cells, describe, ranks[sent.ravel()[cells]], ends)


def _mended_by_reversal(bus: Framing) -> int:
    """How many different words are valid only in reverse; 0 unless every word is valid so."""
    chip, whole = bus.chip, bus.chain * bus.chip.bits
    if (bus.frame_clocks[1:] % whole).any():
        return 0

    def is_valid(word: int) -> bool:
        return not any(chip.code_fault(output, output.code(word)) for output in chip.outputs)

    sent: set[int] = set()
    for _, words, known in _word_blocks(bus, np.flatnonzero(bus.frame_clocks == whole)):
        new = set(np.unique(words[known]).tolist()) - sent
        if not all(is_valid(int(f"{word:0{chip.bits}b}"[::-1], 2)) for word in new):
            return 0
        sent |= new
    return sum(not is_valid(word) for word in sent)
