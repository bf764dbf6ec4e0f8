"""The text of `currents`: the power budget, a row for each change, and what repeats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress, groupby

from ledtrace.analysis.currents import Currents
from ledtrace.analysis.summary import Summary, summarize
from ledtrace.buses.device import Device
from ledtrace.capture.axis import END, Time
from ledtrace.outputs.currents.long import change_lines, outputs_label, state_lines
from ledtrace.outputs.currents.words import (
    band_cell,
    budget_words,
    mA_cell,
    pulse_cell,
    pwm_words,
    supply_lines,
)
from ledtrace.outputs.fold import alike_outputs, states_of
from ledtrace.outputs.layout import columns, filled, heading, time_cells, wrapped
from ledtrace.results.table import Table
from ledtrace_core.units import format_current, format_duration, format_time, plural

# Each output gets its own row up to the first count. Above the second, equal rows are merged.
_MOST_OUTPUTS, _FEW_OUTPUTS = 16, 4


@dataclass(frozen=True)
class Request:
    """The times that the flags ask for."""

    at: Time | None
    until: Time | None
    step: Time | None

    @property
    def moment(self) -> Time | None:
        """The time that the summary describes; None for the end."""
        return self.until if self.at is None else self.at

    def currents(self, prediction: Currents) -> Table:
        if self.at is not None:
            return prediction.at(self.at)
        return (
            prediction.changes(self.until) if self.step is None else prediction.sampled(self.step, self.until)
        )


def currents_lines(prediction: Currents, request: Request) -> list[str]:
    if not prediction.devices:
        return ["No chip answered, so there is no current to predict."]

    def only(devices: Sequence[Device]) -> Currents:
        return Currents(devices, prediction.axis, prediction.names)

    long = [device for device in prediction.devices if device.activity.width > _MOST_OUTPUTS]
    short = [device for device in prediction.devices if device not in long]
    parts = [_budget_lines(prediction, request)]
    if short:
        parts.append(_row_lines(request.currents(only(short)), short))
    for device in long:
        if request.at is None:
            parts.append(change_lines(only([device]), request.until, request.step))
        else:
            parts.append(state_lines(only([device]), request.at))
    parts += _periodic_lines(prediction, request.moment)
    return [line for part in map(list, parts) if part for line in ("", *part)][1:]


def _budget_lines(prediction: Currents, request: Request) -> Iterator[str]:
    devices = prediction.devices
    now = [] if request.at is None else list(prediction.total(at=request.at).rows())
    for index, (device, budget) in enumerate(zip(devices, prediction.budgets(request.until), strict=True)):
        text = f"{device.name}, total of {plural(device.activity.width, 'output')}: "
        supply_now = ""
        if now:
            when = "the end" if now[index]["time_s"] is None else format_time(now[index]["time_s"])
            text += f"{format_current(now[index]['mA'])} at {when}; "
            supply_now = f"{format_current(now[index]['supply_mA'])} at {when}; "
        yield from map(heading, wrapped(text + budget_words(budget), 2, first=""))
        for line in supply_lines(budget, supply_now):
            yield from wrapped(line, 4, first="  ")


def _row_lines(currents: Table, devices: Sequence[Device]) -> Iterator[str]:
    cells = currents.columns
    several = {device.name for device in devices if len(device.positions) > 1 or device.positions[0]}
    label = cache(
        lambda device, position, output: (
            f"{device}[{position}] {output}" if device in several else f"{device} {output}"
        )
    )
    table = {
        "time": time_cells(cells["time_s"]),
        "output": list(map(label, cells["device"], cells["position"], cells["output"])),
        "LED": [name or "" for name in cells["led"]],
        "mA": list(map(mA_cell, cells["mA"])),
        "pulse mA": list(map(pulse_cell, cells["mA"], cells["pulse_mA"])),
        "range": list(map(band_cell, cells["min_mA"], cells["max_mA"])),
        "basis": cells["basis"],
        "note": _notes(currents),
    }
    keep = [True] * len(currents)
    for device, first, count in _all_alike(currents, devices):
        table["output"][first], table["LED"][first] = f"{device} all", ""
        keep[first + 1 : first + count] = [False] * (count - 1)
    table = {title: list(compress(column, keep)) for title, column in table.items()}
    return columns(filled(table), right=["time", "mA", "pulse mA", "range"])


def _all_alike(currents: Table, devices: Sequence[Device]) -> Iterator[tuple[str, int, int]]:
    """Find where all outputs of a device are equal. Yield its name, the first row and the row count."""
    widths = {each.name: each.activity.width for each in devices if each.activity.width > _FEW_OUTPUTS}
    keys = (currents.columns[key] for key in ("device", "time_s", "mA", "pulse_mA", "basis", "note"))
    first = 0
    for (device, *_), rows in groupby(zip(*keys, strict=True) if widths else ()):
        count = len(list(rows))
        if count == widths.get(device):
            yield device, first, count
        first += count


def _notes(currents: Table) -> list[str]:
    """A pattern is described on its first row only."""
    cells = currents.columns
    outputs = zip(cells["device"], cells["position"], cells["output"], strict=True)
    last: dict[tuple[object, ...], tuple[str, str]] = {}
    notes = []
    for output, note, basis in zip(outputs, cells["note"], cells["basis"], strict=True):
        notes.append("" if last.get(output) == (note, basis) and " every " in note else note)
        last[output] = note, basis
    return notes


def _periodic_lines(prediction: Currents, moment: Time | None) -> list[Iterator[str]]:
    """List blinks by their period, and a programmable PWM by its frequency, duty and pulse width."""
    to_s = prediction.axis.to_s
    tick = prediction.tick_at(moment if moment is not None else END if to_s is None else to_s)
    blinks, pwms = [], []
    for device in prediction.devices:
        drives = device.activity.drives_at(tick)
        if not device.chip.gates and not any(drive.pattern or drive.pwm_s for drive in drives):
            continue
        rows = summarize(device, tick)
        states = states_of([row.period_s and (*_figures(row), row.period_s, row.on_s) for row in rows])
        for each in alike_outputs(device, states, prediction.names_of(device)):
            row, label = rows[each.column], outputs_label(device, each)
            if row.period_s is None or row.on_s is None:
                continue
            if drives[each.column].pwm_s:
                pwms.append((label, *pwm_words(row.period_s, row.on_s), *_figures(row)))
            else:
                blinks.append(
                    (label, format_duration(row.period_s), format_duration(row.on_s), *_figures(row))
                )
    return [
        _titled("Repeating", ["period", "on"], blinks),
        _titled("PWM", ["frequency", "duty", "pulse width"], pwms),
    ]


def _figures(row: Summary) -> tuple[str, str, str]:
    return format_current(row.peak_mA), format_current(row.average_mA), row.basis


def _titled(title: str, timing: list[str], rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    if rows:
        figures = [*timing, "peak", "average"]
        yield heading(title)
        yield from columns(
            dict(zip(["output", *figures, "basis"], zip(*rows, strict=True), strict=True)), figures
        )
