"""Identifies a chain's chip from the names of its lines and the content of its frames."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ledtrace.buses.detect.candidates import Suggestion, generic_device
from ledtrace.buses.detect.sample import Sample
from ledtrace.buses.shift.detect.chains import Chain, clocks
from ledtrace.buses.shift.detect.data import as_data
from ledtrace.buses.shift.detect.roles import BYTE, Latch
from ledtrace.capture.arrays import Indices
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import Pins
from ledtrace_core.options import Integer
from ledtrace_core.shift_chip import CommandChip, ShiftChip
from ledtrace_core.traffic import APPLIED
from ledtrace_core.units import plural

_FRAMES_READ = _POSITIONS_READ = 100
_MOST = 0.6


def shift_chips() -> list[type[ShiftChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, ShiftChip) and kind.outputs]


def by_datasheet_names(sample: Sample) -> Iterator[Suggestion]:
    """If two chips have the same pin names, the one for which the words are valid comes first."""
    by_label = {name.rpartition(".")[2].upper(): name for name in reversed(sample.lines)}
    fitting: list[tuple[type[ShiftChip], Pins, Suggestion | None]] = []
    for kind in shift_chips():
        required = [pin for pin in kind.pins if not pin.optional]
        pins = {
            pin.key: by_label[name.upper()]
            for pin in required
            for name in pin.printed_names[::-1]
            if name.upper() in by_label
        }
        if len(pins) < len(required):
            continue
        for clock in clocks(sample, [pins["clk"]], kind().clock_level):
            if not kind.has_latch():
                fitting.append((kind, pins, None))
                continue
            latch = Latch(clock, pins["latch"])
            # Several chips use names such as CLK, DIN and LOAD, so the frame length must fit too.
            if len(latch.ends) and latch.share_of(kind.bits) >= 0.25:
                chain = Chain(clock, as_data(clock, pins["data"], latch), latch)
                # The generic device would take commands and mode switches for frames of a wrong length.
                has_own_lengths = issubclass(kind, CommandChip) or (
                    kind.mode_switch and latch.share_of(kind.bits) < 1
                )
                pins |= {"oe": by_label["OE"]} if kind.mode_switch and "OE" in by_label else {}
                fitting.append((kind, pins, None if has_own_lengths else generic_chain([chain])))
    taken: set[str] = set()
    for kind, pins, generic in sorted(fitting, key=lambda each: -_valid_share(sample, each[0](), each[1])):
        if taken.isdisjoint(pins.values()):
            taken.update(pins.values())
            alike = [
                other.id
                for other, same, _ in fitting
                if same.items() >= _required(kind, pins).items() and other is not kind
            ]
            reason = "The signal names match this chip's pin names"
            reason += f", and also those of {', '.join(alike)}." if alike else "."
            yield Suggestion(kind.id, pins, reason, generic=generic)


def _required(kind: type[ShiftChip], pins: Pins) -> Pins:
    return {pin.key: pins[pin.key] for pin in kind.pins if not pin.optional}


def _valid_share(sample: Sample, chip: ShiftChip, pins: Pins) -> float:
    """The share of the first frames' distinct words that are valid; 0.5 for a chip that accepts any word."""
    if chip.start_zeros:
        words = _read_frames(sample, chip, pins)[1]
        return float(bool(words) and chip.is_typical(words))
    if not chip.has_code_faults():
        return 0.5
    distinctive = set(_read_frames(sample, chip, pins)[1]) - {0, (1 << chip.bits) - 1}
    faulty = sum(
        any(chip.code_fault(output, output.code(word)) for output in chip.outputs) for word in distinctive
    )
    return 1 - faulty / max(1, len(distinctive))


def _read_frames(sample: Sample, chip: ShiftChip, pins: Pins) -> tuple[Indices, list[int]]:
    """The number of clocks in each frame, and the known words of the first frames."""
    device = sample.connect(chip, pins)
    frames = device.frames
    assert frames is not None
    rows = frames.words(np.flatnonzero(frames.clocks)[:_FRAMES_READ], device.positions[:_POSITIONS_READ])
    return frames.clocks, [word for words in rows for word in words if word is not None]


def generic_chain(chains: Sequence[Chain]) -> Suggestion:
    """Suggest the generic device for the first chain, with the other chains as alternatives."""
    latch, edge = chains[0].latch, chains[0].data.edge or ShiftChip.edge
    assert latch is not None
    if latch.has_one_length:
        reason = f"A latch follows every {latch.usual_length:,} clocks, read on the {edge} edge."
    else:
        span = f"{latch.lengths.min():,} to {latch.lengths.max():,}"
        reason = f"Frames of several lengths, from {span} clocks, read on the {edge} edge."
    if fitting := [
        kind.id for kind in shift_chips() if _fits(kind, chains[0]) and not issubclass(kind, CommandChip)
    ]:
        reason += f" That would fit {', '.join(fitting)}."
    if not latch.has_one_length:
        reason += (
            " A chain's frames all have the same length, so add shared=yes if other devices use the lines."
        )
    first, *rivals = map(_generic_keys, chains)
    return Suggestion(generic_device(ShiftChip.bus).id, first, reason, rivals)


def _generic_keys(chain: Chain) -> dict[str, str]:
    latch, edge = chain.latch, chain.data.edge or ShiftChip.edge
    assert latch is not None
    bits = latch.usual_length if latch.has_one_length else BYTE
    options = generic_device(ShiftChip.bus).options
    most = next(each.most for each in options if isinstance(each, Integer) and each.key == "bits")
    if bits > most:  # the frame is then described as a chain of shorter words
        bits = next(size for size in (BYTE, *range(most, 0, -1)) if bits % size == 0)
    return chain.pins | {"bits": str(bits)} | ({} if edge == ShiftChip.edge else {"edge": edge})


def _fits(kind: type[ShiftChip], chain: Chain) -> bool:
    """Whether the chip fits by its clock edge and, if there is a latch, by its word length."""
    # If the clock idles high, a driver may set each bit before the clock falls. The commands still identify
    # the chip.
    is_other_edge = chain.data.edge not in (None, kind().edge) and not issubclass(kind, CommandChip)
    if kind.has_latch() != (chain.latch is not None) or is_other_edge:
        return False
    return chain.latch is None or chain.latch.share_of(kind.bits) >= 0.8


def own_frames(kind: type[ShiftChip], chain: Chain) -> str:
    """The reason why the chain's frames look like this chip's; empty if there is none."""
    sample = chain.clock.sample
    if not _fits(kind, chain):
        return ""
    if kind.latch_idle_s is not None:
        return _bursts(sample, kind, chain.pins) if sample.axis.timebase else ""
    if kind.start_zeros:
        return _start_frames(kind, chain)
    if issubclass(kind, CommandChip):
        return _commands(kind(), chain)
    if kind.is_typical is ShiftChip.is_typical:
        return ""
    _, words = _read_frames(sample, kind(), chain.pins)
    is_typical = words and kind().is_typical(words)
    return (
        f"Its {kind.bits}-bit words are typical of this chip, although other chips may use them too."
        if is_typical
        else ""
    )


def _start_frames(kind: type[ShiftChip], chain: Chain) -> str:
    """This is stricter than the chip, which finds a word in any pulse.

    A driver sends its words back to back.
    """
    bits = (chain.clock.bits_of(chain.data.name) + ord("0")).tobytes()
    frames = [frame for frame in re.split(b"0{%d,}" % kind.start_zeros, bits)[1:] if frame]
    # The last word's final zeros merge with the next start frame, and an end frame need not be a whole word.
    texts = [
        frame[first : first + kind.bits].ljust(kind.bits, b"0")
        for frame in frames[:_FRAMES_READ]
        for first in range(0, min(len(frame), _POSITIONS_READ * kind.bits), kind.bits)
    ]
    words = [int(text, 2) for text in texts if max(text) <= ord("1")]
    # A slow line gives only a run of ones and then a run of zeros in each frame.
    if not any(b"01" in frame for frame in frames) or not words or not kind().is_typical(words):
        return ""
    if sum(len(frame) + 3 * kind.start_zeros for frame in frames) < _MOST * len(bits):
        return ""
    reason = f"{plural(len(frames), 'frame')} of its words, each after {kind.start_zeros} zeros."
    return reason + f" An {kind.late_lookalike} takes the same words." * bool(kind.late_lookalike)


def _commands(chip: CommandChip, chain: Chain) -> str:
    """Most transfers must be valid as a whole, since a first byte alone often looks like a command."""
    device = chain.clock.sample.connect(chip, chain.pins)
    assert device.frames is not None
    ticks = device.frames.ticks
    rows = np.flatnonzero(device.ledger.claimed[APPLIED].contain(ticks))
    words = [word for [word] in device.frames.words(rows[:_FRAMES_READ], [0]) if word is not None]
    if len(rows) < _MOST * len(ticks) or not chip.is_typical(words):
        return ""
    return f"{plural(len(rows), 'transfer')} that begin with its commands, each while a select line is low."


def _bursts(sample: Sample, kind: type[ShiftChip], pins: Pins) -> str:
    frame_clocks, _ = _read_frames(sample, kind(), pins)
    lengths, counts = np.unique(frame_clocks[frame_clocks > 0], return_counts=True)
    fitting = (counts > 1) & (lengths % kind.bits == 0) & (lengths * counts >= _MOST * frame_clocks.sum())
    if not fitting.any():
        return ""
    return f"Bursts of {lengths[fitting][0]:,} clocks with idle periods between them, and no latch line."
