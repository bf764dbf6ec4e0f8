"""The data file of the OpenBench Logic Sniffer's client (.ols): a table of `hex sample@sample number`."""

import re
from dataclasses import replace

from ledtrace.capture import Capture, Channel

from .shared.ini import parse_rate
from .shared.problems import Unreadable
from .shared.request import Request
from .shared.text import TextStream
from .table.columns import Column
from .table.file import read_rows
from .table.plan import Plan
from .table.time_column import TimeColumn
from .table.vectors import Packing

_FIELD = re.compile(rb"^; ?(\w+): *(-?[0-9]{1,18})\s*$", re.M)
_MOST_CHANNELS = 64


def read_ols(stream: TextStream, request: Request) -> Capture:
    header = {key.decode().lower(): int(value) for key, value in _FIELD.findall(stream.head)}
    enabled = [bit for bit in range(_MOST_CHANNELS) if header.get("enabledchannels", -1) >> bit & 1]
    columns = {
        f"D{bit}": Column(0, Channel(f"D{bit}", f"D{bit}"), packing=Packing(16, _MOST_CHANNELS), bit=bit)
        for bit in enabled[: max(header.get("channels", 0), 0)]
    }
    if not columns:
        raise Unreadable(
            "the OLS file declares no channel. Add a line such as `;Channels: 8`, or save it again"
        )
    last_row = stream.head.rstrip().rpartition(b"\n")[0].rpartition(b"@")[2].strip()
    plan = Plan(
        separator=b"@",
        skipped_lines=0,
        width=2,
        shortest_last_cell=len(last_row) if last_row.isdigit() else 0,
        time=TimeColumn(1),
        columns=columns,
        rate_hz=parse_rate(str(header.get("rate", 0))),  # -1 if the target's own clock was used
    )
    capture = read_rows(stream, plan, "OLS", request)
    return replace(capture, end_tick=max(capture.end_tick, header.get("absolutelength", 0)))
