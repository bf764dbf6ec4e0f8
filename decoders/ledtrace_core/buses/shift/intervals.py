"""The intervals of a shift chain. On one tick, data comes before the clock, the clock before the latch."""

from ...levels import HIGH, LOW
from ..gauges import Gauges
from .chip import ShiftChip


class ShiftTimer:
    """Of several data edges or latches between two clocks, only the nearest to each is measured."""

    def __init__(self, chip: ShiftChip, gauges: Gauges) -> None:
        self.check = gauges.check
        self._pulses = {
            ("clk", HIGH): "clk-high",
            ("clk", LOW): "clk-low",
            ("data", HIGH): "data-width",
            ("data", LOW): "data-width",
            ("oe", LOW): "oe-width",
            ("clear", LOW): "clear-width",
        }
        self._pulses.update({("latch", level): "latch-width" for level in chip.latch_pulse_levels()})
        # The input edge that each output edge follows; dout changes on the clock edge that does not shift.
        self._causes = {}  # type: dict[tuple[str, int], tuple[str, int]]
        for level in (LOW, HIGH):
            self._causes["clk_out", level] = "clk", level
            self._causes["latch_out", level] = "latch", level
            self._causes["dout", level] = "clk", HIGH - chip.clock_level
        self._pulse_starts = {}  # type: dict[str, int | None]
        self._last_edges = {}  # type: dict[tuple[str, int], int]
        self._clock = None  # type: int | None
        self._data = None  # type: int | None  # the last data edge and latch since that clock
        self._latch = None  # type: int | None
        self._delays = []  # type: list[tuple[int, int]] | None

    def change(self, tick: int, pin: str, before: int, level: int) -> None:
        """Give the inputs of a tick before its outputs, and all of them before its clock or latch."""
        if before + level != HIGH:  # through x, the time of an edge is unknown
            self._pulse_starts[pin] = None
            return
        measure = self._pulses.get((pin, before))
        if measure is not None:
            self.check(measure, self._pulse_starts.get(pin), tick)
        self._pulse_starts[pin] = self._last_edges[pin, level] = tick
        if pin == "data":
            if self._data is None:
                self.check("data-hold", self._clock, tick)
            self._data = tick
        elif self._causes.get((pin, level)) in self._last_edges:
            self._delay(self._last_edges[self._causes[pin, level]], tick)

    def clock(self, tick: int) -> None:
        self.check("clk-period", self._clock, tick)
        self.check("data-setup", self._data, tick)
        self.check("latch-to-clk", self._latch, tick)
        self._clock, self._data, self._latch = tick, None, None

    def latch(self, tick: int) -> None:
        if self._latch is None:
            self.check("clk-to-latch", self._clock, tick)
        self._latch = tick

    def chain_known(self) -> None:
        """Output delays wait for this, since their limit grows with the chain."""
        waiting, self._delays = self._delays, None
        for start, end in waiting or ():
            self._delay(start, end)

    def _delay(self, start: int, end: int) -> None:
        if self._delays is None:
            self.check("out-delay", start, end)
        else:
            self._delays.append((start, end))
