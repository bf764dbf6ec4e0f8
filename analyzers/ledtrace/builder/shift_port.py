"""Draws the traffic of a shift chain in the form that its chip expects."""

import math
from dataclasses import dataclass
from typing import Self

from ledtrace.builder.lines import Duration, Lines, binary, level_of, picoseconds
from ledtrace_core.buses.shift.update import lag, show_lag
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.shift_chip import CommandChip, RegisterChip, ShiftChip


@dataclass(frozen=True)
class ShiftTiming:
    """Times are in nanoseconds, or text with a unit. The defaults give 500 kHz, which every chip accepts."""

    clk_high: Duration = 1000
    clk_low: Duration = 1000
    data_setup: Duration = (
        700  # data changes this long before the active edge; the rest of the period is hold
    )
    clk_to_latch: Duration = 3000  # to the latching edge
    latch_width: Duration = 1000
    gap: Duration = 4000  # from the end of the latch pulse to the next frame's first clock edge


class ShiftPort:
    """The clock and the latch idle low, or high for a chip that takes commands.

    Set `timing` at any point to change what follows.
    """

    def __init__(self, lines: Lines, chip: ShiftChip, timing: ShiftTiming) -> None:
        self.timing = timing
        self._lines = lines
        self._chip = chip
        self._names = {
            pin.key: chip.signal_names.get(pin.key, pin.label) for pin in chip.pins if not pin.optional
        }
        self._last_clock_ps: int | None = None
        self._clocks = 0  # since the last latch
        self._takes_commands = isinstance(chip, CommandChip)
        self._is_selected = False
        for name in self._names.values():
            lines.declare(name, HIGH if self._takes_commands else LOW)
        lines.now_ps = max(lines.now_ps, picoseconds(timing.gap))

    def frame(self, *words: int) -> Self:
        """Shift a word for each chip, then latch. `words[0]` is for the chip nearest the controller.

        For a chip that takes commands, the words are the bytes of one transfer, in the order sent.
        """
        if isinstance(self._chip, CommandChip) and words[1:] and self._chip.is_read(words[0]):
            self.clock(self.wire_bits(words[0]))
            self._lines.now_ps += picoseconds(self.timing.gap)  # the chip needs time before it answers
            words = words[1:]
        return self.clock(self.wire_bits(*words)).latch()

    def write(self, register: int, *values: int | None) -> Self:
        """A frame that writes one register, with a value for each chip, nearest first. None skips a chip."""
        chip = self._chip
        if not isinstance(chip, RegisterChip):
            raise SpecError(f"{chip.id} has no registers. Send it words with frame().")
        if self._takes_commands or chip.mode_switch:
            raise SpecError(f"A word for {chip.id} does not name a register. Send it words with frame().")
        fields = chip.register_field, chip.value_field
        words = []
        for pair in ((chip.no_op or 0, 0) if value is None else (register, value) for value in values):
            if any(not 0 <= number <= field.mask for number, field in zip(pair, fields, strict=True)):
                raise SpecError(f"{chip.id} has no register {pair[0]:#x} that takes {pair[1]:#x}.")
            words.append(sum(number << field.low_bit for number, field in zip(pair, fields, strict=True)))
        return self.frame(*words)

    def switch_mode(self, mode: int) -> Self:
        """The pattern on OE and the latch that selects a mode; 0 is the normal mode. It leaves OE high."""
        lines, chip = self._lines, self._chip
        if not chip.mode_switch or not 0 <= mode < len(chip.mode_switch.patterns):
            raise SpecError(f"{chip.id} has no mode {mode} to switch to.")
        oe = chip.signal_names.get("oe", next(pin.label for pin in chip.pins if pin.key == "oe"))
        lines.declare(oe, HIGH)
        setup_ps = picoseconds(self.timing.data_setup)
        for oe_level, latch_level in chip.mode_switch.patterns[mode]:
            lines.draw(oe, oe_level, -setup_ps)
            lines.draw(self._names["latch"], latch_level, -setup_ps)
            self.clock("0")
        lines.now_ps += picoseconds(self.timing.gap)
        self._last_clock_ps = None
        return self

    def wire_bits(self, *words: int) -> str:
        """The bits of a frame in the order sent, including any start frame.

        Cut or change them for `clock`.
        """
        chip = self._chip
        step = 1 if chip.bit_order == "msb" else -1
        each = [binary(word, chip)[::step] for word in words]
        is_in_order = chip.first_chip_first or self._takes_commands
        return "0" * chip.start_zeros + "".join(each if is_in_order else reversed(each))

    def clock(self, bits: str) -> Self:
        """A clock for each `0`, `1`, `x` and `z`. Spaces are ignored."""
        lines, timing = self._lines, self.timing
        high_ps, low_ps = picoseconds(timing.clk_high), picoseconds(timing.clk_low)
        active_ps = 0 if self._chip.clock_level == HIGH else high_ps
        data_ps = active_ps - picoseconds(timing.data_setup)
        if self._takes_commands and not self._is_selected:
            self._is_selected = True
            lines.draw(self._names["latch"], LOW)
            lines.now_ps += 2 * low_ps
        for bit in "".join(bits.split()):
            self._clocks += 1
            lines.draw(self._names["data"], level_of(bit), data_ps)
            lines.draw(self._names["clk"], HIGH)
            lines.draw(self._names["clk"], LOW, -low_ps if self._takes_commands else high_ps)
            self._last_clock_ps = lines.now_ps + active_ps
            lines.now_ps += high_ps + low_ps
        return self

    def latch(self) -> Self:
        """End the frame with a latch pulse or, if there is no latch pin, an idle period or an end frame."""
        lines, timing, chip = self._lines, self.timing, self._chip
        if chip.start_zeros:
            last_position = (self._clocks - chip.start_zeros) // chip.bits - 1
            zeros = (
                chip.start_zeros + show_lag(last_position) if chip.shows_after_zeros else lag(last_position)
            )
            self.clock("0" * max(chip.bits, 8 * math.ceil(zeros / 8)))
            self._clocks = 0
            lines.now_ps += picoseconds(timing.gap)
            return self
        if chip.latch_idle_s is not None:
            lines.now_ps += picoseconds(chip.latch_idle_s * 10**9) + picoseconds(timing.gap)
            return self
        width_ps = picoseconds(timing.latch_width)
        if self._last_clock_ps is not None:
            latching_ps = self._last_clock_ps + picoseconds(timing.clk_to_latch)
            lines.now_ps = latching_ps - (0 if chip.latch_level == HIGH else width_ps)
        lines.draw(self._names["latch"], HIGH)
        if not self._takes_commands:
            lines.draw(self._names["latch"], LOW, width_ps)
        self._is_selected = False
        lines.now_ps += width_ps + picoseconds(timing.gap)
        self._last_clock_ps = None
        return self
