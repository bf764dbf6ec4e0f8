"""Any chain of shift registers behind a latch: frames and timing, but no currents."""

from .. import options
from ..buses.shift.measures import MEASURES
from ..limits import Limit, Minimum
from ..pins import Pin
from ..shift_chip import ShiftChip

MYPY = False
if MYPY:
    from ..findings import Remark

PARTICULAR_RULES = ("clear-width", "out-delay", "blank-width", "latch-to-oe", "select-to-clk", "read-wait")


class ShiftChain(ShiftChip):
    id = "shift_chain"
    title = "Any shift-register chain"
    pins = (
        Pin("clk", "CLK", "Shift clock"),
        Pin("data", "DATA", "Serial data in"),
        Pin("latch", "LATCH", "Latch"),
        Pin("oe", "OE", "Output enable, active low", optional=True),
        Pin("dout", "DOUT", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.Integer("bits", "8", "Bits in one chip", 1, 4096),
        options.edge("rising"),
        options.latch_edge("rising"),
        options.bit_order("msb"),
        options.vdd(""),
    )
    limits = tuple(Minimum(rule, "") for rule in MEASURES if rule not in PARTICULAR_RULES)
    assumptions = (
        "The latch takes the register on its edge, and is never transparent.",
        "With latch_edge=falling the pulse may be high or low, so latch-width limits both levels.",
    )

    def datasheet_limits(self) -> "list[Limit]":
        """There is no datasheet, so only the rules for which the user set a minimum apply."""
        return [limit for limit in self.limits if limit.rule.replace("-", "_") in self.given]

    def override_remarks(self) -> "list[Remark]":
        return []


CHIP = ShiftChain
