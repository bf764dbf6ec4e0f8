"""Compares the output of a chain with its input."""

from ...levels import HIGH
from ..observer import Observer
from . import findings as shift_remarks
from .register import ShiftRegister

# Enough clocks to recognise a chain that is several times as long as the expected one.
_EXPLAINING_CHAINS, _LEAST_EXPLAINING_CLOCKS = 8, 512


class Echo:
    """Just before each clock, dout shows the bit that went in one chain's length of clocks earlier."""

    def __init__(self, register: ShiftRegister, observer: Observer) -> None:
        self.register = register
        self.observer = observer
        self._came_out = bytearray()
        # Each clock's tick, and the register's floor at that time.
        self._waiting = []  # type: list[tuple[int, int]]

    def clock(self, tick: int, dout: int) -> None:
        self._came_out.append(dout)
        self._waiting.append((tick, self.register.floor))

    def compare(self, chain: int) -> None:
        """Report one finding for all the clocks since the last comparison."""
        sent, came_out, delay = self.register.bits, self._came_out, chain * self.register.width
        wrong = [
            tick
            for clock, (tick, floor) in enumerate(self._waiting, len(sent) - len(self._waiting))
            if clock - delay >= floor
            and sent[clock - delay] + came_out[clock] == HIGH
            and not self.register.is_doubted(clock - delay)
        ]
        self._waiting = []
        if wrong:
            recent = slice(-max(_EXPLAINING_CHAINS * delay, _LEAST_EXPLAINING_CLOCKS), None)
            went_in, seen = bytes(sent[recent]), bytes(came_out[recent])
            remark = shift_remarks.chain_out(went_in, seen, self.register.width, chain)
            self.observer.remark(wrong[0], wrong[-1], remark)
