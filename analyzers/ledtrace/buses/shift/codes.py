"""Findings for codes that the datasheet does not define."""

from collections.abc import Callable, Iterator

import numpy as np

from ledtrace.buses.shift.framing import Framing
from ledtrace.buses.stretches import stretches
from ledtrace.buses.words import codes_of
from ledtrace.capture import Mask
from ledtrace.capture.arrays import Indices
from ledtrace.results.activity import row_blocks
from ledtrace.results.findings import Occurrences
from ledtrace.results.sent import Words
from ledtrace_core.buses.shift.findings import at_position
from ledtrace_core.findings import WARNING, Remark

_INSPECTED_FRAMES = 200
FROM_BIT_ORDER = (
    "gain-code",
    "register",
    "command",
    "display-off",
    "overrun",
    "fixed-bits",
    "shutdown",
    "test-mode",
    "never-lit",
    "over-current",
)


def wrong_bit_order(bus: Framing, stays_dark: Callable[[], str]) -> Iterator[Occurrences]:
    """One word may be valid in reverse by chance, so several must be, and none may be invalid in reverse.

    `stays_dark` returns the reason if no LED ever lights.
    """
    chip, frames = bus.chip, bus.whole_frames()
    words: set[int] = set()
    for _, block, known in _word_blocks(bus, frames[:_INSPECTED_FRAMES]):
        words.update(block[known].tolist())
    if sum(not chip.is_well_formed(word) for word in words) < 2:
        return
    for size in (chip.bits, 8):  # SPI hardware reverses each byte
        texts = (f"{word:0{chip.bits}b}" for word in words)
        reversed_words = (
            "".join(text[at : at + size][::-1] for at in range(0, chip.bits, size)) for text in texts
        )
        if all(chip.is_well_formed(int(text, 2)) for text in reversed_words):
            other = "lsb" if chip.bit_order == "msb" else "msb"
            message = (
                "The words are valid only with their bits reversed, so the bit "
                "order is wrong: the controller "
                f"sends the {other} first, and the chip takes the {chip.bit_order} first. {stays_dark()}"
            )
            yield Occurrences.alike(bus.frames.ticks[frames], Remark("bit-order", WARNING, message.rstrip()))
            return


def _word_blocks(bus: Framing, frames: Indices) -> Iterator[tuple[slice, Words, Mask]]:
    for rows in row_blocks(len(frames), bus.chain * bus.chip.bits):
        yield rows, *bus.words(bus.frames[frames[rows]], np.arange(bus.chain))


def undefined_codes(bus: Framing) -> Iterator[Occurrences]:
    """Ask about every possible code once, then look up the codes that were sent."""
    chip, frames = bus.chip, np.flatnonzero(bus.frame_clocks)
    codes = [(output, code) for output in chip.outputs for code in range(output.mask + 1)]
    faults = [None, *(chip.code_fault(output, code) for output, code in codes)]  # None: an unknown word
    # A row for each frame and a column for each output. Each cell is an index into `faults`.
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
