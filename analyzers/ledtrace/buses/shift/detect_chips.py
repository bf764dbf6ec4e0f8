"""Which chip a chain holds, by its lines' names and by what its frames carry."""

from collections.abc import Iterator, Sequence

import numpy as np

from ledtrace.buses.candidates import Sample, Suggestion
from ledtrace.buses.shift.detect_chains import Chain, clocks
from ledtrace.buses.shift.detect_roles import Latch, as_data
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import Pins
from ledtrace_core.chips.shift_chain import ShiftChain
from ledtrace_core.options import Integer
from ledtrace_core.shift_chip import ShiftChip

_FRAMES_READ = _POSITIONS_READ = 100
_BYTE = 8


def shift_chips() -> list[type[ShiftChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, ShiftChip) and kind.outputs]


def has_latch(kind: type[ShiftChip]) -> bool:
    return any(pin.key == "latch" for pin in kind.pins)


def by_datasheet_names(sample: Sample) -> Iterator[Suggestion]:
    """Of two chips with the same pin names, one that finds its codes valid comes first."""
    by_label = {name.rpartition(".")[2].upper(): name for name in reversed(sample.lines)}
    fitting: list[tuple[type[ShiftChip], Pins, Suggestion | None]] = []
    for kind in shift_chips():
        labels = {pin.key: pin.label for pin in kind.pins if not pin.optional}
        if not by_label.keys() >= set(labels.values()):
            continue
        pins = {key: by_label[label] for key, label in labels.items()}
        for clock in clocks(sample, [pins["clk"]], kind().clock_level):
            if "latch" not in pins:
                fitting.append((kind, pins, None))
            # Names such as CLK, DIN and LOAD are not one chip's alone, so its words must show too.
            elif len((latch := Latch(clock, pins["latch"])).ends) and latch.share_of(kind.bits) >= 0.25:
                chain = Chain(clock, as_data(clock, pins["data"], latch), latch)
                fitting.append((kind, pins, generic_chain([chain])))
    taken: set[str] = set()
    for kind, pins, generic in sorted(fitting, key=lambda each: -_valid_share(sample, each[0](), each[1])):
        if taken.isdisjoint(pins.values()):
            taken.update(pins.values())
            alike = [other.id for other, same, _ in fitting if same == pins and other is not kind]
            reason = "The signals bear its datasheet's pin names"
            reason += f", as they do those of {', '.join(alike)}." if alike else "."
            yield Suggestion(kind.id, pins, reason, generic=generic)


def _valid_share(sample: Sample, chip: ShiftChip, pins: Pins) -> float:
    """Of the first frames' distinct words, those with defined codes only; a half if every code is defined."""
    if type(chip).code_fault is ShiftChip.code_fault:
        return 0.5
    telling = set(_first_words(sample, chip, pins)) - {0, (1 << chip.bits) - 1}
    faulty = sum(
        any(chip.code_fault(output, output.code(word)) for output in chip.outputs) for word in telling
    )
    return 1 - faulty / max(1, len(telling))


def _first_words(sample: Sample, chip: ShiftChip, pins: Pins) -> list[int]:
    device = sample.connect(chip, pins)
    assert device.frames is not None
    rows = np.flatnonzero(device.frames.clocks)[:_FRAMES_READ]
    frames = device.frames.words(rows, device.positions[:_POSITIONS_READ])
    return [word for words in frames for word in words if word is not None]


def generic_chain(chains: Sequence[Chain]) -> Suggestion:
    """The first chain, with the others as its rivals."""
    latch, edge = chains[0].latch, chains[0].data.edge or ShiftChain.edge
    assert latch is not None
    if _has_one_length(latch):
        reason = f"A latch follows every {latch.usual_length:,} clocks, read on the {edge} edge."
    else:
        span = f"{latch.lengths.min():,} to {latch.lengths.max():,}"
        reason = f"Frames of several lengths, from {span} clocks, read on the {edge} edge."
    if fitting := [kind.id for kind in _chips_for(chains[0])]:
        reason += f" That would suit {', '.join(fitting)}."
    first, *rivals = map(_generic_keys, chains)
    return Suggestion(ShiftChain.id, first, reason, rivals)


def _has_one_length(latch: Latch) -> bool:
    return latch.is_regular or len(latch.ends) == 1


def _generic_keys(chain: Chain) -> dict[str, str]:
    latch = chain.latch
    assert latch is not None
    bits = latch.usual_length if _has_one_length(latch) else _BYTE
    most = next(each.most for each in ShiftChain.options if isinstance(each, Integer) and each.key == "bits")
    if bits > most:  # then the frame is given as a chain of shorter words
        bits = next(size for size in (_BYTE, *range(most, 0, -1)) if bits % size == 0)
    edge = {} if chain.data.edge in (None, ShiftChain.edge) else {"edge": str(chain.data.edge)}
    return chain.pins | {"bits": str(bits)} | edge


def _chips_for(chain: Chain) -> list[type[ShiftChip]]:
    """Those whose word and clock edge suit a chain with a latch."""
    latch = chain.latch
    assert latch is not None
    return [
        kind
        for kind in filter(has_latch, shift_chips())
        if latch.share_of(kind.bits) >= 0.8 and (chain.data.edge or kind.edge) == kind().edge
    ]


def typical_chip(sample: Sample, chains: Sequence[Chain], generic: Suggestion) -> Suggestion | None:
    """A chip that takes the words for its own. That may also settle which line is the data."""
    for kind in sorted(_chips_for(chains[0]), key=lambda kind: kind.bits):
        if not hasattr(kind, "is_typical"):
            continue
        typical = [
            chain.pins
            for chain in chains
            if kind in _chips_for(chain)
            and (words := _first_words(sample, kind(), chain.pins))
            and kind().is_typical(words)  # type: ignore
        ]
        if typical:
            reason = f"Its {kind.bits}-bit words are typical of this chip, though not of it alone."
            return Suggestion(kind.id, typical[0], reason, typical[1:], generic)
    return None


def unlatched_frames(sample: Sample, kind: type[ShiftChip], pins: Pins) -> str:
    """For a chip with no latch pin: what shows its frames on these lines, or nothing."""
    if kind.latch_idle_s is None or sample.axis.timebase is None:
        return ""
    frames = sample.connect(kind(), pins).frames
    assert frames is not None
    lengths, counts = np.unique(frames.clocks, return_counts=True)
    if len(frames.clocks) < 2:
        return ""
    usual = int(np.argmax(lengths * counts))
    length = int(lengths[usual])
    if (
        not length
        or length % kind.bits
        or counts[usual] < 2
        or length * counts[usual] < 0.6 * frames.clocks.sum()
    ):
        return ""
    return f"Bursts of {length:,} clocks with rests between them, and no latch line."
