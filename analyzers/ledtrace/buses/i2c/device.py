"""An I2C device in a capture."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.i2c import causes as i2c_causes
from ledtrace.buses.i2c.engine import I2cBus
from ledtrace.buses.i2c.findings import bus_findings
from ledtrace.buses.i2c.intervals import I2cIntervals
from ledtrace.buses.i2c.replay import Recording, replay
from ledtrace.capture import Mask
from ledtrace.capture.arrays import NEVER
from ledtrace.results.activity import Activity
from ledtrace.results.findings import Occurrences, group_remarks
from ledtrace.results.intervals import Intervals
from ledtrace.results.sent import UNREADABLE, Held, Transfers, Writes, hex_byte
from ledtrace_core.buses.i2c import findings as i2c_remarks
from ledtrace_core.findings import NOTICE, Remark
from ledtrace_core.i2c_chip import I2cChip, I2cModel, Log
from ledtrace_core.units import plural


class I2cDevice(Device):
    chip: I2cChip

    def __init__(self, chip: I2cChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        axis, buses = bench.axis, bench.engines
        spike_ticks = axis.timebase.ticks(chip.settings["spike"]) if axis.timebase else 0
        is_analog = any(name in axis.capture.analog for name in wiring.values())
        key = (wiring["scl"], wiring["sda"], spike_ticks, chip.name if is_analog else None)
        if key not in buses:
            buses[key] = I2cBus(self.lines["scl"], self.lines["sda"], spike_ticks, axis.capture.end_tick)
        self.bus: I2cBus = buses[key]
        self.owned = self._owned_segments()
        self.own_transfers = self.bus.transfers[self.owned[self.bus.transfers]]
        self._intervals = I2cIntervals(self.bus, self.owned, chip.register_in_read)
        self._measure_clock()
        if swapped := i2c_causes.swapped_lines(self.bus, wiring["scl"], wiring["sda"]):
            self.remarks.append(swapped)
        if not len(self.own_transfers):
            self.remarks.append(i2c_causes.no_traffic(self.bus, chip))

    def _owned_segments(self) -> Mask:
        owned = np.zeros(len(self.bus.starts), np.bool_)
        for ten_bit in (False, True):
            of_kind = self.bus.ten_bit == ten_bit
            heard = np.flatnonzero(np.bincount(self.bus.addresses[of_kind] + 1)) - 1
            own = [
                each for each in heard.tolist() if self.chip.answers_to(None if each < 0 else each, ten_bit)
            ]
            owned |= of_kind & np.isin(self.bus.addresses, own)
        return owned

    def _measure_clock(self) -> None:
        timebase = self.axis.timebase
        if timebase is None or not self.chip.follows_clock():
            return
        periods = self._intervals.measure("scl-period").lengths
        if len(periods):
            median = int(np.partition(periods, len(periods) // 2)[len(periods) // 2])
            self.remarks.append(self.chip.clock_measured(median * timebase.tick_s, timebase.resolution_s))

    @cached_property
    def addresses(self) -> dict[int, int]:
        """By position: the chip's one address, or those of its range that appear."""
        if not self.chip.outputs:
            return {}
        own = self.chip.own_addresses()
        present = (
            own
            if len(own) == 1
            else np.flatnonzero(np.bincount(self.bus.addresses[self.own_transfers])).tolist()
        )
        return {self.chip.position(address): address for address in present}

    @property
    def positions(self) -> list[int]:
        return list(self.addresses)

    @cached_property
    def recordings(self) -> dict[int, Recording]:
        """By position."""
        recordings = {position: Recording() for position in self.addresses}
        for position, recording in recordings.items():
            self._replay(position, recording, NEVER)
        return recordings

    def model_at(self, position: int, tick: int = NEVER) -> I2cModel:
        """The chip's registers as they stand after a tick."""
        return self._replay(position, Log(), tick)

    def _replay(self, position: int, log: Log, until: int) -> I2cModel:
        timebase, idle_s = self.axis.timebase, self.chip.idle_s
        idle_ticks = timebase.ticks(idle_s) if timebase and idle_s else None
        return replay(self.bus, self.chip, self.addresses[position], log, idle_ticks, until)

    def _follow_outputs(self) -> Activity:
        logs = [
            (recording.drive_ticks[output], recording.drives[output])
            for recording in self.recordings.values()
            for output in range(len(self.chip.outputs))
        ]
        return Activity.from_logs(int(self.bus.scl.ticks[0]), logs)

    def held(self, position: int, tick: int) -> list[Held]:
        model, chip = self.model_at(position, tick), self.chip
        prefix = f"0x{self.addresses[position]:02X} " if len(self.addresses) > 1 else ""
        return [
            Held(prefix + name, register.title, value, hex_byte(value), meaning, model.basis(index))
            for index, (register, value) in enumerate(zip(chip.registers, model.values, strict=True))
            for name, meaning in [chip.describe(index, value)]
        ]

    @cached_property
    def writes(self) -> Writes | None:
        if not self.chip.registers:
            return None
        rows = [
            (tick, position, register, UNREADABLE if value is None else value)
            for position, recording in self.recordings.items()
            for tick, register, value in recording.writes
        ]
        table = np.array(rows, np.int64).reshape(-1, 4)
        return Writes(*table[np.argsort(table[:, 0], kind="stable")].T)

    @cached_property
    def transfers(self) -> Transfers:
        bus, lines = self.bus, (self.wiring["scl"], self.wiring["sda"])
        return Transfers(
            lines, bus.starts, bus.ends, bus.clock_counts, bus.byte_counts > 0, self.owned, bus.columns
        )

    def traffic(self) -> str:
        return plural(len(self.own_transfers), "transfer")

    def _measure(self, name: str) -> Intervals:
        if name in ("rise-time", "fall-time"):
            return self._slopes(rising=name == "rise-time")
        logged = [
            pair for recording in self.recordings.values() for pair in recording.intervals.get(name, ())
        ]
        if logged:
            return Intervals.between(*np.array(sorted(logged), np.int64).T)
        return self._intervals.measure(name)

    def _slopes(self, rising: bool) -> Intervals:
        """Of both lines, in the chip's own transfers: one counts if it ends after the START begins."""
        analog = self.axis.capture.analog
        pins = [pin for pin in ("scl", "sda") if self.wiring[pin] in analog]
        if not pins or not self.owned.any():
            return Intervals.joined([])
        from ledtrace.buses.analog_pins import slopes

        found = Intervals.joined([slopes(analog[self.wiring[pin]], self.lines[pin], rising) for pin in pins])
        ends = found.starts + found.lengths // found.subticks + 2
        segment = np.searchsorted(self.bus.starts, ends, side="right") - 1
        return found.where((segment >= 0) & self.owned[segment] & (found.starts <= self.bus.ends[segment]))

    def _find(self) -> Iterator[Occurrences]:
        yield from bus_findings(self.bus, self.axis)
        yield from i2c_causes.shifted_addresses(self.bus, self.chip)
        if not self.chip.outputs:
            # Without a model a NACK may be meant: that is how a busy EEPROM is polled.
            refused = self.own_transfers[
                (self.bus.address_acks[self.own_transfers] == 0)
                & (self.bus.addresses[self.own_transfers] >= 0)
            ]
            yield Occurrences(
                self.bus.starts[refused],
                self.bus.addresses[refused],
                lambda address: i2c_remarks.address_nack(address, NOTICE),
            )
        recordings = self.recordings.values()
        yield from group_remarks(placed for recording in recordings for placed in recording.remarks)
        yield from group_remarks(
            placed for recording in recordings for placed in self._drive_faults(recording)
        )

    def _drive_faults(self, recording: Recording) -> Iterator[tuple[int, Remark]]:
        """A pattern's fault counts once it has run for a period: drivers pass through odd states in setup."""
        timebase = self.axis.timebase
        tick_s = float(timebase.tick_s) if timebase else 0.0
        for output, drives in recording.drives.items():
            ticks, name = recording.drive_ticks[output], self.chip.outputs[output].name
            for start, end, drive in zip(ticks, [*ticks[1:], NEVER], drives, strict=True):
                pattern = drive.pattern
                lasts = pattern is not None and (end == NEVER or (end - start) * tick_s >= pattern.period_s)
                if lasts and pattern and (fault := pattern.remark()):
                    yield start, Remark(fault.rule, fault.severity, f"{name}: {fault.message}")


DEVICE = I2cDevice
