"""The messages of the one-wire pixel bus. Both engines use them."""

from fractions import Fraction
from functools import lru_cache

from ...findings import ERROR, NOTICE, WARNING, Remark
from ...limits import Limit
from ...timebase import Timebase
from ...units import format_duration, format_quantity, plural
from .chip import PixelChip
from .measures import BIT_TIMING, LONG_LOW, NEITHER, PERHAPS

_FORMATS = {24: "RGB", 32: "RGBW"}
_EFFECTS = {
    "partial": "that is not a whole number of pixels",
    "long": "the extra words went past its last pixel",
    "short": "the last pixels got no new data",
}

UNKNOWN_LEVEL = Remark(
    "unknown-level",
    WARNING,
    "The data line is unknown (x, z, or a gap in the capture), so the colours are unknown until the next "
    "frame.",
    kind="data",
)


def unreadable(chip: PixelChip, timebase: "Timebase | None") -> "Remark | None":
    """The reason why no bit can be read from this capture; None if bits can be read."""
    if timebase is None:
        return Remark(
            "resolution", ERROR, "A bit's value depends on its length, so the capture needs a sample rate."
        )
    usual_0_s = (chip.limit_s("t0h-min") + chip.limit_s("t0h-max")) / 2
    if timebase.resolution_s <= usual_0_s:
        return None
    message = (
        "Sampling at {} misses pulses, because a 0 is high for only about {}. Nothing is decoded. Capture "
        "at 4 MHz or more, and at 24 MHz to prove each bit's value."
    ).format(format_quantity(1 / timebase.resolution_s, "Hz"), format_duration(usual_0_s))
    return Remark("resolution", ERROR, message)


def chain_inferred(chain: int, bits: int) -> Remark:
    message = "Inferred a strip of {} ({:,} bits in a frame). ".format(plural(chain, "pixel"), chain * bits)
    for width in sorted(_FORMATS):
        if width != bits and chain * bits % width == 0:
            message += "That would also be {}. ".format(
                plural(chain * bits // width, _FORMATS[width] + " pixel")
            )
    return Remark("chain", NOTICE, message + "Set chain={} to check the length.".format(chain))


def early_latch(chip: PixelChip, chain: int, sent: int, low_s: float, proved: bool) -> Remark:
    message = (
        "A frame stalled for {} after {:,} of its {:,} bits, {} pixel {}. {} Look for an interrupt while the "
        "frame is sent: disable interrupts for that time, or send it by DMA."
    )
    effect = (
        "That is long enough to be a reset, so the strip latched early and the rest of the frame went to "
        "the first pixels."
        if proved
        else "That is close to the reset time, so the strip may have latched early."
    )
    place = "in" if sent % chip.bits else "before"
    text = message.format(format_duration(low_s), sent, chain * chip.bits, place, sent // chip.bits, effect)
    return Remark("early-latch", ERROR if proved else WARNING, text)


@lru_cache(maxsize=1024)
def short_reset(chip: PixelChip, low_s: float, needed_s: "Fraction | float") -> Remark:
    """A warning, or only a notice if the user has chosen the datasheet revision."""
    stricter = [each.name for each in chip.editions if each.reset_s >= needed_s]
    message = (
        "A reset of {} is long enough for datasheet revision {}, but too short for parts of other "
        "revisions ({}). Those need {} or more, and would not show the frame that follows. Wait {} between "
        "frames."
    ).format(
        format_duration(low_s),
        chip.edition.name,
        ", ".join(stricter),
        format_duration(needed_s),
        format_duration(chip.resets_s()[-1]),
    )
    if "edition" in chip.given:
        return Remark("short-reset", NOTICE, message)
    advice = " If your parts are of revision {0}, set edition={0}.".format(chip.edition.name)
    return Remark("short-reset", WARNING, message + advice)


@lru_cache(maxsize=64)
def pixel_format(chip: PixelChip, bits: int) -> Remark:
    width = chip.other_bits
    sent, taken = _FORMATS[width], _FORMATS[chip.bits]
    message = (
        "A frame of {:,} bits is {}, but the strip is {} and takes {} bits for each pixel. The colours "
        "therefore shift by one byte from each pixel to the next. Set the driver to {}; or, if the strip is "
        "{}, {}."
    ).format(
        bits, plural(bits // width, sent + " pixel"), taken, chip.bits, taken, sent, chip.as_other_kind()
    )
    return Remark("pixel-format", ERROR, message)


def likely_pixel_format(chip: PixelChip, chain: int) -> Remark:
    width = chip.other_bits
    message = (
        "The frames fit both {0} and {1} pixels, but their pattern repeats every {2} bytes, as {1} data "
        "does. If the strip is {0}, set the driver to {0}; if it is {1}, {3}. If the pattern is intended, "
        "set chain={4}."
    ).format(_FORMATS[chip.bits], _FORMATS[width], width // 8, chip.as_other_kind(), chain)
    return Remark("pixel-format", WARNING, message)


@lru_cache(maxsize=1024)
def frame_length(kind: str, bits: int, chain_bits: int, is_error: bool, is_odd: bool) -> Remark:
    """`is_odd` says that other frames do fit the strip."""
    advice = "Check the number of pixels in the firmware, and the option chain."
    if is_odd:
        advice = "Other frames fit, and this one has {} too {}. ".format(
            plural(abs(bits - chain_bits), "bit"), "many" if bits > chain_bits else "few"
        )
        advice += (
            "Look for noise on the line." if (bits - chain_bits) % 8 else "Check what the firmware sends."
        )
        advice += " An interrupt can make a driver abandon a frame." * (bits < chain_bits)
    message = "A frame has {} where the strip holds {:,}: {}. {}"
    message = message.format(plural(bits, "bit"), chain_bits, _EFFECTS[kind], advice)
    return Remark("frame-length", ERROR if is_error else WARNING, message, kind)


def perhaps_run_together(chip: PixelChip, pixels: int, parts: int, low_s: float) -> Remark:
    message = (
        "This looks like {} of {} pixels that are only {} apart, but a reset takes {}. The strip then takes "
        "them as one frame and shows only the first. Wait longer between frames. Set chain={} to check "
        "this, or chain={} if it really is one frame."
    )
    durations = format_duration(low_s), format_duration(chip.limit_s("reset"))
    text = message.format(plural(parts, "frame"), pixels, durations[0], durations[1], pixels, parts * pixels)
    return Remark("short-reset", WARNING, text)


def unproved(at_start: bool) -> Remark:
    side = "before" if at_start else "after"
    message = (
        "No complete reset was seen {0} a frame, so its colours are not proved. Record for longer {0} it."
    )
    return Remark("cut-off", NOTICE, message.format(side), side)


def cut_off(bits: int, at_start: bool) -> Remark:
    if at_start:
        message = "No reset was seen before {}, which may be the end of a frame. They are not decoded."
    else:
        message = "No reset was seen after {}, which may be the start of a frame. They are not decoded."
    return Remark("cut-off", NOTICE, message.format(plural(bits, "bit")), "start" if at_start else "end")


def tentative(limit: Limit) -> Limit:
    doubted = limit.tentative(
        "This sample rate does not show whether these bits are 0s or 1s, or where a frame ends. Sample "
        "faster."
    )
    doubted.measure = PERHAPS + limit.measure
    return doubted


def neither_bit(high_s: float) -> Remark:
    """This and `odd_low` are for a bit that violates a rule whether it is a 0 or a 1."""
    return Remark(
        "bad-bit", ERROR, "A high pulse lasts {}. {}".format(format_duration(high_s), NEITHER), "high"
    )


def stays_high(high_s: float) -> Remark:
    """This is only a warning, because the strip may have been switched off."""
    message = (
        "The data line is high for the last {} of the capture. It must idle low: look for a pin that is no "
        "longer driven."
    )
    return Remark("bad-bit", WARNING, message.format(format_duration(high_s)), "end")


def odd_low(low_s: float, is_long: bool) -> Remark:
    message = "A low of {} within a frame is too {} for a 0 and for a 1. {}"
    if is_long:
        return Remark("bad-bit", WARNING, message.format(format_duration(low_s), "long", LONG_LOW), "long")
    return Remark("bad-bit", ERROR, message.format(format_duration(low_s), "short", BIT_TIMING), "short")
