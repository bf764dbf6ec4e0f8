"""Finds the clock, data and latch lines of shift chains, and the chips that match their frames."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ledtrace.buses.detect.candidates import Allowed, Placement, Suggestion
from ledtrace.buses.detect.sample import ANSWER, Sample
from ledtrace.buses.shift.detect.chains import Chain, by_clock, chains_on, clocks
from ledtrace.buses.shift.detect.chips import by_datasheet_names, generic_chain, own_frames, shift_chips
from ledtrace.buses.shift.detect.data import Step
from ledtrace.buses.shift.detect.roles import BYTE, SHORTEST_FRAME, Clock, Latch, latches
from ledtrace_core.shift_chip import CommandChip, ShiftChip

# Among the many signals of a simulation, some three always look like a chain for a short time.
_CLOCKS_IN_A_CROWD = 1000


def suggest(sample: Sample) -> list[Suggestion]:
    whole, suggestions = sample, list(by_datasheet_names(sample))
    named = [name for each in suggestions for name in each.pins.values()]
    sample = whole.without([*named, *(name for name in whole.lines if whole.is_saved_as("uart", name))])
    taken: set[str] = set()
    explained = [Clock(whole, named.pins["clk"]) for named in suggestions]
    candidates = clocks(sample, list(sample.lines))
    for clock in sorted(candidates, key=lambda clock: not sample.is_labelled("clk", clock.name)):
        if clock.name in taken or any(map(clock.is_copy_of, explained)):
            continue
        if found := _on_clock(clock, [name for name in sample.lines if name not in taken]):
            suggestions.append(found)
            explained.append(clock)
            taken.update(given[pin] for given in (found.given, *found.rivals) for pin in found.pins)
    # In a simulation, the signals behind a chain's ports carry the same traffic.
    at_ports = [
        each for each in suggestions if not any(name in whole.internal for name in each.pins.values())
    ]
    return at_ports or suggestions


def place(sample: Sample, chip: ShiftChip, allowed: Allowed) -> Iterator[Placement]:
    def chains_of(clock: Clock) -> list[Chain]:
        own = latches(clock, allowed["latch"], chip.latch_level) if chip.has_latch() else None
        return chains_on(clock, allowed, own, chip.bits)

    for chains in by_clock(clocks(sample, allowed["clk"], chip.clock_level), chains_of):
        placements = [(chain, _placement(chip, chain)) for chain in chains]
        best = sample.best(placement for _, placement in placements)
        for chain, placement in placements:
            if placement in best:
                yield replace(placement, fit=_fit_among_buses(chip, chain))


def _placement(chip: ShiftChip, chain: Chain) -> Placement:
    sample, data, latch = chain.clock.sample, chain.data, chain.latch
    least = Step.BETWEEN_FRAMES if sample.is_labelled("data", data.name) else Step.SELDOM_IN_STEP
    is_sure = data.step >= least or data.name in sample.fixed
    if latch and chip.transparent and latch.name not in sample.fixed:
        # A line that is mostly high is more likely the enable pin, with the latch tied open.
        is_sure &= latch.high_share <= 0.5
    if latch and not _is_known(latch):
        is_sure &= latch.is_strict or latch.follows_frames
    if latch and sample.is_part:  # a part of a capture can be cut so that any single pulse fits
        is_sure &= len(latch.ends) > 1
    return Placement(chain.pins, (bool(own_frames(type(chip), chain)), *chain.fit(chip.bits)), is_sure)


def _fit_among_buses(chip: ShiftChip, chain: Chain) -> tuple[int, ...]:
    """Another chain is an alternative whether or not its frames are healthy, and however busy its data is."""
    latch = chain.latch
    near_word = latch is None or latch.has_whole(chip.bits) or (latch.usual_length + 1) % chip.bits <= 2
    is_in_step = chain.data.step >= (Step.SELDOM_IN_STEP if latch and latch.is_regular else Step.IN_STEP)
    return bool(own_frames(type(chip), chain)), is_in_step, latch is None or latch.follows_frames, near_word


def _on_clock(clock: Clock, names: Sequence[str]) -> Suggestion | None:
    sample = clock.sample
    allowed = {"data": [name for name in names if sample.naming(ANSWER, name) <= 0]}
    latched = _best(chains_on(clock, allowed, list(filter(_is_convincing, latches(clock, names))), BYTE))
    unlatched = _best(chains_on(clock, allowed, None, BYTE))
    for kind in sorted(shift_chips(), key=lambda kind: (kind.latch_idle_s is not None, kind.bits)):
        if not kind.has_latch() and any(_rules_out(kind, chain) for chain in latched):
            continue
        reasons = ((chain.pins, own_frames(kind, chain)) for chain in (*latched, *unlatched))
        if own := [(pins, reason) for pins, reason in reasons if reason]:
            rivals = [pins for pins, _ in own[1:]]
            # The lines that match the chip are also used for the generic device.
            same = [chain for chain in latched if any(pins.items() <= chain.pins.items() for pins, _ in own)]
            has_generic = same and not issubclass(kind, CommandChip)
            return Suggestion(kind.id, *own[0], rivals, generic_chain(same) if has_generic else None)
    return generic_chain(latched) if latched else None


def _rules_out(kind: type[ShiftChip], chain: Chain) -> bool:
    """Whether a line that looks like a latch rules out a chip that has no latch pin.

    Idle periods are common on any bus, so they count only if no line latches. A start frame is stronger
    evidence, and a controller may drive a chip select around the whole frame.
    """
    assert chain.latch is not None
    timebase = chain.clock.sample.axis.timebase
    if kind.latch_idle_s is not None and timebase and not _is_known(chain.latch):
        return chain.latch.follows_every_burst(timebase.ticks(kind.latch_idle_s))
    return not kind.start_zeros or chain.latch.usual_length < kind.start_zeros + kind.bits


def _is_known(latch: Latch) -> bool:
    sample = latch.clock.sample
    return latch.name in sample.fixed or sample.is_labelled("latch", latch.name)


def _is_convincing(latch: Latch) -> bool:
    if latch.usual_length < SHORTEST_FRAME:
        return False
    if _is_known(latch):
        return True
    if latch.waits_for_pauses:
        return (
            latch.follows_frames and not latch.is_mostly_idle and (latch.has_whole(BYTE) or latch.is_regular)
        )
    # Without pauses between frames, repeating data looks like a latch, unless the pulse is as short as
    # possible.
    gaps = latch.clock.gaps_of(latch.clock.edges_of(latch.name))
    return bool(np.mean(np.diff(gaps) <= 1) >= 0.45) and bool(np.mean(latch.clock.is_pause[gaps]) >= 0.45)


def _best(chains: Sequence[Chain]) -> list[Chain]:
    """The best-ranked chains among those whose data line is certain."""
    if not chains:
        return []
    sample = chains[0].clock.sample

    def is_sure(chain: Chain) -> bool:
        labelled = [sample.is_labelled(*each) for each in chain.pins.items()]
        if sum(labelled) < len(labelled) and any(name in sample.internal for name in chain.pins.values()):
            return False
        if sample.is_crowded and sum(labelled) < 2 and len(chain.clock.ticks) < _CLOCKS_IN_A_CROWD:
            return False
        if not chain.clock.is_pause[:-1].any() and not labelled[0]:  # it may be any clock that was stopped
            return False
        least = Step.SELDOM_IN_STEP if sample.is_labelled("data", chain.data.name) else Step.IN_STEP
        return chain.data.step >= least or (chain.latch is not None and all(labelled))

    sure = list(filter(is_sure, chains))
    best = [each.pins for each in sample.best(Placement(chain.pins, chain.fit(BYTE)) for chain in sure)]
    return [chain for chain in sure if chain.pins in best]
