"""A dump that the caller has already read with vcdvcd."""

from typing import Any

import numpy as np

from ledtrace.capture import Capture

from ..shared.dump import Dump
from ..shared.levels import level_of_bit, real_of
from ..shared.problems import Unreadable
from ..shared.request import Request
from ..shared.variables import timescale_of, variables_of


def read_parsed_vcd(vcd: Any, request: Request) -> Capture:
    first_times = [signal.tv[0][0] for signal in vcd.data.values() if signal.tv]
    if not first_times:
        raise Unreadable("it holds no changes. Parse the file with store_tvs=True and only_sigs=False")
    dump = Dump("VCD", variables_of(vcd), request)
    for pick in dump.picks:
        changes = vcd.data[pick.channel.net].tv
        ticks = np.array([time for time, _ in changes], np.int64)
        if (ticks[1:] < ticks[:-1]).any():
            raise Unreadable(f"time runs backwards in {pick.name}. Write the dump again")
        if pick.channel.analog:
            dump.add_reals(pick.name, ticks, np.array([real_of(value) for _, value in changes]))
        else:
            levels = np.array([level_of_bit(value, pick.bit) for _, value in changes], np.uint8)
            dump.edges.add_values(pick.name, ticks, levels)
    return dump.capture((min(vcd.begintime, *first_times), vcd.endtime), timescale_of(vcd))
