"""The text of `currents` for a device with too many outputs to give each a row."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

import numpy as np

from ledtrace.analysis import curves, supply
from ledtrace.analysis.currents import Currents
from ledtrace.buses.device import Device
from ledtrace.capture.arrays import Indices
from ledtrace.capture.axis import Time
from ledtrace.outputs.currents.words import band_cell, mA_cell, pulse_cell
from ledtrace.outputs.fold import Alike, alike_outputs, chip_runs, folded, states_of
from ledtrace.outputs.layout import columns, faint, filled, room_after, time_cells, wrapped
from ledtrace.picture.lamps import BASES, Lamps
from ledtrace.results.table import Table

_MOST_ROWS = 64
_WIDEST_LABEL = 44
_COMPLETE = "--format csv or json has every output, and `ledtrace show` draws them."


def outputs_label(device: Device, alike: Alike) -> str:
    """Such as `panel[0–3] OUT0–OUT7, OUT9`."""
    chips = f"[{alike.chips}]" if len(device.positions) > 1 or device.positions[0] else ""
    return f"{device.name}{chips} {alike.outputs}"


def change_lines(prediction: Currents, until: Time | None, step: Time | None) -> Iterator[str]:
    """For a single device: a row for each change, with as many outputs as fit on the screen."""
    [device], axis, totals = prediction.devices, prediction.axis, prediction.total(until, step).columns
    activity, lamps = device.activity, Lamps(device)
    times_s = np.array(totals["time_s"], np.float64)
    rows = (
        np.arange(len(times_s)) if axis.timebase is None else curves.entries_at(axis, activity.ticks, times_s)
    )
    table = {
        "time": time_cells(totals["time_s"], activity.ticks[rows].tolist()),
        "total mA": list(map(mA_cell, totals["mA"])),
        "supply mA": list(map(mA_cell, totals["supply_mA"])),
        "basis": totals["basis"],
    }
    if supply.missing_figure(device.chip):
        del table["supply mA"]
    room, cells = room_after(table), []
    # Unknown is -1 here, since a NaN is not equal to its neighbour.
    shown = cache(
        lambda *lamp: "?" if max(lamp) < 0 else "/".join("?" if mA < 0 else f"{mA:.4g}" for mA in lamp)
    )
    for row, time_s in zip(rows.tolist(), times_s.tolist(), strict=True):
        mA = curves.currents_of(
            activity.palette, activity.choices[row], axis, np.full(activity.width, time_s)
        )
        currents = np.nan_to_num(mA, nan=-1).round(3).reshape(-1, lamps.outputs_each)
        cells.append(folded(currents, shown, room))
    names = [output.name for output in device.chip.outputs]
    first = device.label(device.positions[0])
    title = f"{'/'.join(names)} mA, from {first} on" if lamps.is_colour else f"mA, from {first} {names[0]} on"
    yield from columns(table | {title: cells}, right=["time", "total mA", "supply mA"])
    if any(cell.endswith(" more") for cell in cells):
        yield from map(faint, wrapped(_COMPLETE, 0))


def state_lines(prediction: Currents, time: Time) -> Iterator[str]:
    """For a single device: a row for each run of equal pixels, or for each group of equal outputs."""
    [device], now = prediction.devices, prediction.at(time)
    cells = now.columns
    states = states_of(list(zip(cells["mA"], cells["pulse_mA"], cells["basis"], cells["note"], strict=True)))
    table = (_pixel_rows if Lamps(device).is_colour else _output_rows)(device, now, states)
    figures = [title for title in table if title.endswith(("mA", "range"))]
    yield from columns(filled({title: column[:_MOST_ROWS] for title, column in table.items()}), figures)
    if len(table["basis"]) > _MOST_ROWS:
        yield from map(faint, wrapped(f"… and so on. {_COMPLETE}", 0))


def _pixel_rows(device: Device, now: Table, states: Indices) -> dict[str, list[str]]:
    cells, rows = now.columns, []
    for chips, own in islice(chip_runs(device, states, cells["led"]), _MOST_ROWS + 1):
        mA, pulses, bases, notes, names = (
            [cells[key][column] for column in own] for key in ("mA", "pulse_mA", "basis", "note", "led")
        )
        rows.append(
            (
                f"{device.name}[{chips}]",
                _distinct(names),
                *map(mA_cell, mA),
                _distinct(list(map(pulse_cell, mA, pulses))),
                max(bases, key=BASES.index),
                # A single dark colour needs no note, since its current shows 0.
                _distinct(notes) if all(notes) else "",
            )
        )
    titles = [
        f"{device.chip.unit}s",
        "LED",
        *(f"{each.name} mA" for each in device.chip.outputs),
        "pulse mA",
        "basis",
        "note",
    ]
    return dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True))


def _output_rows(device: Device, now: Table, states: Indices) -> dict[str, list[str]]:
    cells, rows = now.columns, []
    for alike in islice(alike_outputs(device, states, cells["led"]), _MOST_ROWS + 1):
        row = {key: column[alike.column] for key, column in cells.items()}
        label, *rest = textwrap.wrap(outputs_label(device, alike), _WIDEST_LABEL, subsequent_indent="  ")
        figures = (
            mA_cell(row["mA"]),
            pulse_cell(row["mA"], row["pulse_mA"]),
            band_cell(row["min_mA"], row["max_mA"]),
        )
        rows += [(label, *figures, row["basis"], row["note"]), *((line, *[""] * 5) for line in rest)]
    titles = ["outputs", "mA", "pulse mA", "range", "basis", "note"]
    return dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True))


def _distinct(texts: Sequence[str | None]) -> str:
    return ", ".join(dict.fromkeys(filter(None, texts)))
