"""The intervals of a shift chain. On the same tick, data comes first, then the clock, then the latch."""

from ...levels import HIGH, LOW
from ...timebase import Timebase
from ..gauges import Gauges
from ..observer import Observer
from . import races
from .chip import ShiftChip
from .measures import BIT_MEASURES


class ShiftTimer:
    """If several data edges or latches lie between two clocks, only the nearest to each clock is measured."""

    def __init__(self, chip: ShiftChip, timebase: "Timebase | None", observer: Observer) -> None:
        self.observer = observer
        self._sampled = bool(timebase and timebase.resolution_s)
        self._raced = Gauges(chip, timebase, observer)
        self._raced.refit([races.tentative(limit) for limit in chip.limits_in_force()])
        self._broken = {
            measure: races.broken_either_way(chip, timebase, measure) for measure in races.REVERSED
        }
        self.gauges = Gauges(chip, timebase, observer)
        self.check = self._set_aside if chip.shared or chip.selects else self._judge
        self._aside = []  # type: list[tuple[str, int, int]]
        self._latching = "latch", chip.latch_level
        self._selected = None  # type: int | None
        self._pulses = {
            ("clk", HIGH): "clk-high",
            ("clk", LOW): "clk-low",
            ("data", HIGH): "data-width",
            ("data", LOW): "data-width",
            ("oe", LOW): "oe-width",
            ("oe", HIGH): "blank-width",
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
        self._by_chain = _following_the_chain(chip)  # these measures wait until the chain's length is known
        self._waiting = []  # type: list[tuple[str, int | None, int]]

    def change(self, tick: int, pin: str, before: int, level: int) -> None:
        """For one tick, call this for the inputs before the outputs, and before `clock` and `latch`."""
        if before + level != HIGH:  # a change to or from x has no exact time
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
        elif pin == "latch" and level == LOW:
            self._selected = tick
        elif pin == "oe" and level == LOW:
            self.check("latch-to-oe", self._last_edges.get(self._latching), tick)
        elif self._causes.get((pin, level)) in self._last_edges:
            self.check("out-delay", self._last_edges[self._causes[pin, level]], tick)

    def clock(self, tick: int) -> None:
        self.check("clk-period", self._clock, tick)
        self.check("data-setup", self._data, tick)
        if self._latch is not None or self._selected is not None:
            self.check("latch-to-clk", self._latch, tick)
            self.check("select-to-clk", self._selected, tick)
            self._latch = self._selected = None
        self._clock, self._data = tick, None

    def latch(self, tick: int, lags: bool) -> None:
        """A latch that `lags` does not take the last clock's bit, so it need not wait for it."""
        if self._latch is None and not lags:
            self.check("clk-to-latch", self._clock, tick)
        self._latch = tick

    def own_bits(self, first_clock: int) -> None:
        """On shared lines, only the latch shows which of the clocks before it were for this chain."""
        aside, self._aside = self._aside, []
        for measure, start, end in aside:
            if (end if measure == "data-setup" else start) >= first_clock:
                self._judge(measure, start, end)

    def flush(self) -> None:
        self._raced.flush()
        self.gauges.flush()

    def _judge(self, measure: str, start: "int | None", end: int) -> None:
        if start == end and self._sampled and measure in races.REVERSED:
            self._race(measure, end)
        elif measure in self._by_chain:
            self._waiting.append((measure, start, end))
        else:
            self.gauges.check(measure, start, end)

    def _race(self, measure: str, tick: int) -> None:
        for either in filter(None, (measure, races.REVERSED[measure])):
            self._raced.check(either, tick, tick)
        broken = self._broken[measure]
        if broken:
            self.observer.remark(tick, tick, broken)

    def _set_aside(self, measure: str, start: "int | None", end: int) -> None:
        if start is not None and measure in BIT_MEASURES:
            self._aside.append((measure, start, end))
        else:
            self._judge(measure, start, end)

    def chain_known(self) -> None:
        waiting, self._waiting, self._by_chain = self._waiting, [], set()
        for interval in waiting:
            self.gauges.check(*interval)


def _following_the_chain(chip: ShiftChip) -> "set[str]":
    """The measures whose limits depend on the chain's length."""
    if chip.chain is not None:
        return set()
    one, two = (
        {
            (limit.measure, limit.seconds)
            for limit in type(chip)(dict(chip.given, chain=chain)).limits_in_force()
        }
        for chain in "12"
    )
    return {measure for measure, _ in one ^ two}
