"""Finds the clock, data and latch lines of shift chains."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ledtrace.buses.candidates import Suggestion, together
from ledtrace.buses.shift.engine import ShiftBus
from ledtrace.capture import Capture, Signal
from ledtrace.capture.arrays import Indices, edges, edges_to, with_pull
from ledtrace.capture.axis import Axis
from ledtrace.specs.registry import built_in_chips
from ledtrace.specs.wiring import usual_channels
from ledtrace_core.chips.shift_chain import ShiftChain
from ledtrace_core.levels import HIGH, LOW, UNKNOWN
from ledtrace_core.shift_chip import ShiftChip

_SHORTEST_FRAME = 8
_LEAST_REGULAR_SHARE = 0.6
_LEAST_STEADY_SHARE = 0.9


def find_shift_chains(sample: Capture, names: Sequence[str]) -> list[Suggestion]:
    lines = {name: with_pull(sample.signals[name], UNKNOWN) for name in names}
    suggestions = []
    for found in list(_by_datasheet_names(lines)):
        if all(name in lines for name in found.given.values()):
            suggestions.append(found)
            lines = {name: line for name, line in lines.items() if name not in found.given.values()}
    if not suggestions and (unnamed := _by_traffic(sample, lines)):
        suggestions.append(unnamed)
    return suggestions


def _shift_chips() -> list[type[ShiftChip]]:
    return [kind for kind in built_in_chips().values() if issubclass(kind, ShiftChip) and kind.outputs]


def _by_datasheet_names(lines: dict[str, Signal]) -> Iterator[Suggestion]:
    """Of two chips with the same pin names, one that finds its codes valid comes first."""
    by_label = {name.rpartition(".")[2].upper(): name for name in reversed(lines)}
    fitting = []
    for kind in _shift_chips():
        labels = {pin.key: pin.label for pin in kind.pins if not pin.optional}
        if by_label.keys() >= set(labels.values()):
            pins = {key: by_label[label] for key, label in labels.items()}
            fitting.append(
                (_valid_share(kind(), {key: lines[name] for key, name in pins.items()}), kind, pins)
            )
    for _, kind, pins in sorted(fitting, key=lambda each: -each[0]):
        alike = [other.id for _, other, same in fitting if same == pins and other is not kind]
        reason = "The signals bear its datasheet's pin names" + (
            f", as they do those of {', '.join(alike)}." if alike else "."
        )
        yield Suggestion(kind.id, pins, reason)


def _valid_share(chip: ShiftChip, lines: dict[str, Signal]) -> float:
    """Of the first frames' distinct words, those with defined codes only; a half if every code is defined."""
    if type(chip).code_fault is ShiftChip.code_fault:
        return 0.5
    bus = ShiftBus(chip, lines)
    words, known = bus.words(bus.frames[:100], np.arange(min(bus.chain, 100)))
    telling = set(words[known].tolist()) - {0, (1 << chip.bits) - 1}
    faulty = sum(
        any(chip.code_fault(output, output.code(word)) for output in chip.outputs) for word in telling
    )
    return 1 - faulty / max(1, len(telling))


def _by_traffic(sample: Capture, lines: dict[str, Signal]) -> Suggestion | None:
    for clk in sorted(lines, key=lambda name: (not _named_as("clk", name, sample), -lines[name].edge_count)):
        others = {name: line for name, line in lines.items() if name != clk}
        if found := _with_latch(sample, clk, lines[clk], others) or _with_rests(
            sample, clk, lines[clk], others
        ):
            return found
    return None


def _with_latch(sample: Capture, clk: str, clock: Signal, others: dict[str, Signal]) -> Suggestion | None:
    lengths = {}
    for name, line in others.items():
        cut_clock, latch = together(clock, line)
        clocks = np.searchsorted(edges_to(cut_clock, HIGH), edges_to(latch, HIGH), side="right")
        if length := _usual_length(np.diff(clocks, prepend=0), cut_clock):
            lengths[name] = length
    # Lines that count the frames, such as a display's row address, are regular too, but slower.
    latches = _named_first(
        "latch", [name for name in lengths if lengths[name] == min(lengths.values())], sample
    )
    data = _data_lines(sample, clock, {name: line for name, line in others.items() if name not in lengths})
    if not latches or not data:
        return None
    bits, (data_name, edge) = lengths[latches[0]], next(iter(data.items()))
    given = {"clk": clk, "data": data_name, "latch": latches[0], "bits": str(bits)}
    fitting = [
        kind.id
        for kind in _shift_chips()
        if bits % kind.bits == 0 and kind().edge == edge and kind.latch_idle_s is None
    ]
    reason = f"A latch follows every {bits} clocks, read on the {edge} edge."
    reason += f" That would suit {', '.join(fitting)}." if fitting else ""
    reason += _rivals("latch", latches) + _rivals("data", list(data))
    return Suggestion(ShiftChain.id, given | ({"edge": edge} if edge != ShiftChain.edge else {}), reason)


def _with_rests(sample: Capture, clk: str, clock: Signal, others: dict[str, Signal]) -> Suggestion | None:
    timebase = Axis(sample).timebase
    for kind in _shift_chips():
        if kind.latch_idle_s is None or timebase is None:
            continue
        bus = ShiftBus(kind(), {"clk": clock, "data": clock}, math.ceil(kind.latch_idle_s / timebase.tick_s))
        bits = _usual_length(bus.frame_clocks, clock)
        if not bits or bits % kind.bits or len(bus.frames) < 2:
            continue
        if data := [
            name for name, edge in _data_lines(sample, clock, others).items() if edge == bus.chip.edge
        ]:
            reason = f"Bursts of {bits} clocks with rests between them, and no latch line." + _rivals(
                "data", data
            )
            return Suggestion(kind.id, {"clk": clk, "data": data[0]}, reason)
    return None


def _usual_length(frame_clocks: Indices, clock: Signal) -> int:
    """The length that frames with most of the clock's edges have, or 0."""
    lengths, counts = np.unique(frame_clocks[frame_clocks >= _SHORTEST_FRAME], return_counts=True)
    if not len(lengths):
        return 0
    usual = int(np.argmax(lengths * counts))
    length, count = int(lengths[usual]), int(counts[usual])
    is_usual = 2 * length * count >= _LEAST_REGULAR_SHARE * clock.edge_count
    return length if is_usual and (count > 1 or (len(frame_clocks) == 1 and length % 8 == 0)) else 0


def _data_lines(sample: Capture, clock: Signal, others: dict[str, Signal]) -> dict[str, str]:
    """The lines that change in step with the clock and in one phase of it, and the edge that reads each."""
    found = {}
    for name in _named_first("data", list(others), sample):
        cut_clock, line = together(clock, others[name])
        changes = edges(line)
        next_edge = np.searchsorted(cut_clock.ticks, changes, side="right")
        amid = (next_edge > 1) & (next_edge < len(cut_clock.ticks))
        phases = np.diff(cut_clock.ticks)
        # Between frames, data may change at any time.
        amid[amid] = phases[next_edge[amid] - 1] <= 4 * np.median(phases[1:] if len(phases) > 1 else phases)
        if not amid.any() or len(changes) > cut_clock.edge_count:
            continue
        low_share = float(np.mean(cut_clock.levels[next_edge[amid] - 1] == LOW))
        if max(low_share, 1 - low_share) >= _LEAST_STEADY_SHARE:
            found[name] = "rising" if low_share > 0.5 else "falling"
        elif _named_as("data", name, sample):
            found[name] = ShiftChain.edge
    return found


def _named_as(pin_key: str, name: str, sample: Capture) -> bool:
    pin = next(pin for pin in ShiftChain.pins if pin.key == pin_key)
    return any(channel.name == name for channel in usual_channels(pin, sample.channels))


def _named_first(pin_key: str, names: list[str], sample: Capture) -> list[str]:
    return sorted(names, key=lambda name: not _named_as(pin_key, name, sample))


def _rivals(pin_key: str, names: list[str]) -> str:
    return f" Cannot tell whether {pin_key} is {' or '.join(names)}." if names[1:] else ""
