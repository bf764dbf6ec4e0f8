"""The findings of a shift chain, worded once for both engines."""

from ...findings import ERROR, NOTICE, WARNING, Remark
from ...units import format_duration, plural

MYPY = False
if MYPY:
    from collections.abc import Mapping

    from .chip import ShiftChip

# A latch darkens the outputs for half a PWM period on average: at this spacing, for 5 % of the time.
FLICKER_PERIODS = 10
_COMPARED_BITS = 4096


def at_position(remark: Remark, position: int, chain: int) -> Remark:
    place = "Position {}: ".format(position) if chain > 1 else ""
    return Remark(remark.rule, remark.severity, place + remark.message, remark.kind)


def usual_chain(latches_by_clocks: "Mapping[int, int]", chip: "ShiftChip") -> int:
    """The commonest frame length, to the nearest whole chip; of equally common ones, the longest.

    On shared lines it is the shortest, since other devices only add clocks.
    """
    votes = {}  # type: dict[int, int]
    for clocks, latches in latches_by_clocks.items():
        if clocks:
            chain = max(1, (2 * clocks + chip.bits) // (2 * chip.bits))
            votes[chain] = votes.get(chain, 0) + latches
    if not votes:
        return 1
    return min(votes) if chip.shared else max(votes, key=lambda chain: (votes[chain], chain))


def chain_inferred(chain: int, chip: "ShiftChip") -> Remark:
    message = "Inferred a chain of {} ({} {}). Give chain={} to have it checked."
    unit = "bits a frame" if chip.start_zeros else "clocks a latch"
    return Remark("chain", NOTICE, message.format(plural(chain, "chip"), chain * chip.bits, unit, chain))


def frame_length(chip: "ShiftChip", clocks: int, chain: int, cut: bool = False, advice: str = "") -> Remark:
    """For a frame that has clocks, but not one for each bit of the chain; `cut` by the capture's start."""
    expected = chain * chip.bits
    advice = advice or length_advice(chip, clocks, chain)
    if clocks > expected:
        severity = WARNING
        effect = "the last bits fell" if chip.first_chip_first else "the first bits fell"
        effect += " off its end. " + advice
    elif cut:
        severity, effect = NOTICE, "the capture probably began in the middle of this frame."
    else:
        severity = ERROR
        effect = "the far chips got nothing new" if chip.first_chip_first else "older bits stayed in it"
        effect += ". " + advice
    opening = "A frame's words took {}" if chip.start_zeros else "A latch came after {}"
    message = "{} where the chain holds {}: {}".format(
        opening.format(plural(clocks, "clock")), expected, effect
    )
    return Remark("frame-length", severity, message)


def length_advice(chip: "ShiftChip", clocks: int, chain: int, habitual: bool = True) -> str:
    """Noise adds or takes single clocks; whole words and bytes come from the firmware."""
    expected = chain * chip.bits
    if clocks % chip.bits == 0:
        advice = "That is a frame for {}: check the chain length.".format(plural(clocks // chip.bits, "chip"))
    elif clocks > expected and (clocks - expected) % 8 == 0:
        advice = "That is {} too many: check what is sent.".format(plural((clocks - expected) // 8, "byte"))
    elif clocks > expected:
        advice = "Check the chain length, and look for glitches on the clock."
    elif chip.latch_idle_s:
        advice = "Check the chain length, and look for an interrupt that stalls the clock for {}."
        advice = advice.format(format_duration(chip.latch_idle_s))
    else:
        advice = "Check the chain length, and look for a lost clock or a latch that came early."
    # A chain that was only inferred may be as short as this frame, and the longer ones hold foreign bytes.
    may_be_own = clocks > expected or (chip.settings["chain"] is None and clocks % chip.bits == 0)
    if habitual and chip.may_share() and may_be_own and (clocks - expected) % 8 == 0:
        advice += " If other devices share the clock and the data, give shared=yes."
    return advice


def unlatched(clocks: int) -> Remark:
    message = "The capture ends with {} after the last latch; those bits do not show in it."
    return Remark("unlatched", NOTICE, message.format(plural(clocks, "clock")))


def power_up() -> Remark:
    message = (
        "The lines rise together and stay high, as at power-up. That is not taken as a clock or a latch."
    )
    return Remark("power-up", NOTICE, message)


def tied_clocks() -> Remark:
    message = "The latch comes with every clock, so the two are taken as tied: the outputs lag by one clock."
    return Remark("tied-clocks", NOTICE, message)


def latch_flicker(chip: "ShiftChip") -> Remark:
    assert chip.latch_blanks_s is not None
    message = (
        "Latches come less than {} apart with the outputs on. Each darkens them for up to {}, so the LEDs "
        "are probably dimmer than predicted, or flicker. Latch less often."
    )
    apart, dark = format_duration(FLICKER_PERIODS * chip.latch_blanks_s), format_duration(chip.latch_blanks_s)
    return Remark("latch-flicker", NOTICE, message.format(apart, dark))


def latch_open() -> Remark:
    return Remark(
        "latch-open",
        WARNING,
        "Data was clocked in with the latch open and the outputs on, so the LEDs showed every "
        "intermediate word. Keep the latch pin low while shifting, or blank the outputs.",
    )


def unknown_level(pin: str) -> Remark:
    message = "Pin {} is unknown (x, z, or a gap in the capture), so whatever rests on it is too."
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
