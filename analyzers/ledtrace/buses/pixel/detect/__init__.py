"""Finds the lines that carry one-wire pixel data, and a chip for each of them."""

import re
from collections.abc import Iterator, Sequence
from operator import itemgetter

from ledtrace.buses.detect.candidates import Allowed, Placement, Suggestion
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.pixel.detect.train import RGB, Train, pixel_chips
from ledtrace.specs.hints import either
from ledtrace_core.buses.pixel.chip import has_speed
from ledtrace_core.buses.pixel.edition import USUAL_SPEED_KHZ
from ledtrace_core.limits import UNDECIDED
from ledtrace_core.options import Option
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.units import format_quantity, plural


def _trains(sample: Sample, names: Sequence[str]) -> list[Train]:
    timebase = sample.axis.timebase
    if timebase is None:
        return []
    trains = [train for name in names if (train := Train(sample, name, timebase)).has_steady_bit_rate]
    return [train for train in trains if not any(map(train.is_relayed_from, trains))]


def suggest(sample: Sample) -> list[Suggestion]:
    trains = _trains(sample, list(sample.lines))
    return [_suggestion(sample, train) for train in trains if _is_convincing(sample, train, trains)]


def _is_convincing(sample: Sample, train: Train, trains: Sequence[Train]) -> bool:
    is_framed = train.has_whole_frames and train.has_reset
    if not train.has_two_widths or train.is_square:
        # Bursts of equal pulses may also be the clock for data on another line. A glitch adds a width.
        strips = {each.name for each in trains if each.has_two_widths or each.is_one_value}
        if any(train.clocks_data(line) for name, line in sample.lines.items() if name not in strips):
            return False
    if not train.has_two_widths:
        return is_framed and train.is_one_value and train.is_ordinary
    if not train.is_ordinary:
        return is_framed and train.is_even
    # A window that is too short for a whole frame can still show the constant bit period that other codes
    # lack.
    return is_framed or (train.frames[0].start == 0 and train.is_even and train.alternates)


def place(sample: Sample, chip: PixelChip, allowed: Allowed) -> Iterator[Placement]:
    """All strips rank equally, whatever their colours or their faults."""
    if len(sample.lines) == 1:  # however bad its timing is
        yield from (Placement({"data": name}) for name in allowed["data"])
        return
    trains = _trains(sample, allowed["data"])
    for train in trains:
        is_even = train.is_ordinary and train.has_two_widths and train.is_even and train.alternates
        if train.is_ordinary or train.has_two_widths:
            yield Placement({"data": train.name}, (), is_even or _is_convincing(sample, train, trains))


def _suggestion(sample: Sample, train: Train) -> Suggestion:
    """The wire does not show the part, so a chip is never chosen only because its limits are looser."""
    pins, bits = {"data": train.name}, train.word_bits
    chips = [chip for kind in pixel_chips() if (chip := _with_word(kind, bits))]
    named = [chip for chip in chips if chip.id in re.findall("[a-z0-9]+", train.name.lower())]
    slow = [chip for chip in chips if _has_other_speed(chip, train) and not _rank(sample, train, chip)[0]]
    candidates = named or slow or [chip for chip in chips if chip.is_common]
    (violations, *_), best = min(
        ((_rank(sample, train, chip), chip) for chip in candidates), key=itemgetter(0)
    )
    rate = format_quantity(1 / train.period, "bit/s", 2)
    pixels = plural(
        (train.is_ordinary and best.chain) or train.pixels, "RGB pixel" if bits == RGB else "RGBW pixel"
    )
    reason = f"One-wire data at {rate} for {pixels}."
    others = [chip for chip in chips if chip is not best]
    if named:
        reason += " The chip is taken from the signal's name."
    elif slow:
        reason += " A driver for 800 kbit/s whose clock runs at half speed can look the same."
    else:
        reason += " The wire does not show the part or its colour order, so it may also be "
        reason += f"{either([chip.id for chip in others])}."
    if violations and (met := [chip.id for chip in others if not _rank(sample, train, chip)[0]]):
        reason += f" The timing violates the limits of {best.id}, but not those of {either(met)}."
    return Suggestion(best.id, pins | best.given, reason)


def _with_word(kind: type[PixelChip], bits: int) -> PixelChip | None:
    """The chip, set up for words of this length if it can take them."""
    order = _order_option(kind)
    if 8 * len(order.default) == bits:
        return kind()
    return kind({"order": order.default + "w"}) if order.default + "w" in order.choices else None


def _order_option(kind: type[PixelChip]) -> Option:
    return next(option for option in kind.options if option.key == "order")


def _has_other_speed(chip: PixelChip, train: Train) -> bool:
    others = (each for each in type(chip).editions if each.speed_kHz != USUAL_SPEED_KHZ)
    return train.is_ordinary and any(has_speed(edition, train.period) for edition in others)


def _rank(sample: Sample, train: Train, chip: PixelChip) -> tuple[int, int, int]:
    """Lower is better: the limits that most bits violate, the undecided limits, and the colour orders.

    A few bad bits count against no chip. Otherwise the chip with the loosest limits would hide the fault.
    """
    device = sample.connect(chip, {"data": train.name})
    rows = [device.judge(limit) for limit in chip.limits_in_force()] if train.is_ordinary else []
    # With coarse sampling, an undecided limit says more about the window's width than about the strip.
    near_misses = sum(row.verdict == UNDECIDED for row in rows) if train.is_finely_sampled else 0
    return sum(row.is_systematic for row in rows), near_misses, len(_order_option(type(chip)).choices)
