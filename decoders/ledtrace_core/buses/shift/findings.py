"""The findings of a shift chain, worded once for both engines."""

from ...findings import ERROR, NOTICE, WARNING, Remark
from ...units import plural

MYPY = False
if MYPY:
    from collections.abc import Mapping

    from .chip import ShiftChip

_COMPARED_BITS = 4096


def usual_chain(latches_by_clocks: "Mapping[int, int]", bits: int) -> int:
    """The commonest frame length, to the nearest whole chip; of equally common ones, the longest."""
    votes = {}  # type: dict[int, int]
    for clocks, latches in latches_by_clocks.items():
        if clocks:
            chain = max(1, (2 * clocks + bits) // (2 * bits))
            votes[chain] = votes.get(chain, 0) + latches
    return max(votes, key=lambda chain: (votes[chain], chain)) if votes else 1


def chain_inferred(chain: int, bits: int) -> Remark:
    message = "Inferred a chain of {} ({} clocks a latch). Give chain={} to have it checked."
    return Remark("chain", NOTICE, message.format(plural(chain, "chip"), chain * bits, chain))


def frame_length(chip: "ShiftChip", clocks: int, chain: int, first: bool) -> Remark:
    """For a frame that has clocks, but not one for each bit of the chain."""
    expected = chain * chip.bits
    if clocks > expected:
        severity = WARNING
        effect = "the last bits fell" if chip.first_chip_first else "the first bits fell"
        effect += " off its end. Check the chain length, and look for glitches on the clock."
    elif first:
        severity, effect = NOTICE, "the capture probably began in the middle of this frame."
    else:
        severity = ERROR
        effect = "the far chips got nothing new" if chip.first_chip_first else "older bits stayed in it"
        effect += ". Check the chain length, and look for a lost clock or a latch that came early."
    message = "A latch came after {} where the chain holds {}: {}"
    return Remark("frame-length", severity, message.format(plural(clocks, "clock"), expected, effect))


def latch_open() -> Remark:
    return Remark(
        "latch-open",
        WARNING,
        "Data was clocked in with the latch open and the outputs on, so the LEDs showed every "
        "intermediate word. Keep the latch pin low while shifting, or blank the outputs.",
    )


def unknown_level(pin: str) -> Remark:
    message = "Pin {} is unknown (x, z, or a gap in the capture), so the words that rest on it are too."
    return Remark("unknown-level", WARNING, message.format(pin), kind=pin)


def chain_out(sent: bytes, came_out: bytes, bits: int, chain: int) -> Remark:
    """`sent` and `came_out` hold the levels of data and dout, one a clock, over the same clocks."""
    message = "dout is not what a chain of {} would shift out. ".format(plural(chain, "chip"))
    delay = _delay(sent, came_out, range(bits, len(sent), bits))
    if delay is not None:
        return Remark("chain-out", ERROR, message + "chain={} would explain it.".format(delay // bits))
    delay = _delay(sent, came_out, range(max(0, chain * bits - 2), chain * bits + 3))
    if delay is not None:
        message += "It lags the data by {}, not {}: check the clock edge.".format(
            plural(delay, "clock"), chain * bits
        )
        return Remark("chain-out", ERROR, message)
    return Remark("chain-out", ERROR, message + "No chain length explains it: look for a broken link.")


def _delay(sent: bytes, came_out: bytes, candidates: range) -> "int | None":
    """The first delay at which the latest known bits agree, and are not all alike."""
    for delay in range(candidates.start, min(candidates.stop, len(sent)), candidates.step):
        first = max(delay, len(sent) - _COMPARED_BITS)
        before, after = sent[first - delay : len(sent) - delay], came_out[first:]
        if 0 in after and 1 in after and _agree(before, after):
            return delay
    return None


def _agree(before: bytes, after: bytes) -> bool:
    return all(bit == after[index] or max(bit, after[index]) > 1 for index, bit in enumerate(before))
