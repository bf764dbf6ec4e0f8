"""The data behind a device's picture and its zoomable figures, in the form that the page's script reads."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledtrace.checks.expectations.current import MaxTotalCurrent
from ledtrace.picture.lamps import FAINTEST, GAMMA
from ledtrace.picture.scene import Scene, natural_speed
from ledtrace.report import ruler
from ledtrace.report.entries import Entry
from ledtrace.report.leds import DeviceLeds, Span
from ledtrace.report.ruler import Floats
from ledtrace.report.trace import History, Trace, coarser_edges
from ledtrace.safe_text import printable
from ledtrace.specs.chip_facts import accuracy
from ledtrace_core.chip import Chip
from ledtrace_core.units import format_current

# The limit on pieces times outputs in a whole report. A cell of random data takes 1.5 bytes.
_MOST_CELLS = 3_000_000
_MERGED_COST = 3  # a merged piece has a minimum, a maximum and a mean
_MOST_PIECES = 6000
_MERGED_FLAG = 4  # beside the basis code
_MEAN_STEPS = 254
_BAND_STEPS = 256


@dataclass(frozen=True)
class View:
    title: str
    length: str
    notes: list[str]
    data: dict[str, Any]


class Drawn:
    """`share` is this device's part of what a report can hold."""

    def __init__(self, leds: DeviceLeds, entries: Sequence[Entry], share: float) -> None:
        self.leds = leds
        self.scene = Scene(leds.device)
        self.notes = self.scene.lamps.notes + self.scene.arrangement.notes
        # The time of each finding by its number, most important first.
        self.moments = {
            entry.number: ruler.position(leds.device.axis, entry.tick)
            for entry in entries
            if entry.tick is not None and entry.device in (None, leds.device.name)
        }
        # If the LEDs end dark, open the picture at a time when some are lit.
        is_dark = not self.scene.at(leds.end_tick).brightness.any()
        lit = self.scene.lit_near(leds.end_tick) if is_dark else None
        self.opens_at = ruler.position(leds.device.axis, leds.end_tick if lit is None else lit)
        self.views = [self._view(span, int(_MOST_CELLS * share / len(leds.spans))) for span in leds.spans]

    def data(self, marked: Sequence[Entry]) -> dict[str, Any]:
        leds, lamps, places = self.leds, self.scene.lamps, self.scene.arrangement.places()
        axis, chip = leds.device.axis, leds.device.chip
        return {
            "timed": axis.timebase is not None,
            "captureEnd": ruler.position(axis, axis.capture.end_tick),
            "opensAt": self.opens_at,
            "positions": _packed(np.asarray(leds.device.positions), "<u4"),
            "unit": chip.unit,
            "outputs": [output.name for output in chip.outputs],
            "names": {column: printable(name) for column, name in enumerate(leds.names) if name},
            "colours": lamps.colours,
            "bands": {
                colour: self._band(colour) for colour in sorted({each.colour for each in chip.outputs})
            },
            "outputColours": [output.colour for output in chip.outputs],
            "totalBand": self._total_band(),
            "peakMilliamps": lamps.peak_mA,
            "lamps": {
                "outputsEach": lamps.outputs_each,
                "tints": lamps.tints.tolist(),
                "fullMilliamps": lamps.full_mA or 1,
                "gamma": GAMMA,
                "faintest": FAINTEST,
            },
            "places": {
                "boxes": _packed(np.array([places.x, places.y, places.widths, places.heights]), "<f4"),
                "lamps": _packed(places.lamps, "<u4"),
                "size": places.size,
                "labels": places.labels,
            },
            "ceilings": list(map(self._ceiling, leds.ceilings if axis.timebase else ())),
            "moments": self.moments,
            "marks": [entry.number for entry in marked if entry.number in self.moments],
        }

    @property
    def band_label(self) -> str:
        chip = self.leds.device.chip
        if not any(self._band(output.colour) for output in chip.outputs[:4]):
            return ""
        return f"accuracy, {accuracy(chip)}" if self._total_band() else "range of real parts"

    def _band(self, colour: str) -> list[tuple[float, ...]] | None:
        """Rows of a predicted current and its lowest and highest real value, to interpolate between."""
        chip, top_mA = self.leds.device.chip, self.scene.lamps.full_mA or 1.0
        steps_mA = np.linspace(0, top_mA, 2 if self._has_proportional_band else _BAND_STEPS).tolist()
        rows = [(mA, *band) for mA in steps_mA if (band := chip.band_mA(mA, colour))]
        return [tuple(round(mA, 7) for mA in row) for row in rows] if len(rows) > 1 else None

    @property
    def _has_proportional_band(self) -> bool:
        return type(self.leds.device.chip).band_mA is Chip.band_mA

    def _total_band(self) -> list[tuple[float, ...]] | None:
        """A total's band follows from the total only if every output has the same relative error."""
        return self._band("") if self._has_proportional_band else None

    def _ceiling(self, ceiling: MaxTotalCurrent) -> dict[str, Any]:
        prediction, window = self.leds.analysis.prediction, ceiling.window
        shared = ceiling.target.device is None and len(prediction.devices) > 1
        return {
            "mA": ceiling.mA,
            "label": f"limit {format_current(ceiling.mA)}" + ", for all devices together" * shared,
            "window": [
                None if time is None else prediction.time_s(time) for time in (window.start, window.stop)
            ],
        }

    def _view(self, span: Span, most_cells: int) -> View:
        axis, activity = self.leds.device.axis, self.leds.device.activity
        history = History(activity, axis, span.first, span.last)
        count, most = len(history.edges) - 1, min(_MOST_PIECES, most_cells // activity.width)
        if count > most:
            most = max(8, min(most, most_cells // activity.width // _MERGED_COST))
        exact_at = np.array([self.opens_at, *self.moments.values()])
        outputs, total = history.traces(
            *(coarser_edges(history.edges, each, exact_at) for each in (most, _MOST_PIECES))
        )
        length = span.last - span.first
        data = {
            "range": [span.first, span.last],
            "playSeconds": length / natural_speed(length) if axis.timebase else None,
            "outputs": _trace_data(outputs),
            "total": _trace_data(total),
        }
        notes = []
        if outputs.merged.any():
            notes.append(
                "A solid block spans the lowest and the highest current of the changes in it, and the "
                "pictures show their average, as the eye does."
            )
        if len(outputs.bases) < count:
            notes.append(
                f"Left out: {count:,} changes are drawn as {len(outputs.bases):,}. "
                "For every change, narrow the report with --from and --to."
            )
        return View(span.title, ruler.length_label(axis, length), notes, data)


def _trace_data(trace: Trace) -> dict[str, Any]:
    data = {
        "edges": _packed(trace.edges, "<f8"),
        "flags": _packed(trace.bases + np.uint8(_MERGED_FLAG) * trace.merged, "u1"),
        "first": _currents(trace.first_mA),
    }
    if not np.array_equal(trace.first_mA, trace.last_mA, equal_nan=True):
        data["last"] = _currents(trace.last_mA)
    if trace.merged.any():
        # A mean only gives a colour, so it needs no more steps than a screen has.
        top_mA = np.fmax.reduce(trace.mean_mA, None) or 1.0
        steps = np.ceil(np.sqrt(trace.mean_mA.clip(0) / top_mA) * _MEAN_STEPS - 1e-6) / _MEAN_STEPS
        data["mean"] = _currents(top_mA * steps**2)
    return data


def _currents(mA: Floats) -> dict[str, Any]:
    """Encode currents as indices into a list of levels, since a chip has few of them."""
    rounded = mA.astype(np.float32)
    levels = np.unique(rounded)
    width = np.min_scalar_type(len(levels) - 1).itemsize
    places = np.searchsorted(levels, rounded)
    return {"levels": _packed(levels, "<f4"), "width": width, "places": _packed(places, f"<u{width}")}


def _packed(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(zlib.compress(np.ascontiguousarray(values, dtype).tobytes(), 3)).decode()
