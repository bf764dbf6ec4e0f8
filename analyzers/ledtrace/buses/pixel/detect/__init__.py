"""Finds the lines that carry one-wire pixel data, and the chip whose word and timing suit each."""

from collections.abc import Iterator, Sequence

from ledtrace.buses.detect.candidates import Allowed, Placement, Suggestion
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.pixel.detect.train import RGB, Train, pixel_chips
from ledtrace.buses.pixel.pulses import Pulses as Pulses
from ledtrace.capture import Mask as Mask
from ledtrace.specs.registry import built_in_chips as built_in_chips
from ledtrace_core.levels import HIGH as HIGH
from ledtrace_core.limits import FAIL, UNDECIDED
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.timebase import Timebase as Timebase
from ledtrace_core.units import format_quantity, plural


def _trains(sample: Sample, names: Sequence[str]) -> list[Train]:
    timebase = sample.axis.timebase
    if timebase is None:
        return []
    trains = [train for name in names if (train := Train(sample, name, timebase)).keeps_time]
    return [train for train in trains if not any(map(train.is_relayed_from, trains))]


def suggest(sample: Sample) -> list[Suggestion]:
    trains = _trains(sample, list(sample.lines))
    return [_suggestion(sample, train) for train in trains if _is_convincing(train, len(sample.lines) == 1)]


def _is_convincing(train: Train, is_alone: bool) -> bool:
    if not train.has_two_widths:
        # A dark strip's line is bursts of equal pulses, as is the clock beside another line's data.
        return is_alone and train.is_all_zeros and train.has_whole_frames and train.rests
    if train.has_whole_frames and train.rests:
        return True
    # A window too short for a whole frame can still show the even pace that other codes lack.
    return train.frames[0].start == 0 and train.is_even and train.alternates


def place(sample: Sample, chip: PixelChip, allowed: Allowed) -> Iterator[Placement]:
    if len(sample.lines) == 1:  # however badly it is timed
        yield from (Placement({"data": name}) for name in allowed["data"])
        return
    for train in _trains(sample, allowed["data"]):
        is_sure = train.rests and train.is_all_zeros
        if train.has_two_widths:
            is_sure = (train.is_even and train.alternates) or (train.rests and train.has_whole_frames)
        yield Placement({"data": train.name}, (train.has_two_widths,), is_sure)


def _suggestion(sample: Sample, train: Train) -> Suggestion:
    """The chip whose limits it keeps best; of equals, the one that is made only for this word."""
    pins, bits = {"data": train.name}, train.word_bits
    fitting = []
    for kind in pixel_chips():
        order = next(option for option in kind.options if option.key == "order")
        given = {} if bits == RGB else {"order": order.default + "w"}
        if given.get("order", order.default) in order.choices:
            device = sample.connect(kind(given), pins)
            verdicts = [device.judge(limit).verdict for limit in device.chip.limits_in_force()]
            # Where samples are coarse, what is undecided tells of the limits' width and not of the strip.
            near_misses = verdicts.count(UNDECIDED) if train.is_finely_sampled else 0
            fitting.append(((verdicts.count(FAIL), near_misses, len(order.choices)), device))
    (_, best), *others = sorted(fitting, key=lambda each: each[0])
    rate = format_quantity(1 / train.period, "bit/s", 2)
    pixels = plural(len(best.positions), "RGB pixel" if bits == RGB else "RGBW pixel")
    reason = f"One-wire data at {rate} for {pixels}. The wire shows neither the make nor the colours' order"
    reason += "".join(f"; it may be {device.chip.id}" for _, device in others)
    return Suggestion(best.chip.id, pins | best.chip.given, reason + ".")
