"""The interface of a device in a capture, which is the same for every bus."""

import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from ledtrace.buses import ratings
from ledtrace.capture import Capture, Mask, Signal, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, inverted, with_pull
from ledtrace.capture.axis import Axis
from ledtrace.results.activity import Activity
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.ledger import Claim, Ledger
from ledtrace.results.sent import Frames, Held, Transfers, Writes
from ledtrace.results.spans import EVERYWHERE, NOWHERE, Spans
from ledtrace.results.timing import Timing
from ledtrace.results.timing_places import Places
from ledtrace.results.timing_row import RuleTally
from ledtrace_core.chip import Chip, Output
from ledtrace_core.drive import Drive
from ledtrace_core.errors import SpecError
from ledtrace_core.findings import NOTICE, WARNING, Remark
from ledtrace_core.limits import Limit
from ledtrace_core.traffic import APPLIED, MALFORMED, OTHER

if TYPE_CHECKING:
    from ledtrace.buses.analog_pins import AnalogPin


@dataclass(frozen=True, eq=False)
class Bench:
    """What the devices of one capture share."""

    axis: Axis
    longest_chain: int
    # Devices that see the same lines in the same way share one engine.
    engines: dict[tuple[object, ...], Any] = field(default_factory=dict)
    skips_costly_notices: bool = False  # `watch` does not need them again for every window

    def connect(self, chip: Chip, wiring: Mapping[str, str]) -> "Device":
        """A bus is loaded when a chip needs it, to keep start-up short."""
        kind: type[Device] = importlib.import_module(f"{__package__}.{chip.bus}.device").DEVICE
        return kind(chip, wiring, self)

    def refuse_long_chain(self, chain: int) -> None:
        if chain > self.longest_chain:
            raise SpecError(
                f"{self.axis.capture.name}: a chain of {chain:,} chips exceeds the limit of "
                f"{self.longest_chain:,}. If it is real, set --limit chain={chain}."
            )


_RARE = 50  # violations are rare if at most one interval in this many has one


def simulator_hint(capture: Capture) -> str:
    """A hint for a simulated clock that never toggles."""
    if capture.rate_source != "simulation":
        return ""
    return " If this is a simavr trace: simavr does not toggle the pins of hardware SPI and I2C."


class Device(ABC):
    # The rules for a faulty frame or transfer. Within one frame, each explains those listed after it.
    frame_faults: Sequence[str] = ()

    def __init__(self, chip: Chip, wiring: Mapping[str, str], bench: Bench) -> None:
        self.chip = chip
        self.name = chip.name
        self.wiring = wiring  # the signal on each pin
        self.bench, self.axis = bench, bench.axis
        self.remarks: list[Remark] = list(chip.remarks)  # findings that have no place in time
        self.analog_pins: dict[str, AnalogPin] = {}  # those that were captured as voltages
        self.lines: dict[str, Signal] = {}
        for pin in (pin for pin in chip.pins if pin.key in wiring):
            line = self._line(pin.key)
            self.lines[pin.key] = with_pull(
                inverted(line) if pin.key in chip.inverted else line, pin.floats_to
            )
        self.may_be_gated = False  # a line that it does not use may be its enable pin

    def _line(self, pin: str) -> Signal:
        capture, name = self.axis.capture, self.wiring[pin]
        if name in capture.signals:
            return capture.signals[name]
        from ledtrace.buses.analog_pins import AnalogPin

        analog = AnalogPin(self.chip, name, self.axis)
        if pin not in self.chip.inverted:  # behind an inverter, the chip sees another voltage
            self.remarks += analog.remarks
        if clock := self.analog_pins.get(self.chip.pins[0].key):
            analog.join_edges_with(clock)
        self.analog_pins[pin] = analog
        return analog.line

    # What it was sent. Each of these is None if the bus or the chip has no such thing.

    @cached_property
    def frames(self) -> Frames | None:
        return None

    @cached_property
    def writes(self) -> Writes | None:
        return None

    @cached_property
    def transfers(self) -> Transfers | None:
        return None

    @abstractmethod
    def traffic(self) -> str:
        """How much was sent to it, in words."""

    @abstractmethod
    def edges(self) -> dict[str, Ticks]:
        """For each pin, the edges that must be accounted for."""

    @abstractmethod
    def claims(self) -> Iterator[Claim]:
        """The traffic that is positively identified. The ledger finds the unexplained rest."""

    @abstractmethod
    def boundaries(self) -> Ticks:
        """The ends of its frames or transfers, well formed or not."""

    @cached_property
    def ledger(self) -> Ledger:
        malformed = [NO_TICKS]
        for group in self.bus_findings:
            if group.rule in MALFORMED and group.severity != NOTICE:
                malformed.append(group.ticks)
        ticks = np.sort(np.concatenate(malformed))
        claims = (
            (kind, spans[~spans.with_any(ticks)] if kind in (APPLIED, OTHER) else spans)
            for kind, spans in self.claims()
        )
        return Ledger(self.edges(), claims, self.boundaries())

    # What its outputs did.

    @property
    @abstractmethod
    def positions(self) -> Sequence[int]: ...

    @cached_property
    def modelled(self) -> Activity:
        """The outputs as the model gives them, which is also what a PulseView decoder shows."""
        return self._follow_outputs()

    @cached_property
    def activity(self) -> Activity:
        """The same, but assumed where unexplained traffic or an unknown enable pin may change them."""
        activity = self._corrected().replaced(self._in_doubt(), Drive.assumed)
        gated = EVERYWHERE if self.may_be_gated else NOWHERE
        return activity.replaced(gated, lambda drive: drive.assumed() if drive.mA else drive)

    def may_stay_dark(self) -> bool:
        """Whether `never-lit` needs to be checked, which takes computing every output.

        It is False if an LED is known to light, or if nothing but dark data can keep the LEDs off.
        """
        return True

    def _corrected(self) -> Activity:
        """The outputs, with the corrections that depend on later traffic."""
        return self.modelled

    def _in_doubt(self) -> Spans:
        """When the outputs are uncertain: by default, from unexplained traffic to the next applied frame."""
        runs = self.ledger.runs
        ends = self.ledger.next_applied(runs.ends)
        return Spans.merged(runs.starts, ends - (ends < NEVER))

    @abstractmethod
    def _follow_outputs(self) -> Activity: ...

    @abstractmethod
    def held(self, position: int, tick: int) -> list[Held]:
        """One chip's registers in their order, or else its word, as they stand after a tick."""

    def output_at(self, column: int) -> tuple[int, Output]:
        """The position and the output of a column of `activity`."""
        chip, output = divmod(column, len(self.chip.outputs))
        return self.positions[chip], self.chip.outputs[output]

    def label(self, position: int) -> str:
        return f"{self.name}[{position}]" if len(self.positions) > 1 else self.name

    def describe_wiring(self) -> str:
        absent = [gate.pin for gate in self.chip.gates if gate.pin not in self.wiring]
        wired = " ".join(f"{pin}={name}" for pin, name in self.wiring.items())
        return wired + "".join(
            f"; {pin}=none"
            if pin in self.chip.signal_names
            else f"; {pin.upper()} not captured, assumed enabled"
            for pin in absent
        )

    def inferred(self) -> list[str]:
        """The settings that come from the capture or from a default, and not from the user."""
        found = [pin for pin in self.wiring if pin not in self.chip.signal_names]
        settings = []
        if len(found) == len(self.wiring) > 1:
            settings.append("the pins")
        elif found:
            settings.append(f"the pin for {', '.join(found)}")
        if any(remark.rule == "chain" for remark in self.remarks):
            settings.append(f"chain={self.chip.chain}")
        return settings

    @staticmethod
    def inherit(chip: Any, earlier: Any) -> None:
        """Set up a new chip with what was inferred for `earlier`, in an earlier window of the same stream."""
        if earlier.chain:  # it stays out of `given`, because the rules trust an inferred length less
            chip.chain = chip.settings["chain"] = earlier.chain

    # Timing checks.

    @abstractmethod
    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """All the intervals of a rule, each once, with the limit that applies to them.

        A bus may give several parts: for limits that differ between transfers, and to keep few intervals in
        memory at a time. The parts of one limit come in time order.
        """

    def _inferred_parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """Intervals that can be identified only from the traffic after them."""
        yield from ()

    def reported_parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """The parts, limited to the reported window. Analog pins give times between samples."""
        if self.axis.timebase is None:
            return
        for binding, found in chain(self.parts(limit), self._inferred_parts(limit)):
            found = found.where(self.axis.reports(found.starts, found.lengths))
            yield binding, self._between_crossings(binding, found)

    def _between_crossings(self, limit: Limit, found: Intervals) -> Intervals:
        pins = [pin for pin in self.chip.measures[limit.measure].pins if pin in self.lines]
        if found.blur or not self.analog_pins.keys() & pins:
            return found
        from ledtrace.buses.analog_pins import between_crossings

        return between_crossings(
            found, [self.analog_pins.get(pin, self.lines[pin]) for pin in pins], self.axis
        )

    def intervals(self, limit: Limit) -> Intervals:
        """All of a rule's reported intervals at once, whichever limit applies to them."""
        return Intervals.joined([found for _, found in self.reported_parts(limit)])

    def judge(
        self,
        limit: Limit,
        keep: Callable[[Ticks], Mask] | None = None,
        tighten: Callable[[Limit], Limit] | None = None,
        skip: Spans = NOWHERE,
    ) -> Timing:
        """One rule's verdict. `keep` picks intervals by their starts, and `tighten` moves each limit.

        The intervals that overlap `skip` are left out.
        """
        tighten = tighten or (lambda limit: limit)
        tally = RuleTally(self.chip, tighten(limit), self.axis)
        for binding, found in self.reported_parts(limit):
            found = found.where(~skip.overlap(found.starts, found.ends) if len(skip) else None)
            tally.add(tighten(binding), found.where(None if keep is None else keep(found.starts)))
        return tally.row(self.remedy)

    def remedy(self, limit: Limit, row: Timing) -> str:
        """The advice for a violated limit. A bus may override it with more specific advice."""
        measure, is_rare = self.chip.measures[limit.measure], row.violations * _RARE <= row.count
        if (
            is_rare
            and limit.sign > 0
            and measure.pins == (self.chip.pins[0].key,)
            and (row.worst_s or 0) <= row.limit_s / 2
        ):
            advice = "Only a few are so short, so the clock rate is not the cause. Look for crosstalk."
            return f"{advice} {limit.advice}".strip()
        return limit.advice or measure.remedy

    @cached_property
    def busy_ticks(self) -> Ticks:
        """An even sample of the edges of its busiest line, which shows where the traffic is."""
        places = Places()
        places.add(max((line.ticks[1:] for line in self.lines.values()), key=len))
        return places.ticks

    def occurrences(self) -> list[Occurrences]:
        """The findings that have a time, within the reported window."""
        found = list(self.bus_findings)
        if self.chip.may_exceed():
            found += ratings.over_currents(self.chip, self.positions, self.modelled)
        found = [group for group in found if len(group.ticks)]
        return [group.inside(self.axis) for group in found] if self.axis.restricted else found

    @cached_property
    def bus_findings(self) -> list[Occurrences]:
        return [group for group in self._find() if len(group.ticks)]

    @abstractmethod
    def _find(self) -> Iterator[Occurrences]: ...

    # What a diagnosis asks of each bus, when something is wrong.

    def capture_causes(self) -> Iterator[Cause]:
        yield from ()

    def wiring_causes(self) -> Iterator[Cause]:
        yield from ()

    def systematic_causes(self, rows: Mapping[str, Timing]) -> Iterator[Cause]:
        """`rows` are the violated timing rules."""
        yield from ()

    def sporadic_causes(self) -> Iterator[Cause]:
        yield from ()

    def glitch_severity(self, pin: str, pulses: Spans) -> Iterator[tuple[str, Mask]]:
        """Which of these narrow pulses can do harm, by severity."""
        yield WARNING, np.ones(len(pulses), np.bool_)
