"""The data behind each zoomable figure of the LEDs, in the form that the page's script reads."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.report import ruler
from ledtrace.report.entries import Entry
from ledtrace.report.leds import DeviceLeds, Span
from ledtrace.report.picture import Picture, colours, is_rgb, picture_of
from ledtrace.report.thinning import thinned
from ledtrace.report.trace import Trace, trace_of

# For a whole report. In the file a piece takes 23 bytes and a cell a little over 5.
_MOST_PIECES = 70_000
_MOST_CELLS = 180_000
_MOST_PIECES_A_TRACE = 2000
_MERGED_FLAG = 4  # beside the basis code


@dataclass(frozen=True)
class View:
    title: str
    length: str
    notes: list[str]
    data: dict[str, Any]


def views_of(leds: DeviceLeds, marked: Sequence[Entry]) -> list[View]:
    axis = leds.device.axis
    traces = [
        [
            [trace_of(led.timeline(), axis, span.first, span.last) for led in each]
            for each in leds.chips.values()
        ]
        for span in leds.spans
    ]
    # One scale for all of a device's figures, so that a colour means the same in each.
    full_mA = max((trace.peak_mA for span in traces for chip in span for trace in chip), default=0.0)
    own = [entry for entry in marked if entry.device == leds.device.name]
    return [
        _view(leds, span, each, full_mA, own if span is leds.spans[0] else [])
        for span, each in zip(leds.spans, traces, strict=True)
    ]


def _view(
    leds: DeviceLeds, span: Span, traces: list[list[Trace]], full_mA: float, marked: Sequence[Entry]
) -> View:
    axis, chip = leds.device.axis, leds.device.chip
    share = leds.share / len(leds.spans)
    most = max(8, min(_MOST_PIECES_A_TRACE, int(_MOST_PIECES * share / (len(traces) * len(chip.outputs)))))
    drawn = [[thinned(trace, most) for trace in outputs] for outputs in traces]
    picture = picture_of(chip, traces, full_mA, int(_MOST_CELLS * share))
    unit, size = ruler.unit_for(axis, span.first, span.last)
    data = {
        "unit": unit,
        "range": [span.first / size, span.last / size],
        "captureEnd": ruler.position(axis, axis.capture.end_tick) / size,
        "fullMilliamps": full_mA,
        "accuracy": chip.accuracy or 0,
        "colours": colours(chip),
        "rgb": is_rgb(chip),
        "picture": {"edges": _packed(picture.edges / size, "<f8"), "cells": _packed(picture.cells, "u1")},
        "chips": [
            {
                "position": position,
                "outputs": [
                    {"output": led.output.name, "name": leds.name_of(led)} | _trace_data(trace, size)
                    for led, trace in zip(outputs, each, strict=True)
                ],
            }
            for (position, outputs), each in zip(leds.chips.items(), drawn, strict=True)
        ],
        "marks": [
            {"number": entry.number, "at": ruler.position(axis, entry.tick) / size}
            for entry in marked
            if entry.tick is not None
        ],
    }
    notes = _notes(traces, drawn, picture)
    return View(span.title, ruler.length_label(axis, span.last - span.first), notes, data)


def _notes(traces: list[list[Trace]], drawn: list[list[Trace]], picture: Picture) -> list[str]:
    notes = []
    before, after = (sum(len(trace) for chip in each for trace in chip) for each in (traces, drawn))
    if after < before:
        notes.append(f"Left out: {before:,} changes of current are drawn as {after:,}.")
    if any(trace.merged.any() for chip in drawn for trace in chip):
        notes.append("A solid block spans the least and the greatest current of the changes in it.")
    if picture.averaged:
        notes.append("The picture averages changes that lie close together, as the eye does.")
    if after < before:
        notes.append("For every change, narrow the report with --from and --to.")
    return notes


def _trace_data(trace: Trace, size: float) -> dict[str, str]:
    return {
        "edges": _packed(trace.edges / size, "<f8"),
        "first": _packed(trace.first_mA, "<f4"),
        "last": _packed(trace.last_mA, "<f4"),
        "flags": _packed(trace.bases + _MERGED_FLAG * trace.merged, "u1"),
    }


def _packed(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype).tobytes()).decode()
