"""Reports the lines that no device uses, and those that may be an optional pin."""

from collections.abc import Sequence
from dataclasses import replace

from ledtrace.buses.detect.candidates import MOST_LISTED, describe_spare
from ledtrace.buses.detect.sample import take_sample
from ledtrace.buses.detect.survey import foreign_lines
from ledtrace.capture import Capture
from ledtrace.specs.hints import PINS_RULE, Hints, listing
from ledtrace.specs.wiring import Wired, absent_gates, word_channels
from ledtrace_core.findings import NOTICE, Remark


def account_for_lines(capture: Capture, devices: Sequence[Hints], found: Sequence[Wired]) -> list[Remark]:
    """Marks the devices that may be gated, and returns the notice for the remaining lines."""
    used = {name for wired in found for name in wired.pins.values()}
    nets = {channel.net for channel in capture.channels if channel.name in used}
    others = [each for each in capture.channels if each.net not in nets and each.name in capture.signals]
    sample = take_sample(replace(capture, analog={}), list(used))
    active = [each.name for each in others if capture.signals[each.name].edge_count and not sample.is_crowded]
    for hints, wired in zip(devices, found, strict=True):
        chip, gates = hints.chip, absent_gates(hints.chip, wired.pins)
        spare = {each.name: [pin.key] for pin in gates for each in word_channels(pin, others)}
        absent = [
            pin.key for pin in chip.pins if pin.key not in wired.pins and pin.key not in chip.signal_names
        ]
        if not sample.is_crowded and sample.could_be(absent, wired.pins, used):
            spare |= sample.could_be(absent, wired.pins, used | foreign_lines(sample, used))
        if not spare:
            continue
        active = [name for name in active if name not in spare]
        gate = next((pin.key for pin in gates if any(pin.key in pins for pins in spare.values())), None)
        name, pin = next((name, gate or pins[0]) for name, pins in spare.items() if gate in (None, *pins))
        message = describe_spare(spare)
        if gate:
            wired.may_be_gated = True
            message += f" Lit outputs are assumed until you set {gate} to a line, or to none."
        example = hints.naming({key: line for key, line in wired.pins.items() if wired.remarks} | {pin: name})
        wired.remarks.append(Remark(PINS_RULE, NOTICE, f"{message} If {name} is {pin}, use {example}"))
    message = f"No device uses {listing(active, MOST_LISTED)}, so the traffic there is not checked."
    return [Remark("unused-lines", NOTICE, message)] if active else []
