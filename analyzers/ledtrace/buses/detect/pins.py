"""Finds from the traffic the pins that names and saved analyzers do not settle, and reports how."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ledtrace.buses.detect.candidates import doubts
from ledtrace.buses.detect.sample import Sample, logic_lines, take_sample
from ledtrace.buses.detect.survey import place
from ledtrace.capture import Capture
from ledtrace.specs.hints import PINS_RULE, Hints, assignments, listing
from ledtrace.specs.wiring import Clues, Pins, Wired
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import NOTICE, Remark


def search(capture: Capture, devices: Sequence[Hints], clues: Sequence[Clues]) -> list[Wired]:
    capture = replace(capture, signals=logic_lines(capture), analog={})
    found = []
    for hints, own in zip(devices, clues, strict=True):
        pins, how = _settle(capture, _sample_for(capture, hints, own), hints, own) if own.open else ({}, "")
        found.append(Wired(own.settled | pins, [Remark(PINS_RULE, NOTICE, how)] if how else []))
    return found


def _sample_for(capture: Capture, hints: Hints, clues: Clues) -> Sample:
    """Where every pin is behind an inverter, the lines are searched as the chip sees them."""
    sample = take_sample(capture, list(clues.settled.values()))
    return (
        sample.inverted()
        if all(pin.optional or pin.key in hints.chip.inverted for pin in hints.chip.pins)
        else sample
    )


def _settle(capture: Capture, sample: Sample, hints: Hints, clues: Clues) -> tuple[Pins, str]:
    """The signal for each open pin, and a message that says how it was chosen."""
    required = [pin.key for pin in hints.chip.pins if not pin.optional]
    allowed = {pin: clues.open[pin] if pin in clues.open else [clues.settled[pin]] for pin in required}
    placements = place(sample, hints.chip, _by_sampled_name(sample, allowed))
    choices = [{pin: each.pins[pin] for pin in clues.open} for each in placements]
    if clues.named in choices and not clues.saved:
        return clues.named, ""
    if len(choices) == 1 and placements[0].is_sure:
        return choices[0], _chosen(sample, hints, clues, choices[0])
    if not any(each.is_sure for each in placements):
        if clues.named.keys() == clues.open.keys():
            return clues.named, ""
        if len(clues.saved) == 1:
            saved = clues.saved[0]
            return saved, (
                f"Took {assignments(saved)} from the analyzer saved in the file, "
                "though the traffic does not confirm it."
            )
    raise _error(capture, sample, hints, clues, choices)


def _by_sampled_name(sample: Sample, allowed: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Identical lines are sampled once, under the name of the first."""
    sampled = {twin: name for name, twins in sample.twins.items() for twin in twins}
    return {
        pin: list(dict.fromkeys(name if name in sample.lines else sampled.get(name, name) for name in names))
        for pin, names in allowed.items()
    }


def _chosen(sample: Sample, hints: Hints, clues: Clues, pins: Pins) -> str:
    if pins in clues.saved:
        message = f"Took {assignments(pins)} from the analyzer saved in the file; the traffic agrees."
    else:
        message = f"Found {assignments(pins)} from the traffic."
        if clues.saved:
            message += f" The analyzer saved in the file has {assignments(clues.saved[0])}, which fits worse."
    return " ".join([message, *sample.describe_twins(pins), f"To skip the search, use {hints.naming(pins)}"])


def _error(
    capture: Capture, sample: Sample, hints: Hints, clues: Clues, choices: Sequence[Pins]
) -> SpecError:
    if choices[1:]:
        doubt = ", or whether ".join(doubts(choices))
        return hints.error(f"cannot tell whether {doubt}. Name one: {hints.naming(*choices)}")
    if choices:
        return hints.error(
            f"the traffic does not prove {assignments(choices[0])}. "
            f"If that is right, use {hints.naming(*choices)}"
        )
    for pin, names in clues.open.items():
        if names[1:]:
            examples = hints.naming(*({pin: name} for name in dict.fromkeys(names)))
            return hints.error(f"several signals fit pin {pin}: {listing(names)}. Name one: {examples}")
    return hints.error(_missing(capture, sample, hints, clues))


def _missing(capture: Capture, sample: Sample, hints: Hints, clues: Clues) -> str:
    pins = [pin for pin, names in clues.open.items() if not names]
    names = listing([channel.name for channel in capture.channels])
    problem = f"no signal for pin {pins[0]}; it has"
    if elsewhere := _elsewhere(sample, hints, clues):
        return f"{problem} {names}, whose traffic does not match their names. Try {hints.naming(*elsewhere)}"
    if sum(len(each.bits or "1") for each in capture.channels) < len(clues.settled) + len(clues.open):
        is_one_voltage = [each.analog for each in capture.channels] == [True]
        other_file = (
            ", or pass its file too, with a matching name: a_ch1.csv a_ch2.csv" if is_one_voltage else "."
        )
        return f"{problem} only {names}. Capture that pin too{other_file}"
    problem += f" {names}, and the traffic does not show it."
    spare = [
        each.name for each in capture.channels if not each.bits and each.name not in clues.settled.values()
    ]
    spare = [name for name in spare if name in sample.lines] or spare
    if len(spare) == len(clues.open) == 1:
        return f"{problem} If it is {spare[0]}, use {hints.naming({pins[0]: spare[0]})}"
    return (
        f"{problem} If it was captured, name it as {hints.pattern(pins)}; "
        "`ledtrace info` shows what the signals seem to carry."
    )


def _elsewhere(sample: Sample, hints: Hints, clues: Clues) -> list[Pins]:
    """Where the device would be if the signals' names belonged to something else."""
    given = {pin: name for pin, name in clues.settled.items() if pin in hints.chip.signal_names}
    allowed = {
        pin.key: [given[pin.key]] if pin.key in given else [] for pin in hints.chip.pins if not pin.optional
    }
    found = place(replace(sample, fixed=list(given.values())), hints.chip, allowed)
    return [each.pins for each in found if each.is_sure]
