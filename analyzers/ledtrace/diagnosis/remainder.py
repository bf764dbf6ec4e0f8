"""The finding for unexplained traffic that no other finding reports."""

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Mask
from ledtrace.results.findings import Occurrences
from ledtrace.results.ledger import UNREAD
from ledtrace_core.findings import WARNING, Remark
from ledtrace_core.units import plural


def unexplained(device: Device, unreported: Mask) -> list[Occurrences]:
    runs, pins = device.ledger.runs[unreported], device.chip.pins

    def describe(row: int) -> Remark:
        counts = {
            pin: int(np.diff(np.searchsorted(ticks, (runs.starts[row], runs.ends[row] + 1)))[0])
            for pin, ticks in device.ledger.remainder.items()
        }
        if counts.pop(UNREAD, 0):
            clock, data = (device.wiring[pin.key] for pin in pins[:2])
            message = (
                f"{data} toggles while the clock, {clock}, is still. Look for a "
                "dead clock line, or for noise."
            )
            message += " If another device uses that data line, waive this rule."
            return Remark("unexplained", WARNING, message)
        edges = " and ".join(
            f"{plural(count, 'edge')} on {device.wiring[pin]}" for pin, count in counts.items() if count
        )
        message = f"No complete frame or transfer accounts for {edges}. Look at the waveform there."
        return Remark("unexplained", WARNING, message)

    starts = np.maximum(runs.starts, device.axis.tick_range[0])
    return [Occurrences(starts, np.arange(len(runs)), describe)] if len(runs) else []
