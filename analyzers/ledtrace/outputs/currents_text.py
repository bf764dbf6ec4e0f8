"""The text of `currents`."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from ledtrace.outputs.layout import columns, heading, time_cells
from ledtrace.results.table import Table
from ledtrace_core.units import format_current, format_duration


def currents_lines(currents: Table, summary: Table) -> Iterator[str]:
    cells = currents.columns
    band = cache(lambda least, most: f"{least:.3f} to {most:.3f}" if most and most >= 0.0005 else "")
    table = {
        "time": time_cells(cells["time_s"]),
        "output": _outputs(currents),
        "LED": [name or "" for name in cells["led"]],
        "mA": ["?" if mA is None else f"{mA:.3f}" for mA in cells["mA"]],
        "range": list(map(band, cells["min_mA"], cells["max_mA"])),
        "basis": cells["basis"],
        "note": _notes(currents),
    }
    yield from columns(
        {title: column for title, column in table.items() if any(column)} or table,
        right=["time", "mA", "range"],
    )
    if any(summary.columns["period_s"]):
        yield ""
        yield heading("Repeating")
        yield from _summary_lines(summary)


def _outputs(table: Table) -> list[str]:
    cells = table.columns
    several = {
        device for device, position in zip(cells["device"], cells["position"], strict=True) if position
    }
    label = cache(
        lambda device, position, output: (
            f"{device}[{position}] {output}" if device in several else f"{device} {output}"
        )
    )
    return list(map(label, cells["device"], cells["position"], cells["output"]))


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


def _summary_lines(summary: Table) -> Iterator[str]:
    cells = summary.columns
    rows = [row for row, period_s in enumerate(cells["period_s"]) if period_s]

    def column(values: Sequence[float], show: Callable[[float], str]) -> list[str]:
        return [show(values[row]) for row in rows]

    outputs = [
        f"{output} ({name})" if name else output
        for output, name in zip(_outputs(summary), cells["led"], strict=True)
    ]
    table = {
        "output": [outputs[row] for row in rows],
        "period": column(cells["period_s"], format_duration),
        "on": column(cells["on_s"], format_duration),
        "peak": column(cells["peak_mA"], format_current),
        "average": column(cells["average_mA"], format_current),
        "basis": [cells["basis"][row] for row in rows],
    }
    return columns(table, right=["period", "on", "peak", "average"])
