"""Finds the lines that carry one-wire pixel data, and the chip whose word and timing fit each."""

from collections.abc import Iterator, Sequence

from ledtrace.buses.detect.candidates import Allowed, Placement, Suggestion
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.pixel.detect.train import RGB, Train, pixel_chips
from ledtrace_core.limits import UNDECIDED
from ledtrace_core.pixel_chip import PixelChip
from ledtrace_core.units import format_quantity, plural


def _trains(sample: Sample, names: Sequence[str]) -> list[Train]:
    timebase = sample.axis.timebase
    if timebase is None:
        return []
    trains = [train for name in names if (train := Train(sample, name, timebase)).keeps_time]
    return [train for train in trains if not any(map(train.is_relayed_from, trains))]


def suggest(sample: Sample) -> list[Suggestion]:
    trains = _trains(sample, list(sample.lines))
    return [_suggestion(sample, train) for train in trains if _is_convincing(sample, train, trains)]


def _is_convincing(sample: Sample, train: Train, trains: Sequence[Train]) -> bool:
    is_framed = train.has_whole_frames and train.rests
    if not train.has_two_widths:
        # Bursts of equal pulses may also be the clock beside another line's data.
        strips = {each.name for each in trains if each.has_two_widths or each.is_one_value}
        is_clock = any(train.clocks_data(line) for name, line in sample.lines.items() if name not in strips)
        return is_framed and train.is_one_value and train.is_ordinary and not is_clock
    if not train.is_ordinary:
        return is_framed and train.is_even
    # A window too short for a whole frame can still show the even pace that other codes lack.
    return is_framed or (train.frames[0].start == 0 and train.is_even and train.alternates)


def place(sample: Sample, chip: PixelChip, allowed: Allowed) -> Iterator[Placement]:
    """Every strip is as good as any other, whatever its colours or its faults."""
    if len(sample.lines) == 1:  # however badly it is timed
        yield from (Placement({"data": name}) for name in allowed["data"])
        return
    trains = _trains(sample, allowed["data"])
    for train in trains:
        is_even = train.is_ordinary and train.has_two_widths and train.is_even and train.alternates
        if train.is_ordinary or train.has_two_widths:
            yield Placement({"data": train.name}, (), is_even or _is_convincing(sample, train, trains))


def _suggestion(sample: Sample, train: Train) -> Suggestion:
    """The chip whose limits most bits meet; of equals, the one that is made only for this word.

    A few bad bits count against no chip, or the one with the loosest limits would hide the fault.
    """
    pins, bits = {"data": train.name}, train.word_bits
    fitting = []
    for kind in pixel_chips():
        order = next(option for option in kind.options if option.key == "order")
        given = {} if bits == RGB else {"order": order.default + "w"}
        if given.get("order", order.default) in order.choices:
            device = sample.connect(kind(given), pins)
            rows = [device.judge(limit) for limit in device.chip.limits_in_force()] * train.is_ordinary
            # Where samples are coarse, what is undecided tells of the limits' width and not of the strip.
            near_misses = sum(row.verdict == UNDECIDED for row in rows) if train.is_finely_sampled else 0
            fitting.append(
                ((sum(row.is_systematic for row in rows), near_misses, len(order.choices)), device)
            )
    (_, best), *others = sorted(fitting, key=lambda each: each[0])
    rate = format_quantity(1 / train.period, "bit/s", 2)
    pixels = plural(
        len(best.positions) if train.is_ordinary else train.pixels,
        "RGB pixel" if bits == RGB else "RGBW pixel",
    )
    reason = f"One-wire data at {rate} for {pixels}. The wire shows neither the make nor the colours' order"
    reason += "".join(f"; it may be {device.chip.id}" for _, device in others)
    return Suggestion(best.chip.id, pins | best.chip.given, reason + ".")
