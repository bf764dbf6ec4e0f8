"""A clock that is too fast for the sample rate."""

from collections.abc import Iterator

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.diagnosis.wiring import understood
from ledtrace.results.causes import Cause
from ledtrace.results.spans import NOWHERE
from ledtrace_core.findings import WARNING, Remark
from ledtrace_core.traffic import APPLIED
from ledtrace_core.units import format_quantity

_TELLING_EDGES = 100_000


def undersampling(device: Device) -> Iterator[Cause]:
    """Such a clock has levels of one sample, or it beats against the sample rate and seems slow.

    The data then shows the true rate: it has levels of one sample, which a slow clock would not allow.
    """
    timebase, ledger = device.axis.timebase, device.ledger
    pins = [pin.key for pin in device.chip.pins if not pin.optional]
    if timebase is None or not timebase.resolution_s or len(pins) < 2 or not len(ledger.ticks):
        return
    sample = timebase.ticks(timebase.resolution_s * 3 / 2)
    clock, data = (np.diff(device.lines[pin].ticks[1:_TELLING_EDGES]) for pin in pins[:2])
    if len(clock) < 16:
        return
    is_narrow = max(np.mean(clock[::2] <= sample), np.mean(clock[1::2] <= sample)) >= 0.9
    beats = np.count_nonzero(data <= 2 * sample) >= max(4, len(data) / 5) and 2 * np.median(
        clock
    ) > np.median(data)
    # Lost samples spoil frames at random. Frames that are all wrong alike have another cause.
    sizes = np.diff(np.searchsorted(device.lines[pins[0]].ticks, ledger.boundaries))
    is_alike = len(sizes) > 1 and len(set(sizes.tolist())) == 1 and not len(ledger.claimed[APPLIED])
    if beats or (is_narrow and not is_alike and understood(device) < 2 / 3):
        rate_hz = 1 / timebase.resolution_s
        sign = "the data changes faster than it seems to run" if beats else "its pulses last only one sample"
        message = (
            f"The clock is undersampled at {format_quantity(rate_hz, 'Hz')}: {sign}, so the analyzer misses "
            f"clocks. Sample at {format_quantity(4 * rate_hz, 'Hz')} or more, or slow the clock down."
        )
        yield Cause("resolution", Remark("resolution", WARNING, message), intervals=NOWHERE)
