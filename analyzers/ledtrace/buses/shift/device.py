"""A chain of shift chips in a capture."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ledtrace.buses.device import Bench, Device
from ledtrace.buses.shift.blanking import with_restarts
from ledtrace.buses.shift.codes import FROM_BIT_ORDER, undefined_codes, wrong_bit_order
from ledtrace.buses.shift.cover import LATCH_SHOWS
from ledtrace.buses.shift.engine import bus_for, without_power_up
from ledtrace.buses.shift.findings import chain_out, no_traffic, race_findings, unknown_levels, unread_data
from ledtrace.buses.shift.intervals import ShiftIntervals
from ledtrace.buses.shift.latch_pin import LatchPin
from ledtrace.buses.shift.register_file import RegisterFile
from ledtrace.buses.shift.rest import Rest
from ledtrace.buses.words import LatchedWords, held_word
from ledtrace.capture import Mask, Ticks
from ledtrace.capture.arrays import NEVER, NO_TICKS, distinct, edges_to
from ledtrace.results.activity import Activity, Choices, Palette, row_blocks
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Occurrences
from ledtrace.results.intervals import Intervals
from ledtrace.results.ledger import UNREAD, Claim
from ledtrace.results.sent import Frames, Held, Writes
from ledtrace.results.spans import Spans
from ledtrace.results.timing import Timing
from ledtrace_core.buses.shift import findings as shift_remarks
from ledtrace_core.drive import ASSUMED, SEEN, Drive
from ledtrace_core.findings import NOTICE, WARNING, Remark
from ledtrace_core.limits import Limit
from ledtrace_core.shift_chip import CommandChip, RegisterChip, ShiftChip
from ledtrace_core.traffic import BENIGN, OTHER
from ledtrace_core.units import format_quantity, plural


class ShiftDevice(Device):
    chip: ShiftChip
    frame_faults = (
        "mode-switch",
        "frame-length",
        "unlatched",
        "empty-latch",
        "fixed-bits",
        "command",
        "overrun",
    )

    def __init__(self, chip: ShiftChip, wiring: Mapping[str, str], bench: Bench) -> None:
        super().__init__(chip, wiring, bench)
        lines, self._power_up = without_power_up(chip, self.lines, self.axis)
        self.bus = bus_for(chip, lines, self.axis)
        bench.refuse_long_chain(self.bus.chain)
        if silence := no_traffic(self.bus):
            self.remarks.append(silence)
        elif chip.chain is None:
            self.remarks.append(shift_remarks.chain_inferred(self.bus.chain, chip))
        chip.chain = self.bus.chain
        self._intervals = ShiftIntervals(self.bus)

    @property
    def positions(self) -> range:
        return range(self.bus.chain)

    @cached_property
    def _registers(self) -> RegisterFile | None:
        return RegisterFile(self.chip, self.bus) if isinstance(self.chip, RegisterChip) else None

    @cached_property
    def frames(self) -> Frames:
        bus = self.bus
        return Frames(
            bus.frames.ticks,
            bus.frame_clocks,
            lambda rows, positions: bus.words(bus.frames[rows], positions),
            lambda: bus.cover.ever_shows(bus.frames.ticks),
            self._doubtful_frames if bus.has_doubts() else None,
        )

    def _doubtful_frames(self) -> Mask:
        bus = self.bus
        doubtful, positions = np.zeros(len(bus.frames), np.bool_), np.arange(bus.chain)
        for block in row_blocks(len(bus.frames), bus.chain):
            loads = bus.frames[block]
            doubtful[block] = ((bus.doubts(loads, positions) != 0) & bus.words(loads, positions)[1]).any(
                axis=1
            )
        return doubtful

    @cached_property
    def writes(self) -> Writes | None:
        return self._registers.writes if self._registers else None

    def _follow_outputs(self) -> Activity:
        bus, cover = self.bus, self.bus.cover
        loaded, overrides, palette = self._loaded([drive for each in cover.overrides for drive in each])
        ticks = distinct(cover.ticks, bus.updates.ticks)
        choices = loaded[np.searchsorted(bus.updates.ticks, ticks, side="right")]
        covered = cover.choices_at(ticks)
        overruled = covered != LATCH_SHOWS
        overrides = overrides.reshape(len(cover.overrides), len(self.chip.outputs))
        choices[overruled] = np.tile(overrides[covered[overruled]], bus.chain)
        return Activity.from_changes(ticks, choices, palette)

    def may_stay_dark(self) -> bool:
        bus, chip = self.bus, self.chip
        if self._registers or bus.cover.overrides:
            return True
        for rows in row_blocks(len(bus.frames), bus.chain * chip.bits * 8):
            words, known = bus.words(bus.frames[rows], np.arange(bus.chain))
            if any(
                drive.mA for word in dict.fromkeys(words[known].tolist()) for drive in chip.word_drives(word)
            ):
                return False
        return True

    def _corrected(self) -> Activity:
        period_s, timebase = self.chip.pwm_restart_s, self.axis.timebase
        if period_s is None or timebase is None:
            return self.modelled
        return with_restarts(self.modelled, self.bus.cover, float(period_s), timebase)

    def _loaded(self, further: list[Drive]) -> tuple[Choices, Choices, Palette]:
        """The outputs' palette indices at power-on and each update, those of `further`, and the palette."""
        bus = self.bus
        if self._registers:
            drives = list(further)
            return self._registers.choices(drives), np.arange(len(further)), Palette(drives)
        latched = LatchedWords(self.chip, bus.chain, further)
        choices = latched.choices(
            len(bus.updates),
            lambda rows, positions: bus.words(bus.updates[rows], positions),
            (lambda rows, positions: bus.doubts(bus.updates[rows], positions)) if bus.has_doubts() else None,
        )
        return choices, latched.further_choices, latched.palette

    def held(self, position: int, tick: int) -> list[Held]:
        if self._registers:
            return self._registers.held(position, tick)
        bus = self.bus
        loads = int(np.searchsorted(bus.updates.ticks, tick, side="right"))
        if not loads:
            return [held_word(self.chip, position, self.chip.power_on_word, ASSUMED)]
        cell = bus.updates[loads - 1 : loads], np.array([position])
        words, known = bus.words(*cell)
        basis = ASSUMED if bus.doubts(*cell)[0, 0] else SEEN
        return [held_word(self.chip, position, int(words[0, 0]) if known[0, 0] else None, basis)]

    def traffic(self) -> str:
        if isinstance(self.chip, CommandChip):
            return plural(len(self.bus.frames), "transfer")
        return f"{plural(len(self.bus.frames), 'frame')} to {plural(self.bus.chain, self.chip.unit)}"

    def edges(self) -> dict[str, Ticks]:
        bus = self.bus
        clocks = (
            edges_to(bus.lines["clk"], self.chip.clock_level) if self.chip.selects else bus.register.clocks
        )
        return {"clk": clocks, "latch": bus.latches, UNREAD: unread_data(bus)}

    def claims(self) -> Iterator[Claim]:
        yield from self.bus.claims()
        yield BENIGN, self._power_up
        if self._early_latch.severity == NOTICE:
            yield BENIGN, Spans(self._early_latches[:1], self._early_latches[:1])
        if self.chip.selects:
            yield OTHER, self.bus.foreign()

    def boundaries(self) -> Ticks:
        return self.bus.boundaries()

    @property
    def _early_latches(self) -> Ticks:
        return self.bus.frames.ticks[self.bus.lengths.early] if isinstance(self.bus, LatchPin) else NO_TICKS

    @cached_property
    def _early_latch(self) -> Remark:
        """A latch before any data takes unknown bits. A register keeps those until it is written again."""
        if len(self._early_latches) > 1:
            return shift_remarks.EMPTY_LATCH
        drives: list[Drive] = []
        if self._registers and len(self._early_latches) and isinstance(self.bus, LatchPin):
            misfits = self.bus.frames.ticks[self.bus.lengths.short | self.bus.lengths.long]
            drives = self.modelled[
                : np.searchsorted(self.modelled.ticks, misfits.min(initial=NEVER))
            ].used_drives()
        return shift_remarks.early_latch(all(drive.mA == 0 or drive.basis == SEEN for drive in drives))

    def parts(self, limit: Limit) -> Iterator[tuple[Limit, Intervals]]:
        return self._intervals.parts(limit)

    def capture_causes(self) -> Iterator[Cause]:
        """If latch pulses last only one sample, another pulse may have fallen between two samples."""
        bus, sample = self.bus, self.bus.pauses.sample
        if not isinstance(bus, LatchPin) or not sample or not self.axis.timebase:
            return
        widths = np.diff(bus.lines["latch"].ticks[1:])
        sizes = bus.frame_clocks[(bus.frame_clocks > 0) & ~bus.lengths.cut]
        usual = bus.lengths.whole if bus.given_chain else sizes.min(initial=bus.lengths.whole)
        are_multiples = usual % self.chip.bits == 0 and not (sizes % usual).any()
        if are_multiples and np.count_nonzero(widths <= sample) >= 0.9 * (len(widths) // 2) > 0:
            rate = format_quantity(4 / self.axis.timebase.resolution_s, "Hz")
            message = (
                "The latch pulses last only one sample, so the analyzer probably "
                "missed some, and frames seem to "
                f"run together. Sample at {rate} or more, or lengthen the pulse."
            )
            yield Cause.of_capture(Remark("resolution", WARNING, message), ("frame-length", "unlatched"))

    def wiring_causes(self) -> Iterator[Cause]:
        if isinstance(self.bus, Rest) and not len(self.bus.frames) and self.bus.idles_high():
            yield Cause("no-traffic")

    def systematic_causes(self, rows: Mapping[str, Timing]) -> Iterator[Cause]:
        yield Cause("clock-edge", only=("data-setup", "data-hold", "same-sample"))
        yield Cause("bit-order", only=FROM_BIT_ORDER)
        # The command that turns the display on may be among the lost ones.
        if isinstance(self.chip, CommandChip):
            yield Cause("unlatched", only=("display-off",))

    def glitch_severity(self, pin: str, pulses: Spans) -> Iterator[tuple[str, Mask]]:
        """A data glitch counts only if no clock reads it. One that is read leaves a valid frame."""
        yield WARNING, (pin != "data") | pulses.with_any(self.ledger.remainder[UNREAD])

    def _find(self) -> Iterator[Occurrences]:
        yield Occurrences.alike(self._power_up.starts, shift_remarks.power_up())
        yield Occurrences.alike(self._early_latches, self._early_latch)
        yield from self.bus.findings()
        yield from race_findings(self.bus, self._intervals)
        yield from unknown_levels(self.bus)
        yield from chain_out(self.bus)
        if self._registers:
            yield from self._registers.write_faults()
            yield from self._registers.state_faults()
        if self.chip.has_code_faults():
            yield from undefined_codes(self.bus)
        if self._registers or self.chip.has_code_faults():
            yield from wrong_bit_order(self.bus, self._stays_dark)

    def _stays_dark(self) -> str:
        drives = self.modelled.used_drives()
        return "" if any(drive.mA for drive in drives) else f"No LED lights: {drives[0].note or 'unknown'}."


DEVICE = ShiftDevice
