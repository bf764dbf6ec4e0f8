"""Uses a capture's traffic and signal names to suggest devices, and to find the pins of a given one."""

import importlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Protocol, cast

from ledtrace.buses.detect.candidates import Allowed, Placement, Suggestion, describe_spare, doubts
from ledtrace.buses.detect.sample import Sample, take_sample
from ledtrace.capture import Capture
from ledtrace.specs.wiring import usual_channels
from ledtrace_core.chip import Chip
from ledtrace_core.timebase import format_tick

# The most distinctive bus is tried first. A line that one bus explains is not offered to the next.
_BUSES = ("i2c", "pixel", "shift")


class _Detector(Protocol):
    """The `detect` package of a bus."""

    def suggest(self, sample: Sample) -> list[Suggestion]:
        """Suggest only what is nearly certain, because the capture may not hold this bus at all."""

    def place(self, sample: Sample, chip: Chip, allowed: Allowed) -> Iterable[Placement]:
        """Return every plausible placement, even with faulty traffic, because the user named the chip."""


def suggest(capture: Capture) -> list[Suggestion]:
    """Empty if nothing is recognized. The capture should hold all its `searched_names`."""
    whole = take_sample(capture)
    for sample in whole.variants():
        if suggestions := _survey(sample, _BUSES):
            return [_with_notes(suggestion, sample, _lines_of(suggestions)) for suggestion in suggestions]
    # Only I2C is distinctive enough to be recognized with its lines inverted.
    note = " Both lines are inverted: if the probes are ahead of an inverting level shifter, add invert={}."
    return [
        replace(each, reason=each.reason + note.format(",".join(each.pins)))
        for each in _survey(whole.inverted(), _BUSES[:1])
    ]


def _survey(sample: Sample, buses: Sequence[str]) -> list[Suggestion]:
    suggestions: list[Suggestion] = []
    for bus in buses:
        suggestions += _detector(bus).suggest(sample.without(_lines_of(suggestions)))
    return suggestions


def _with_notes(suggestion: Suggestion, sample: Sample, taken: set[str]) -> Suggestion:
    """Add to the suggestion's reason what remains uncertain."""
    notes = [f"Cannot tell whether {doubt}." for doubt in doubts([suggestion.pins, *suggestion.rivals])]
    notes += sample.describe_twins(suggestion.pins)
    if (end := sample.end_of(*suggestion.pins.values())) < sample.capture.end_tick or sample.is_part:
        start, stop = (format_tick(tick, sample.axis.timebase) for tick in (sample.capture.start_tick, end))
        notes.append(f"This comes from only a part of the capture, from {start} to {stop}.")
    rivals = {name for given in suggestion.rivals for name in given.values()}
    pins = suggestion.kind.pins
    absent = [pin.key for pin in pins if pin.optional and not usual_channels(pin, sample.capture.channels)]
    if spare := not sample.is_crowded and sample.could_be(absent, suggestion.pins, taken | rivals):
        notes.append(describe_spare(spare))
    return replace(suggestion, reason=" ".join([suggestion.reason, *notes]))


def place(sample: Sample, chip: Chip, allowed: Allowed) -> list[Placement]:
    """The placements that fit best. A pin for which `allowed` names no line may be on any spare one."""
    found = (_place(part, chip, allowed) for part in sample.variants())
    in_whole = next(found)
    return next((own for own in chain([in_whole], found) if any(each.is_sure for each in own)), in_whole)


def _place(sample: Sample, chip: Chip, allowed: Allowed) -> list[Placement]:
    named = {name for names in allowed.values() for name in names}
    earlier = _lines_of(_survey(sample, _BUSES[: _BUSES.index(chip.bus)]))
    taken = earlier | named | set(sample.fixed)
    spare = [name for name in sample.lines if name not in taken]
    lines = {pin: [name for name in names or spare if name in sample.lines] for pin, names in allowed.items()}
    placements = _detector(chip.bus).place(sample, chip, lines)
    # A chip may need a pin that is not part of its bus. The traffic says nothing about such a pin.
    unknown = {pin for pin, names in allowed.items() if not names or names[0] not in sample.fixed}
    best = sample.best(each for each in placements if unknown <= each.pins.keys())
    if any(each.is_sure for each in best):
        return best
    # A search for a named chip must find at least what a search without a name finds.
    suggested = [
        each.pins for each in _detector(chip.bus).suggest(sample.without(earlier)) if not each.rivals
    ]
    fitting = [pins for pins in suggested if all(pins.get(pin) in names for pin, names in lines.items())]
    return [Placement({pin: pins[pin] for pin in lines}) for pins in fitting] or best


def foreign_lines(sample: Sample, used: set[str]) -> set[str]:
    """The lines of every bus that uses none of these lines."""
    return _lines_of(each for each in _survey(sample, _BUSES) if used.isdisjoint(each.pins.values()))


def _lines_of(suggestions: Iterable[Suggestion]) -> set[str]:
    return {name for suggestion in suggestions for name in suggestion.pins.values()}


def _detector(bus: str) -> _Detector:
    return cast(_Detector, importlib.import_module(f"ledtrace.buses.{bus}.detect"))
