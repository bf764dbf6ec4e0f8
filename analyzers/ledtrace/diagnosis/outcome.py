"""Findings about the capture's outcome as a whole: LEDs that never light, and timing with no margin."""

from collections.abc import Iterable, Iterator

from ledtrace.buses.device import Bench, Device
from ledtrace.results.findings import Occurrences
from ledtrace.results.timing import Timing
from ledtrace_core.drive import ASSUMED, Drive
from ledtrace_core.findings import ERROR, NOTICE, WARNING, Remark
from ledtrace_core.limits import PASS
from ledtrace_core.units import format_duration

_RULE = "never-lit"
_CLOCK_TOLERANCE = 0.001  # even a crystal's, over temperature; an RC oscillator is far worse


def never_lit(
    device: Device, remarks: list[Remark], groups: list[Occurrences]
) -> tuple[list[Remark], list[Occurrences]]:
    """Adds the warning. A chip's own `never-lit` holds only if no LED of the chain ever lights."""
    has_own = any(group.rule == _RULE for group in groups)
    if not device.chip.outputs or not (has_own or device.may_stay_dark()):
        return remarks, groups
    drives = device.modelled.used_drives()
    if any(drive.mA for drive in drives):
        return remarks, [group for group in groups if group.rule != _RULE]
    if any(group.ends is not None and group.severity != NOTICE for group in groups):
        return remarks, groups  # a state such as `shutdown` or `asleep` already says why
    cause = _shut_gate(device) or next((_held_off(device, each) for each in drives if each.held_off), "")
    message = f"The data would light LEDs, but none ever lights: {cause}"
    return remarks + [Remark(_RULE, WARNING, message)] * bool(cause), groups


def _held_off(device: Device, drive: Drive) -> str:
    may_have_run = drive.basis == ASSUMED and device.chip.settings.get("start") == "power-on"
    hint = " If the chip was set up before the capture began, set start=running."
    return f"they are held off ({drive.note})." + hint * may_have_run


def _shut_gate(device: Device) -> str:
    """Tries the device without each of its enable pins."""
    for gate in (gate for gate in device.chip.gates if gate.pin in device.wiring):
        wiring = {
            pin: name
            for pin, name in device.wiring.items()
            if pin not in {each.pin for each in device.chip.gates}
        }
        ungated = Bench(device.axis, device.bench.longest_chain).connect(
            type(device.chip)(device.chip.given), wiring
        )
        if any(drive.mA for drive in ungated.modelled.used_drives()):
            line, label = (
                device.lines[gate.pin],
                next(pin.label for pin in device.chip.pins if pin.key == gate.pin),
            )
            when = "whenever there is data to show" if line.edge_count else "throughout"
            return (
                f"{label} ({device.wiring[gate.pin]}) is "
                f"{'low' if gate.on_level else 'high'} {when}, so the outputs "
                f"are {gate.dark.note}. If that line is not this chip's {label}, set {gate.pin}=none."
            )
    return ""


def no_margin(rows: Iterable[Timing]) -> Iterator[Remark]:
    for row in rows:
        is_close = row.margin_s is not None and row.margin_s < _CLOCK_TOLERANCE * row.limit_s
        if row.verdict == PASS and row.severity == ERROR and is_close:
            message = (
                f"{row.symbol or row.rule} has no timing margin: it is at its {row.bound}imum of "
                f"{format_duration(row.limit_s)}, so a clock that runs {_CLOCK_TOLERANCE:.1%} "
                f"{'fast' if row.bound == 'min' else 'slow'} would fail {row.rule}."
            )
            yield Remark("no-margin", NOTICE, message.replace("%", " %"), row.rule)
