"""An I2C device in a capture."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.i2c import causes as i2c_causes
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.events import ends_busy
from ledtrace.buses.i2c.findings import line_findings
from ledtrace.buses.i2c.intervals import BlockIntervals
from ledtrace.buses.i2c.ownership import addressed_to, chips_present, settle_addresses, transfers_taken
from ledtrace.buses.i2c.recording import Recording, lasting
from ledtrace.buses.i2c.replay import Replay, Traffic
from ledtrace.buses.i2c.speeds import Speeds
from ledtrace.buses.i2c.traffic import I2cTraffic
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NO_TICKS
from ledtrace.results.activity import Activity
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace.results.ledger import Claim
from ledtrace.results.sent import Held, Transfers, Writes, hex_byte
from ledtrace.results.spans import Spans
from ledtrace_core.buses.i2c.limits import SPEED
from ledtrace_core.buses.i2c.measures import SLOPES, relabelled
from ledtrace_core.buses.i2c.segment import STOP, doubt_ticks
from ledtrace_core.findings import ERROR, WARNING
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.limits import Limit
from ledtrace_core.units import plural

_LOST = {
    "start-hold": "SDA and SCL fall together, so the chips see no START. Let SDA fall first, and then wait.",
    "stop-setup": "SDA and SCL rise together, so the chips see no STOP. Let SCL rise first, and then wait.",
}


class I2cDevice(Device):
    chip: I2cChip
    frame_faults = (
        "bus-timeout",
        "aborted",
        "skipped",
        "address-shift",
        "nack",
    )

    def __init__(self, chip: I2cChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        self._clock_pin, self._data_pin = (pin.key for pin in chip.pins[:2])
        self.bus = self._decode(bench)
        self.remarks += settle_addresses(chip, self.bus)
        self._classes = I2cTraffic(self.bus, chip, self.axis.timebase)
        self._blocks = [BlockIntervals(self.bus, rows, chip.register_in_read) for rows in self.bus.blocks]
        self.owned = addressed_to(chip, self.bus)
        self.addresses = chips_present(self._traffic, self.owned)
        if chip.hears_groups:
            for recording in self.recordings.values():
                self.owned[recording.heard] = True
        if SPEED in chip.options and self._speeds and self._speeds.segments:
            chip.speed = self._speeds.commonest()
            self.remarks.append(self._speeds.remark())
        if not transfers_taken(self._traffic, self.owned).any():
            remark = i2c_causes.no_traffic(self.bus, chip, self._classes.probes, self.axis.capture)
            self.remarks.append(chip.with_pin_labels(remark))

    def _decode(self, bench: Bench) -> I2cBus:
        capture, timebase, wiring = self.axis.capture, self.axis.timebase, self.wiring
        spike_ticks = timebase.ticks(self.chip.settings["spike"]) if timebase else 0
        is_analog = any(name in capture.analog for name in wiring.values())
        framing = self.chip.has_address, self.chip.bit_order == "lsb"
        key = (
            wiring[self._clock_pin],
            wiring[self._data_pin],
            *framing,
            spike_ticks,
            self.chip.inverted,
            self.chip.name if is_analog else None,
        )
        if key not in bench.engines:
            scl, sda = self.lines[self._clock_pin], self.lines[self._data_pin]
            bench.engines[key] = I2cBus(
                scl, sda, spike_ticks, capture.end_tick, doubt_ticks(timebase), *framing
            )
        decoded: I2cBus = bench.engines[key]
        return decoded

    @property
    def positions(self) -> list[int]:
        return list(self.addresses)

    @cached_property
    def _traffic(self) -> Traffic:
        timebase, idle_s = self.axis.timebase, self.chip.idle_s
        idle_ticks = timebase.ticks(idle_s) if timebase and idle_s else None
        return Traffic(self.bus, self.chip, self.lines, idle_ticks, self._classes.probes)

    @cached_property
    def _replays(self) -> dict[int, Replay]:
        return {position: Replay(self._traffic, address) for position, address in self.addresses.items()}

    @property
    def recordings(self) -> dict[int, Recording]:
        """By position."""
        return {position: replay.recording for position, replay in self._replays.items()}

    def _follow_outputs(self) -> Activity:
        logs = [
            log
            for recording in self.recordings.values()
            for log in zip(recording.drive_ticks, recording.drives, strict=True)
        ]
        if self.may_stay_dark():
            # An Activity keeps one of several drives that behave alike. `never-lit` needs the held-off one.
            held = {drive.behaviour(): drive for _, drives in logs for drive in set(drives) if drive.held_off}
            logs = [(ticks, [held.get(each.behaviour(), each) for each in drives]) for ticks, drives in logs]
        return Activity.from_logs(int(self.bus.scl.ticks[0]), logs)

    def may_stay_dark(self) -> bool:
        return not any(drive.mA for each in self.recordings.values() for log in each.drives for drive in log)

    def held(self, position: int, tick: int) -> list[Held]:
        is_final = tick >= self.bus.end_tick + ends_busy(self.bus)
        replay = (
            self._replays[position] if is_final else Replay(self._traffic, self.addresses[position], tick)
        )
        model, chip = replay.model, self.chip
        prefix = f"0x{self.addresses[position]:02X} " if len(self.addresses) > 1 else ""
        return [
            Held(register.name and prefix + name, register.title, value, hex_byte(value), meaning, basis)
            for index, (register, value) in enumerate(zip(chip.registers, model.values, strict=True))
            for name, meaning, basis in [(*chip.describe(index, value), model.basis(index))]
        ]

    @cached_property
    def writes(self) -> Writes | None:
        if not self.chip.registers:
            return None
        parts = [np.insert(each.writes, 1, place, axis=1) for place, each in self.recordings.items()]
        table = np.concatenate([np.empty((0, 4), np.int64), *parts])
        ticks, positions, registers, values = table[np.argsort(table[:, 0], kind="stable")].T
        doubted = [tick for recording in self.recordings.values() for tick in recording.doubted]
        doubtful = np.isin(ticks, doubted) | self._in_doubt().contain(ticks)
        return Writes(ticks, positions, registers, values, doubtful if doubtful.any() else None)

    @cached_property
    def transfers(self) -> Transfers:
        bus, lines = self.bus, (self.wiring[self._clock_pin], self.wiring[self._data_pin])
        return Transfers(
            lines, bus.starts, bus.ends, bus.clock_counts, bus.byte_counts > 0, self.owned, bus.columns
        )

    def traffic(self) -> str:
        return plural(int(transfers_taken(self._traffic, self.owned).sum()), "transfer")

    def inferred(self) -> list[str]:
        speeds = self._speeds.segments if self._speeds and SPEED in self.chip.options else ()
        return super().inferred() + [f"speed={speed}" for speed in speeds]

    @staticmethod
    def inherit(chip: I2cChip, earlier: I2cChip) -> None:
        chip.usual_addresses = earlier.usual_addresses

    def edges(self) -> dict[str, Ticks]:
        return self._classes.edges()

    def claims(self) -> Iterator[Claim]:
        return self._classes.claims(self.owned)

    def boundaries(self) -> Ticks:
        return np.asarray(self.bus.conditions.ticks[self.bus.conditions.kinds == STOP])

    def _in_doubt(self) -> Spans:
        """Only the broken transfers. After them, the models track which registers are uncertain."""
        return self._classes.in_doubt()

    @cached_property
    def _speeds(self) -> Speeds | None:
        timebase = self.axis.timebase
        return Speeds(self.bus, self.owned, timebase) if timebase and self.chip.follows_clock() else None

    @cached_property
    def _limits_by_mode(self) -> list[dict[str, Limit]]:
        modes = self.chip.limits_by_mode() if self.chip.follows_clock() else ()
        return [{limit.rule: limit for limit in limits} for limits in modes]

    def _bindings(self, limit: Limit) -> list[tuple[Limit, Mask]]:
        """Each form of a rule's limit, with the segments that it applies to."""
        forms = [limits[limit.rule] for limits in self._limits_by_mode] or [limit]
        if len({(form.seconds, form.advice) for form in forms}) == 1 or self._speeds is None:
            return [(forms[0], self.owned)]
        bindings: dict[tuple[object, ...], tuple[Limit, Mask]] = {}
        for mode, segments in self._speeds.modes.items():
            key = forms[mode].seconds, forms[mode].advice
            bindings[key] = forms[mode], (segments | bindings[key][1] if key in bindings else segments)
        return list(bindings.values())

    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        name = limit.measure
        if name in SLOPES:
            yield from self._slopes(limit)
        elif logged := [pair for each in self.recordings.values() for pair in each.intervals.get(name, ())]:
            yield limit, Intervals.between(*np.array(sorted(logged), np.int64).T)
        else:
            bindings = self._bindings(limit)
            for block in self._blocks:
                yield from ((binding, block.measure(name, segments)) for binding, segments in bindings)

    @cached_property
    def _lost_conditions(self) -> dict[str, Ticks]:
        return {"start-hold": i2c_causes.lost_starts(self.bus), "stop-setup": i2c_causes.lost_stops(self.bus)}

    def _inferred_parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """A START or STOP with zero hold or setup time is lost, so it is an error under any limit."""
        if len(ticks := self._lost_conditions.get(limit.measure, NO_TICKS)):
            binding = copy.copy(limit)
            binding.severity, binding.backstop = ERROR, None
            binding.advice = relabelled(_LOST[limit.measure], *self.chip.pins[:2])
            yield binding, Intervals.between(ticks, ticks)

    def sporadic_causes(self) -> Iterator[Cause]:
        for rule, ticks in self._lost_conditions.items():
            yield Cause(rule, None, self.ledger.frames_around(ticks, ticks), Spans(ticks, ticks))

    def glitch_severity(self, pin: str, pulses: Spans) -> Iterator[tuple[str, Mask]]:
        """SDA may change freely while SCL is low, and the chips do not see what their spike filter drops."""
        bus = self.bus
        is_seen = (pin == self._clock_pin) | pulses.with_any(bus.conditions.ticks)
        filtered = bus.scl if pin == self._clock_pin else bus.sda
        is_seen &= filtered.levels_at(pulses.starts) == self.lines[pin].levels_at(pulses.starts)
        # Until its address is complete, a transfer may be for any device.
        addressed_at = bus.ends.copy()
        addressed_at[bus.transfers] = bus.byte_ticks[bus.first_byte[bus.transfers]]
        own = Spans.merged(bus.starts[~bus.empty], np.where(self.owned, bus.ends, addressed_at)[~bus.empty])
        is_own = own.overlap(pulses.starts, pulses.ends)
        yield ERROR, is_seen & is_own
        yield WARNING, is_seen & ~is_own

    def _slopes(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """The rise or fall times of both lines in the chip's own transfers, including the START's edge."""
        pins = [
            line
            for pin, line in self.analog_pins.items()
            if pin in {self._clock_pin, self._data_pin}.difference(self.chip.inverted)
        ]
        if not pins or not self.owned.any():
            return
        found = Intervals.joined([pin.slopes(limit.measure == "rise-time") for pin in pins])
        ends = found.starts + found.lengths // found.subticks + 2
        segment = np.searchsorted(self.bus.starts, ends, side="right") - 1
        within = (segment >= 0) & (found.starts <= self.bus.ends[segment])
        for binding, segments in self._bindings(limit):
            yield binding, found.where(within & segments[segment])

    def _with_pin_labels(self, found: Occurrences) -> Occurrences:
        return replace(found, describe=lambda detail: self.chip.with_pin_labels(found.describe(detail)))

    def _find(self) -> Iterator[Occurrences]:
        bus, chip, recordings = self.bus, self.chip, self.recordings.values()
        probed_at = set(self._classes.answered_probes.tolist())
        yield from map(self._with_pin_labels, line_findings(bus, self.axis.timebase, chip.ignores_spikes()))
        yield from map(self._with_pin_labels, self._classes.findings(self.owned))
        yield from i2c_causes.shifted_addresses(bus, chip, self._classes.probes)
        yield from group_remarks(
            placed for each in recordings for placed in each.remarks if placed[0] not in probed_at
        )
        tick_s = float(self.axis.timebase.tick_s) if self.axis.timebase else 0.0
        yield from lasting((state for recording in recordings for state in recording.states()), tick_s)


DEVICE = I2cDevice
