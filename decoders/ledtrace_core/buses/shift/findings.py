"""The messages of the shift bus. Both engines use them."""

from ...findings import ERROR, NOTICE, WARNING, Remark
from ...units import format_duration, plural

MYPY = False
if MYPY:
    from collections.abc import Mapping

    from .chip import ShiftChip

# A latch darkens the outputs for half a PWM period on average. At this spacing, that is 5 % of the time.
FLICKER_PERIODS = 10
_COMPARED_BITS = 4096


def at_position(remark: Remark, position: int, chain: int) -> Remark:
    place = "Position {}: ".format(position) if chain > 1 else ""
    return Remark(remark.rule, remark.severity, place + remark.message, remark.kind)


def usual_chain(latches_by_clocks: "Mapping[int, int]", chip: "ShiftChip") -> int:
    """The most common frame length, rounded to whole chips. If several are equally common, the longest wins.

    On shared lines it is the shortest length, because other devices can only add clocks.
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
    message = "Inferred a chain of {} ({} {}). Set chain={} to check the length."
    unit = "bits in a frame" if chip.start_zeros else "clocks for each latch"
    return Remark("chain", NOTICE, message.format(plural(chain, "chip"), chain * chip.bits, unit, chain))


def frame_length(
    chip: "ShiftChip", clocks: int, chain: int, cut: bool = False, habitual: bool = True
) -> Remark:
    """For a frame with too many or too few clocks. `cut` says that the capture began within it."""
    expected = chain * chip.bits
    advice = length_advice(chip, clocks, chain, habitual)
    if clocks > expected:
        severity = WARNING
        effect = "the last bits were shifted" if chip.first_chip_first else "the first bits were shifted"
        effect += " out of its far end. " + advice
    elif cut:
        severity, effect = NOTICE, "the capture probably began in the middle of this frame."
    else:
        severity = ERROR
        effect = "the last chips got no new data" if chip.first_chip_first else "older bits stayed in it"
        effect += ". " + advice
    opening = "A frame's words took {}" if chip.start_zeros else "A latch came after {}"
    message = "{} where the chain holds {}: {}".format(
        opening.format(plural(clocks, "clock")), expected, effect
    )
    return Remark("frame-length", severity, message)


def length_advice(chip: "ShiftChip", clocks: int, chain: int, habitual: bool = True) -> str:
    """`habitual` says that most frames have the fault.

    Noise changes single clocks, and firmware whole bytes.
    """
    expected = chain * chip.bits
    switch = chip.mode_switch
    if switch and clocks in (switch.common + 1, expected + switch.clocks):
        return (
            "A mode switch looks like that. If this is one, check its pattern, and capture OE too (set oe=)."
        )
    if habitual and clocks % chip.bits == 0:
        advice = "That is a frame for {}: check the chain length.".format(plural(clocks // chip.bits, "chip"))
    elif clocks % expected == 0 and not chip.start_zeros:
        lost = "a latch pulse was lost" if chip.has_latch() else "the pause between them is too short"
        advice = "That is {} in one: {}.".format(plural(clocks // expected, "frame"), lost)
    elif clocks < expected and chip.latch_idle_s and not habitual:
        advice = "Look for lost clocks, or for an interrupt that stalls the clock for {}."
        advice = advice.format(format_duration(chip.latch_idle_s))
    else:
        size, unit = (8, "byte") if (clocks - expected) % 8 == 0 else (1, "clock")
        amount = plural(abs(clocks - expected) // size, unit)
        advice = "That is {} too {}: ".format(amount, "many" if clocks > expected else "few")
        if habitual or size > 1:
            advice += "check what the firmware sends" + (", and the chain length." if habitual else ".")
        elif clocks > expected:
            advice += "look for ringing or noise on the clock."
        else:
            advice += "look for a lost clock" + (", or a latch that came early." if chip.has_latch() else ".")
    # An inferred chain may really be as short as this frame. The longer frames then include other devices'
    # bytes.
    may_be_own = clocks > expected or (chip.settings["chain"] is None and clocks % chip.bits == 0)
    if habitual and chip.may_share() and may_be_own and (clocks - expected) % 8 == 0:
        advice += " If other devices share the clock and the data, set shared=yes."
    return advice


def fixed_bits(position: int, prefix: str) -> Remark:
    message = (
        "The word for position {} does not begin with {}, as every word must. Check the driver's header "
        "bits, and look for a lost or extra clock or byte before it."
    )
    return Remark("fixed-bits", WARNING, message.format(position, prefix))


def odd_frame(clocks: int, usual: int) -> Remark:
    """For a frame that begins with a run of zeros, and whose length differs from that of most frames."""
    cause = "a lost or extra byte" if (clocks - usual) % 8 == 0 else "a lost or extra clock"
    message = "A frame has {} where most have {:,}, so its words may be shifted. Look for {}."
    cause = "a data line that is stuck" if clocks >= 2 * usual else cause
    return Remark("frame-length", WARNING, message.format(plural(clocks, "clock"), usual, cause), kind="odd")


def unlatched(chip: "ShiftChip", clocks: int, chain: int, is_cut: bool) -> Remark:
    if is_cut:
        message = "The capture ends in the middle of a frame, after {}."
        return Remark("unlatched", NOTICE, message.format(plural(clocks, "clock")))
    frames, rest = divmod(clocks, chain * chip.bits)
    sent = plural(clocks, "clock") if rest else plural(frames, "whole frame")
    cause = "The clock must idle low between frames."
    if chip.has_latch():
        cause = "The latch line stops pulsing: look for a loose wire, or for a missing pulse."
        cause += " If other devices share the clock, set shared=yes." * chip.may_share()
    message = "The capture ends with {} that {} never latched. {}"
    return Remark(
        "unlatched", WARNING, message.format(sent, "was" if sent.startswith("1 ") else "were", cause)
    )


SETUP_CLOCKS = Remark(
    "power-up",
    NOTICE,
    "The clock toggles long before the first frame, as the pins are set up. That is harmless.",
)
EMPTY_LATCH = Remark(
    "empty-latch",
    WARNING,
    "The latch pulses with no clock since the last pulse. Look for a dead "
    "clock line, or a stray latch pulse.",
)


def early_latch(is_harmless: bool) -> Remark:
    message = "The latch pin becomes active before any data is sent, so the chips latch unknown bits. "
    if is_harmless:
        return Remark("power-up", NOTICE, message + "They are overwritten before they can affect a frame.")
    advice = "They may have gone to a register that is shown before it is written. Write every register "
    return Remark("empty-latch", WARNING, message + advice + "before waking the chip.", kind="first")


def power_up() -> Remark:
    message = (
        "The lines rise together and stay high, as at power-up. That does not count as a clock or a latch."
    )
    return Remark("power-up", NOTICE, message)


def tied_clocks() -> Remark:
    message = (
        "The latch pulses with every clock, so the two lines are assumed to be tied together. The outputs "
        "then lag by one clock."
    )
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
    message = (
        "Pin {} is unknown (x, z, or a gap in the capture), so everything that depends on it is unknown too."
    )
    return Remark("unknown-level", WARNING, message.format(pin), kind=pin)


def chain_out(sent: bytes, came_out: bytes, bits: int, chain: int) -> Remark:
    """`sent` and `came_out` hold the levels of data and dout at each of the same clocks."""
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
    """The first delay at which the latest known bits match. Bits that are all equal do not count."""
    for delay in range(candidates.start, min(candidates.stop, len(sent)), candidates.step):
        first = max(delay, len(sent) - _COMPARED_BITS)
        before, after = sent[first - delay : len(sent) - delay], came_out[first:]
        if 0 in after and 1 in after and _agree(before, after):
            return delay
    return None


def _agree(before: bytes, after: bytes) -> bool:
    return all(bit == after[index] or max(bit, after[index]) > 1 for index, bit in enumerate(before))
