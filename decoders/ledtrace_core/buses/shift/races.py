"""Two edges in one sample, which may have come in either order. Both engines use this file."""

from ...findings import ERROR, Remark
from ...limits import Limit
from ...timebase import Timebase
from ...units import format_duration
from .chip import ShiftChip

# Each measure that is 0 for two such edges, and the measure that applies if their order is reversed.
REVERSED = {"data-setup": "data-hold", "clk-to-latch": "latch-to-clk", "select-to-clk": "", "latch-to-oe": ""}


def tentative(limit: Limit) -> Limit:
    return limit.tentative("Two edges share a sample, so their order is unknown. Sample faster.")


def broken_either_way(chip: ShiftChip, timebase: "Timebase | None", measure: str) -> "Remark | None":
    """The finding for two such edges, if a sample is shorter than the limits of both orders."""
    if timebase is None or not timebase.resolution_s:
        return None
    pair = [limit for limit in chip.limits_in_force() if limit.measure in (measure, REVERSED[measure])]
    if len(pair) != 2 or any(limit.seconds < timebase.resolution_s for limit in pair):
        return None
    message = "The {} changes within {} of the clock edge, which violates either {}.".format(
        "data" if measure == "data-setup" else "latch",
        format_duration(timebase.resolution_s),
        " or ".join("{} ({})".format(limit.rule, format_duration(limit.seconds)) for limit in pair),
    )
    return Remark("same-sample", ERROR, message + " Move it away from that edge.", kind=measure)
