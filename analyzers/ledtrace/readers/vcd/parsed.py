"""A dump that the caller has already read with vcdvcd."""

from typing import Any

import numpy as np

from ledtrace.capture import Capture

from ..shared.assemble import dumped_capture
from ..shared.collect import EdgeCollector
from ..shared.dump import channels_of, timescale_of, variables_of
from ..shared.levels import level_of_bit
from ..shared.problems import Unreadable
from ..shared.request import Request


def read_parsed_vcd(vcd: Any, request: Request) -> Capture:
    channels = channels_of(variables_of(vcd))
    first_times = [signal.tv[0][0] for signal in vcd.data.values() if signal.tv]
    if not first_times:
        raise Unreadable("it holds no changes. Parse the file with store_tvs=True and only_sigs=False")
    picks = request.choose(channels)
    edges = EdgeCollector((pick.name for pick in picks), request.limits)
    for pick in picks:
        changes = vcd.data[pick.channel.net].tv
        ticks = np.array([time for time, _ in changes], np.int64)
        if (ticks[1:] < ticks[:-1]).any():
            raise Unreadable(f"time runs backwards in {pick.name}. Write the dump again")
        levels = np.array([level_of_bit(value, pick.bit) for _, value in changes], np.uint8)
        edges.add_values(pick.name, ticks, levels)
    start = min(vcd.begintime, *first_times)
    return dumped_capture(
        request, "VCD", channels, edges.finished(start), timescale_of(vcd), (start, vcd.endtime)
    )
