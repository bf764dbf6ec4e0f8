"""The spike filter: it delays each change of SCL and SDA until it has lasted longer than a spike."""

from .framer import I2cFramer

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

# In spike widths, how long an ordinary edge may be delayed. The next edge nearly always comes sooner
# and releases it, so the host need not call a second time for every edge.
_PATIENCE = 1000


class SpikeFilter:
    """Passes on to the framer, in time order, the levels that last longer than `widest` ticks."""

    def __init__(self, framer: I2cFramer, widest: int, on_spike: "Callable[[str, int, int], None]") -> None:
        self.framer = framer
        self.lasting = widest + 1
        self.patience = self.lasting * _PATIENCE
        self.on_spike = on_spike
        self._levels = (framer.scl, framer.sda)  # type: Sequence[int]
        self._held = []  # type: list[tuple[int, Sequence[int]]]  # a tick, and the levels from then on

    def step(self, tick: int, levels: "Sequence[int]") -> int:
        """The same interface as `I2cFramer.step`."""
        framer, held = self.framer, self._held
        while held and tick - held[0][0] >= self.lasting:
            since, lasted = held.pop(0)
            framer.step(since, lasted)
        if levels != self._levels:
            if held:
                self._drop_spikes(tick, levels)
            held.append((tick, levels))
            self._levels = levels
        elif not held:
            return framer.idle(tick)
        # A START, a STOP or a byte's ninth clock may be the capture's last edge, and must not be lost.
        if levels[0] and (framer.awaits_ack or levels[1] != framer.sda):
            return tick + self.lasting
        return tick + self.patience

    def finish(self) -> None:
        """A level that the end of the capture cuts short is not a spike."""
        for since, levels in self._held:
            self.framer.step(since, levels)

    def _drop_spikes(self, tick: int, levels: "Sequence[int]") -> None:
        """If a line changes again, cancel its delayed change."""
        passed = self.framer.scl, self.framer.sda
        kept, kept_since = list(passed), None
        for line, name in enumerate(("SCL", "SDA")):
            level = self._levels[line]
            if level == passed[line]:
                continue
            since = next(since for since, held in self._held if held[line] == level)
            if levels[line] == level:
                kept[line], kept_since = level, since
            else:
                self.on_spike(name, since, tick)
        # One line at least has changed, so the other's is the only change that can be left.
        self._held[:] = [] if kept_since is None else [(kept_since, kept)]
