"""An I2C device in a capture."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.i2c import causes as i2c_causes
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.events import ends_busy
from ledtrace.buses.i2c.findings import bus_findings, unanswered
from ledtrace.buses.i2c.glitches import Mending
from ledtrace.buses.i2c.intervals import BlockIntervals
from ledtrace.buses.i2c.ownership import addressed_to, chips_present, settle_addresses, transfers_taken
from ledtrace.buses.i2c.recording import Recording, lasting
from ledtrace.buses.i2c.replay import Replay, Traffic
from ledtrace.buses.i2c.scans import Scans
from ledtrace.buses.i2c.speeds import Speeds
from ledtrace.capture import Mask, Signal
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace.results.sent import Held, Transfers, Writes, hex_byte
from ledtrace.results.timing import Timing
from ledtrace_core.buses.i2c.limits import SPEED
from ledtrace_core.buses.i2c.measures import SLOPES
from ledtrace_core.buses.i2c.segment import doubt_ticks
from ledtrace_core.i2c_chip import I2cChip
from ledtrace_core.limits import Limit
from ledtrace_core.units import plural

_RARE = 50  # one interval in so many


class I2cDevice(Device):
    """`wire` is the bus as recorded, and `bus` what is judged: the same without glitches."""

    chip: I2cChip

    def __init__(self, chip: I2cChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        self.wire, self._mending = self._decode(bench)
        self.bus = self._mending.bus
        self._is_swapped = self._mending.wire is not self.wire
        self.remarks += settle_addresses(chip, self.bus)
        self._scans = Scans(self.bus, chip.own_addresses())
        self._blocks = [BlockIntervals(self.bus, rows, chip.register_in_read) for rows in self.bus.blocks]
        self.owned = addressed_to(chip, self.bus)
        self.addresses = chips_present(self._traffic, self.owned)
        if chip.hears_groups:
            for recording in self.recordings.values():
                self.owned[recording.heard] = True
        if SPEED in chip.options and self._speeds and self._speeds.segments:
            chip.speed = self._speeds.commonest()
            self.remarks.append(self._speeds.remark())
        if self._is_swapped:
            self.remarks.append(i2c_causes.swapped_lines(chip, wiring))
        elif not transfers_taken(self._traffic, self.owned).any():
            self.remarks.append(i2c_causes.no_traffic(self.bus, chip, self._scans.probes))

    def _decode(self, bench: Bench) -> tuple[I2cBus, Mending]:
        capture, timebase, wiring = self.axis.capture, self.axis.timebase, self.wiring
        spike_ticks = timebase.ticks(self.chip.settings["spike"]) if timebase else 0
        is_analog = any(name in capture.analog for name in wiring.values())
        key = (wiring["scl"], wiring["sda"], spike_ticks, self.chip.name if is_analog else None)
        if key not in bench.engines:
            scl, sda = self.lines["scl"], self.lines["sda"]
            wire = judged = I2cBus(scl, sda, spike_ticks, capture.end_tick, doubt_ticks(timebase))
            if i2c_causes.seem_swapped(wire):
                idle = Signal(scl.ticks[:1], np.ones(1, np.uint8))
                judged = I2cBus(idle, idle, 0, capture.end_tick)
            bench.engines[key] = wire, Mending(judged, timebase)
        decoded: tuple[I2cBus, Mending] = bench.engines[key]
        return decoded

    @property
    def positions(self) -> list[int]:
        return list(self.addresses)

    @cached_property
    def _traffic(self) -> Traffic:
        timebase, idle_s = self.axis.timebase, self.chip.idle_s
        idle_ticks = timebase.ticks(idle_s) if timebase and idle_s else None
        suspect = i2c_causes.hidden_starts(self.bus)
        suspect[self._mending.segments()] = True
        return Traffic(self.bus, self.chip, self.lines, idle_ticks, self._scans.probes, suspect)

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
        return Activity.from_logs(int(self.bus.scl.ticks[0]), logs)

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
        return Writes(ticks, positions, registers, values, np.isin(ticks, doubted) if doubted else None)

    @cached_property
    def transfers(self) -> Transfers:
        bus, lines = self.wire, (self.wiring["scl"], self.wiring["sda"])
        owned = self.owned if bus is self.bus else addressed_to(self.chip, bus)
        return Transfers(
            lines, bus.starts, bus.ends, bus.clock_counts, bus.byte_counts > 0, owned, bus.columns
        )

    def traffic(self) -> str:
        return plural(int(transfers_taken(self._traffic, self.owned).sum()), "transfer")

    @cached_property
    def _speeds(self) -> Speeds | None:
        timebase = self.axis.timebase
        return Speeds(self.bus, self.owned, timebase) if timebase and self.chip.follows_clock() else None

    @cached_property
    def _limits_by_mode(self) -> list[dict[str, Limit]]:
        modes = self.chip.limits_by_mode() if self.chip.follows_clock() else ()
        return [{limit.rule: limit for limit in limits} for limits in modes]

    def _bindings(self, limit: Limit) -> list[tuple[Limit, Mask]]:
        """Each form of a rule's limit, with the segments that it binds."""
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
            yield from self._mending.violations(limit, self.owned)

    def remedy(self, limit: Limit, row: Timing) -> str:
        """Runt pulses whose removal mends no transfer are still no matter of the bus speed."""
        is_runt = limit.measure in ("scl-low", "scl-high") and (row.worst_s or 0) <= row.limit_s / 2
        if is_runt and row.violations * _RARE <= row.count and not self._mending.pulses:
            return f"So few and so short, these are runts: look for crosstalk on SCL. {limit.advice}".strip()
        return super().remedy(limit, row)

    def _slopes(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        """Of both lines, in the chip's own transfers: one counts if it ends after the START begins."""
        pins = [self.analog_pins[pin] for pin in ("scl", "sda") if pin in self.analog_pins]
        if not pins or not self.owned.any():
            return
        found = Intervals.joined([pin.slopes(limit.measure == "rise-time") for pin in pins])
        ends = found.starts + found.lengths // found.subticks + 2
        segment = np.searchsorted(self.bus.starts, ends, side="right") - 1
        within = (segment >= 0) & (found.starts <= self.bus.ends[segment])
        for binding, segments in self._bindings(limit):
            yield binding, found.where(within & segments[segment])

    def _find(self) -> Iterator[Occurrences]:
        bus, chip, probes, recordings = self.bus, self.chip, self._scans.probes, self.recordings.values()
        yield from bus_findings(self._mending, chip.ignores_spikes())
        yield from self._mending.findings(chip.limits_in_force(), self.owned)
        yield from group_remarks(self._scans.remarks)
        yield from i2c_causes.shifted_addresses(bus, chip, probes)
        if not chip.outputs:
            yield from unanswered(bus, self.owned & ~probes)
        probed_at = set(bus.starts[probes].tolist())
        yield from group_remarks(
            placed for recording in recordings for placed in recording.remarks if placed[0] not in probed_at
        )
        tick_s = float(self.axis.timebase.tick_s) if self.axis.timebase else 0.0
        yield from lasting((state for recording in recordings for state in recording.states()), tick_s)


DEVICE = I2cDevice
