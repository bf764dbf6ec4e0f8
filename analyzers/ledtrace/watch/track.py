"""One device in a stream: its recent edges, and the settings that were inferred from its first traffic."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.capture import Capture, Signal, Ticks
from ledtrace.capture.arrays import NEVER
from ledtrace.capture.axis import Axis, StreamAxis
from ledtrace.results.spans import Spans
from ledtrace.specs.grammar import format_spec
from ledtrace.specs.wiring import Wired
from ledtrace.watch.cuts import Cuts
from ledtrace.watch.edges import Lines, alternating, edges_between, only_within
from ledtrace.watch.lead_in import has_memory, shorten
from ledtrace.watch.sizes import WindowSizes
from ledtrace_core.chip import Chip
from ledtrace_core.traffic import APPLIED


class EdgeBuffer:
    """Some lines, to which edges are appended. Every line starts on tick 0."""

    def __init__(self, lines: Lines) -> None:
        self._first_levels = {name: int(line.levels[0]) for name, line in lines.items()}
        self._parts = {name: [line.ticks] for name, line in lines.items()}
        self.new_edges = 0  # since the last call of `lines`

    def append(self, name: str, ticks: Ticks) -> None:
        if name in self._parts:
            self._parts[name].append(ticks)
            self.new_edges += len(ticks)

    def lines(self) -> dict[str, Signal]:
        for parts in self._parts.values():
            parts[:] = [np.concatenate(parts)] if parts[1:] else parts
        self.new_edges = 0
        return {name: alternating(parts[0], self._first_levels[name]) for name, parts in self._parts.items()}


@dataclass(frozen=True)
class Window:
    """A device, decoded with its context. Its axis reports only the window itself.

    A provisional window has no place to cut yet, so its traffic will be judged again.
    """

    device: Device
    is_provisional: bool = False


class Track:
    def __init__(
        self, chip: Chip, wired: Wired, lines: Lines, sizes: WindowSizes, most_edges: int, longest_chain: int
    ) -> None:
        self.chip, self.wired, self.sizes = chip, wired, sizes
        # Noise on a clocked bus decodes as many short frames, which take more memory than a strip's bits.
        most_edges //= sum(not pin.optional for pin in chip.pins)
        self.most_edges, self._longest_chain = most_edges, longest_chain
        self.buffer = EdgeBuffer({name: lines[name] for name in wired.pins.values()})
        self.chain = chip.chain
        self.cut = 0  # all traffic before this tick has been judged
        self.kept_edges = 0  # those that are decoded again with the next window
        self.window_edges = most_edges // 2  # with this many new edges, the next window is due
        self.lost_state_at: int | None = None
        self._inherit: Callable[[Chip], None] | None = None
        self._horizon = 0
        self._start = 0  # from this tick on, the buffer has every edge

    @property
    def spec(self) -> str:
        """The device with its pins and chain length, as `check` needs it for a short capture."""
        chain = {"chain": str(self.chain)} if self.chain else {}
        return format_spec(self.chip.id, {**self.chip.given, **self.wired.pins, **chain})

    def decode(self, capture: Capture, with_notices: bool = False) -> Device:
        chip = type(self.chip)(self.chip.given)
        chip.name = self.chip.name
        if self._inherit:
            self._inherit(chip)
        bench = Bench(Axis(capture), self._longest_chain, skips_costly_notices=not with_notices)
        device = bench.connect(chip, self.wired.pins)
        device.remarks[:0], device.may_be_gated = self.wired.remarks, self.wired.may_be_gated
        return device

    def open(self, stream: Capture, with_notices: bool) -> tuple[Device, Cuts]:
        """Decode the buffer. `stream` gives the time axis."""
        device = self.decode(replace(stream, signals=self.buffer.lines()), with_notices)
        return device, Cuts(device, self.sizes, self.most_edges)

    def next_window(self, device: Device, cuts: Cuts) -> Window | None:
        is_learning = bool(self.chip.bits) and not self.chain
        cut = self.cut
        if not is_learning or len(cuts.places) >= self.sizes.learning_frames or cuts.is_full(self.cut, 0.75):
            cut = cuts.next_cut(self.cut)
        if cut > self.cut:
            horizon = max(self._horizon, (cut + cuts.end + 1) // 2)
            device.axis = self._axis(device, cut, horizon)
            self.cut, self._horizon = cut, horizon
            if len(device.ledger.claimed[APPLIED]):
                self.chain, self._inherit = device.chip.chain, partial(device.inherit, earlier=device.chip)
            return Window(device)
        if cuts.latest - self.cut > cuts.patience:
            device.axis = self._axis(device, cuts.latest, cuts.end)
            return Window(device, is_provisional=True)
        return None

    def last_window(self, device: Device) -> Window:
        device.axis = self._axis(device, None, NEVER)
        self.chain = device.chip.chain
        return Window(device)

    def _axis(self, device: Device, stop: int | None, horizon: int) -> StreamAxis:
        capture = device.axis.capture
        tick_s = capture.tick_s or Fraction(0)
        to_s = None if stop is None else (stop - 1) * tick_s
        return StreamAxis(capture, self.cut * tick_s, to_s, self._horizon, horizon)

    def discard(self, device: Device, cuts: Cuts, needed_from: int) -> None:
        """Drop the edges that the next window does not need. Its outputs must be right from `needed_from`."""
        capture, lines = device.axis.capture, device.axis.capture.signals
        needed_from = min(self.cut, needed_from)
        start = cuts.context_start(needed_from)
        dropped = edges_between(lines.values(), self._start, start)
        # Checking the state costs a second decoding, so wait until that pays.
        if dropped > self.sizes.context_edges * has_memory(device):
            kept, is_exact = shorten(
                device,
                lines,
                start,
                needed_from,
                cuts.most_edges // 2,
                # Once the state is lost, as on a noisy line, checking it again only costs time.
                None
                if self.lost_state_at
                else lambda kept: self.decode(replace(capture, signals=dict(kept))),
            )
            lines, self._start = dict(kept), start
            if not is_exact and self.lost_state_at is None:
                self.lost_state_at = self.cut
        lines = self._trim_optional_pins(lines, needed_from)
        self.buffer = EdgeBuffer(lines)
        self.window_edges = cuts.most_edges // 2
        self.kept_edges = sum(line.edge_count for line in lines.values())

    def _trim_optional_pins(self, lines: Lines, needed_from: int) -> dict[str, Signal]:
        """Such a pin may toggle for hours after the last frame, as an enable pin does under PWM."""
        lines = dict(lines)
        optional = {pin.key for pin in self.chip.pins if pin.optional}
        for name in (name for pin, name in self.wired.pins.items() if pin in optional):
            first = int(np.searchsorted(lines[name].ticks, needed_from)) - self.most_edges // 8
            if first > 0:
                lines[name] = only_within(lines[name], Spans(lines[name].ticks[[first]], np.array([NEVER])))
        return lines
