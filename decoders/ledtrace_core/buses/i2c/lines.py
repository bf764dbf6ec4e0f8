"""Holding back each change of SCL and SDA until it has outlasted a spike."""

from ..observer import NEVER
from .framer import I2cFramer

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

# In spike widths, how long an ordinary edge may stay held back. The next edge nearly always comes
# sooner and releases it, which spares the host a second call for every edge.
_PATIENCE = 1000


class SpikeFilter:
    """Passes on to the framer, in time order, the levels that last longer than `widest` ticks."""

    def __init__(self, framer: I2cFramer, widest: int, on_spike: "Callable[[str, int, int], None]") -> None:
        self.framer = framer
        self.lasting = widest + 1
        self.patience = self.lasting * _PATIENCE
        self.on_spike = on_spike
        self.scl, self.sda = framer.scl, framer.sda
        self.scl_at = self.sda_at = NEVER  # the tick of each line's change that is held back

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """Take the lines' levels, changed or not. Returns the tick by which to be called again."""
        scl, sda = levels
        framer = self.framer
        until = tick - self.lasting
        # Nearly always one change is held back, and has lasted: that is `release`, less a call an edge.
        if self.sda_at == NEVER:
            if self.scl_at <= until:
                framer.change(self.scl_at, self.scl, self.sda)
                self.scl_at = NEVER
        elif self.scl_at == NEVER and self.sda_at <= until:
            framer.change(self.sda_at, self.scl, self.sda)
            self.sda_at = NEVER
        else:
            self.release(until)
        if scl != self.scl:
            if self.scl_at != NEVER and self.scl != framer.scl:
                self.on_spike("SCL", self.scl_at, tick)
            self.scl, self.scl_at = scl, tick
        if sda != self.sda:
            if self.sda_at != NEVER and self.sda != framer.sda:
                self.on_spike("SDA", self.sda_at, tick)
            self.sda, self.sda_at = sda, tick
        if self.scl_at == self.sda_at == NEVER:
            return framer.idle(tick)
        # A START, a STOP or a byte's ninth clock may be the capture's last edge, and must not be lost.
        if scl and (self.sda_at != NEVER or framer.awaits_ack):
            return tick + self.lasting
        return tick + self.patience

    def release(self, until: int) -> None:
        """Pass on the changes made up to this tick."""
        framer, scl_at, sda_at = self.framer, self.scl_at, self.sda_at
        if sda_at < scl_at and sda_at <= until:
            framer.change(sda_at, framer.scl, self.sda)
            self.sda_at = sda_at = NEVER
        if scl_at <= until:
            framer.change(scl_at, self.scl, self.sda if sda_at == scl_at else framer.sda)
            self.scl_at = NEVER
        if sda_at <= until:
            framer.change(sda_at, framer.scl, self.sda)
            self.sda_at = NEVER
