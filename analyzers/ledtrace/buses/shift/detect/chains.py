"""Tries combinations of lines as the clock, data and latch of a chain."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ledtrace.buses.detect.candidates import Allowed
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.shift.detect.data import Data, Step, as_data, is_echo
from ledtrace.buses.shift.detect.roles import Clock, Latch
from ledtrace.specs.wiring import Pins
from ledtrace_core.levels import HIGH


@dataclass(frozen=True)
class Chain:
    clock: Clock
    data: Data
    latch: Latch | None

    @property
    def pins(self) -> Pins:
        latch = {} if self.latch is None else {"latch": self.latch.name}
        return {"clk": self.clock.name, "data": self.data.name} | latch

    def fit(self, bits: int) -> tuple[int, ...]:
        if self.latch is None:
            return (self.data.step,)
        latch = self.latch
        return latch.waits_for_pauses, self.data.step, latch.follows_frames, latch.has_whole(bits)


def clocks(sample: Sample, names: Sequence[str], level: int = HIGH) -> list[Clock]:
    """The lines that may be a bus clock, busiest first."""
    found = (Clock(sample, name, level) for name in names)
    usable = [
        clock
        for clock in found
        if (clock.is_steady and not clock.runs_freely) or (clock.name in sample.fixed and clock.period)
    ]
    return sorted(usable, key=lambda clock: -len(clock.ticks))


def chains_on(clock: Clock, allowed: Allowed, latches: Sequence[Latch] | None, bits: int) -> list[Chain]:
    """`latches` is None for a chip with no such pin."""
    chains = [
        Chain(clock, as_data(clock, name, latch), latch)
        for latch in ([None] if latches is None else latches)
        for name in allowed["data"]
        if name != clock.name and (latch is None or name != latch.name)
    ]
    sample = clock.sample
    chains = [
        chain
        for chain in chains
        if chain.data.step > Step.UNRELATED
        or sample.naming("data", chain.data.name) > 0
        or chain.data.name in sample.fixed
    ]
    return [chain for chain in chains if not any(_gives_way(chain, other, bits) for other in chains)]


def _gives_way(chain: Chain, other: Chain, bits: int) -> bool:
    latch, sample = chain.latch, chain.clock.sample
    if latch is None or other.latch is None or other is chain:
        return False
    if latch is other.latch:
        in_step = min(chain.data.step, other.data.step) >= Step.SELDOM_IN_STEP
        return in_step and is_echo(chain.clock, chain.data.name, other.data.name, latch.usual_length)
    return (
        chain.data.name == other.data.name
        and not sample.is_labelled("latch", latch.name)
        and other.fit(bits) >= chain.fit(bits)
        and latch.counts_frames_of(other.latch)
    )


def by_clock(candidates: Sequence[Clock], chains_of: Callable[[Clock], list[Chain]]) -> Iterator[list[Chain]]:
    """Busy data also looks like a clock, so a line that is in step with a busier clock is skipped."""
    explained: set[str] = set()
    for clock in candidates:
        if clock.name not in explained and (chains := chains_of(clock)):
            explained.update(chain.data.name for chain in chains if chain.data.step == Step.IN_STEP)
            yield chains
