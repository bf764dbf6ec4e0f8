"""Predicted currents as a VCD of real-valued signals, to view next to the capture in a waveform viewer."""

import io
import math
import re
from typing import Any

from vcd import VCDWriter

from ledtrace.results.table import Table
from ledtrace_core.timebase import Timebase

RAMP_STEPS = 32


def currents_vcd(currents: Table, timebase: Timebase, last_s: float) -> str:
    """Unknown is NaN. A VCD has no negative times, so an earlier capture is shifted to start at 0."""
    cells = currents.columns
    unit, per_second = ("ns", 10**9) if (timebase.tick_s * 10**9).denominator == 1 else ("ps", 10**12)
    shift_s = min([0.0, *cells["time_s"][:1]])
    comment = "LED currents in mA, predicted by ledtrace" + (
        f"; time 0 is {shift_s} s in the capture" if shift_s else ""
    )
    text = io.StringIO()
    writer = VCDWriter(text, timescale=f"1 {unit}", date="", comment=comment)
    keys = list(zip(cells["device"], cells["position"], cells["output"], strict=True))
    scopes = _scope_names(cells["device"])
    variables: dict[tuple[str, int, str], Any] = {
        (device, position, output): writer.register_var(
            (scopes[device], f"chip{position}"), f"{_identifier(output)}_mA", "real", init=math.nan
        )
        for device, position, output in dict.fromkeys(keys)
    }
    for key, time_s, mA in zip(keys, cells["time_s"], cells["mA"], strict=True):
        writer.change(variables[key], round((time_s - shift_s) * per_second), math.nan if mA is None else mA)
    writer.close(round((max([last_s, *cells["time_s"][-1:]]) - shift_s) * per_second))
    return text.getvalue()


def _identifier(name: str) -> str:
    return re.sub(r"\W", "_", name, flags=re.ASCII)


def _scope_names(devices: list[str]) -> dict[str, str]:
    scopes: dict[str, str] = {}
    for device in dict.fromkeys(devices):
        scope = _identifier(device)
        while scope in scopes.values():
            scope += "_"
        scopes[device] = scope
    return scopes
