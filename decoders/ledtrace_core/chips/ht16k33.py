"""Holtek HT16K33: a matrix of 16 by 8 LEDs on I2C. From its datasheet, rev. 1.10.

Left out: that a key press wakes the chip, which the bus does not show.
"""

from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    NOTICE,
    SEEN,
    UNKNOWN_DRIVE,
    WARNING,
    Drive,
    I2cChip,
    I2cModel,
    Log,
    Maximum,
    Output,
    Rating,
    Register,
    Remark,
    Steps,
    fast_mode_with,
    format_current,
    i2c_findings,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

COMS, ROWS, RAM_BYTES = 8, 16, 16
# The registers after the display RAM. Each holds the last command of its kind.
SYSTEM, DISPLAY, ROW_INT, DIMMING = range(RAM_BYTES, RAM_BYTES + 4)
COMMANDS = {0x20: SYSTEM, 0x80: DISPLAY, 0xA0: ROW_INT, 0xE0: DIMMING}
KEY_POINTERS, KEY_FLAG_POINTER, TEST_MODE = range(0x40, 0x46), 0x60, 0xD9
BLINK_PERIODS_S = (0.0, 0.5, 1.0, 2.0)
# A ROW is on for 1 to 16 steps in its COM's slot. A frame has eight such slots and one for the keys.
STEP_US, FRAME_US = 64, 9504
TYPICAL_COM_MA = 200

IN_STANDBY = "The chip ignores this write because it is in standby. Send command 21 first."
STANDBY_IS_ASSUMED = " If the chip was started before the capture began, set start=running."
TEST_COMMAND = Remark("test-bit", WARNING, "Command D9 was sent. It is for factory test only.")
WRAPS = Remark(
    "long-write", NOTICE, "A write runs past display address 0F, so the address wraps to 00.", "wrap"
)
PADDED = Remark("long-write", NOTICE, "A zero byte follows a command, and is assumed to be ignored.", "zero")
CHAINED = Remark(
    "long-write",
    WARNING,
    "More bytes follow a command, and they are assumed to be ignored. Send each command in its own transfer.",
)
READ_ONLY = Remark("register", WARNING, "Data was written to the key RAM, which is read-only.", "keys")
NOT_DARK = Remark(
    "not-dark", NOTICE, "Command E0 is the lowest brightness, not off. To turn the display off, send 80."
)


@lru_cache(maxsize=256)
def blink(mA: float, period_s: float) -> Steps:
    return Steps(((mA, period_s / 2), (0.0, period_s / 2)))


@lru_cache(maxsize=256)
def lit_drive(row_mA: float, dimming: int, seen: bool, period_s: float, origin: int) -> Drive:
    mA = round(row_mA * (dimming + 1) * STEP_US / FRAME_US, 9)
    if period_s:  # the phase of the blink is not specified
        return Drive(mA, ASSUMED, "", blink(mA, period_s), origin, row_mA)
    return Drive(mA, SEEN if seen else ASSUMED, pulse_mA=row_mA)


@lru_cache(maxsize=32)
def dark_drive(note: str, seen: bool, held_off: bool = False) -> Drive:
    return Drive(0.0, SEEN if seen else ASSUMED, note, held_off=held_off)


class Model(I2cModel):
    def __init__(self, chip: "HT16K33", address: int, log: Log) -> None:
        self.row_mA, self.rows = chip.most_mA(), int(chip.settings["rows"])
        self.blink_start = 0
        super().__init__(chip, address, log)
        self.first_byte = None  # type: int | None  # of the current write
        self.pointer = None  # type: int | None  # into the display RAM
        self.has_reported_com_current = False

    def first_values(self) -> "list[int | None]":
        values = super().first_values()
        values[:RAM_BYTES] = [None] * RAM_BYTES
        if self.chip.settings["start"] == "running":
            values[SYSTEM], values[DISPLAY] = 0x21, 0x81
        return values

    def output_drive(self, output: int) -> Drive:
        row, register = output % ROWS, output // 8
        byte, seen = self.values[register], self.seen
        system, display, row_int, dimming = self.values[SYSTEM:]
        is_set = byte is not None and bool(byte >> row % 8 & 1)
        is_last_row = row == self.rows - 1
        if row >= self.rows:
            return dark_drive("no such pin", True, is_set)
        if system is not None and not system & 1:
            return dark_drive("standby", seen[SYSTEM], is_set)
        if display is not None and not display & 1:
            return dark_drive("display off", seen[DISPLAY], is_set)
        if is_last_row and row_int is not None and row_int & 1:
            return dark_drive("used as INT", seen[ROW_INT], is_set)
        if byte is not None and not is_set:
            return dark_drive("code 0", seen[register])
        if byte is None or system is None or display is None or dimming is None:
            return UNKNOWN_DRIVE
        is_seen = seen[register] and seen[SYSTEM] and seen[DISPLAY] and seen[DIMMING]
        is_seen = is_seen and (seen[ROW_INT] or not is_last_row)
        period_s = BLINK_PERIODS_S[display >> 1 & 3]
        return lit_drive(self.row_mA, dimming & 0xF, is_seen, period_s, self.blink_start if period_s else 0)

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        self.index += 1
        if self.reading:
            self._read(tick, value)
        elif acked is None or (value is None and self.index == 1):
            self.forget(tick)
        elif not acked:
            self.log.remark(tick, i2c_findings.data_nack("A command" if self.index == 1 else "A byte", ERROR))
            self.first_byte = self.pointer = None
            if self.index > 1:
                self.doubt(tick)  # it is not known what the chip does with the rest of the write
        elif self.index == 1:
            self._take_first_byte(tick, value or 0)
        elif self.first_byte is not None:
            self._take_data(tick, self.first_byte, value)

    def end(self, tick: int) -> None:
        if self.has_reported_com_current:
            return
        for com in range(COMS):
            mA = sum(drive.pulse_mA or 0 for drive in self.drives[com * ROWS : (com + 1) * ROWS])
            if mA > TYPICAL_COM_MA:
                message = (
                    "The lit LEDs of COM{} need {} together, but a COM typically sinks {} mA. "
                    "They will be dimmer than predicted."
                ).format(com, format_current(mA), TYPICAL_COM_MA)
                self.log.remark(tick, Remark("com-current", NOTICE, message))
                self.has_reported_com_current = True
                return

    def forget(self, tick: int) -> None:
        self.first_byte = self.pointer = None
        super().forget(tick)

    def _is_in_standby(self) -> bool:
        system = self.values[SYSTEM]
        return system is not None and not system & 1

    def _report_standby(self, tick: int) -> None:
        hint = "" if self.seen[SYSTEM] else STANDBY_IS_ASSUMED
        self.log.remark(tick, Remark("standby", WARNING, IN_STANDBY + hint))

    def _take_first_byte(self, tick: int, value: int) -> None:
        self.first_byte, register = value, COMMANDS.get(value & 0xF0)
        if register is not None:
            self._take_command(tick, register, value)
        elif value < RAM_BYTES:
            self.pointer = value
        elif value in KEY_POINTERS or value == KEY_FLAG_POINTER:
            self.pointer = None
        elif value == TEST_MODE:
            self.first_byte = None
            self.log.remark(tick, TEST_COMMAND)
            self.doubt(tick)
        else:
            self.first_byte = None
            message = (
                "{:02X} is neither a command nor a display address, so the chip ignores the write. "
                "A write of display data must begin with an address from 00 to 0F."
            )
            self.log.remark(tick, Remark("register", WARNING, message.format(value)))

    def _take_command(self, tick: int, register: int, command: int) -> None:
        self.log.write(tick, register, command)
        before = self.values[register]
        if register != SYSTEM and self._is_in_standby():
            if command != before:
                self._report_standby(tick)
                self.seen[register] &= self.seen[SYSTEM]
        else:
            if register == DISPLAY and command != before:
                self.blink_start = tick
            self.values[register], self.seen[register] = command, register == SYSTEM or self.seen[SYSTEM]
            if command == 0xE0:
                self.log.remark(tick, NOT_DARK)
        self.refresh(tick)

    def _take_data(self, tick: int, first_byte: int, value: "int | None") -> None:
        register = self.pointer
        if first_byte >= RAM_BYTES or register is None:
            is_command = first_byte & 0xF0 in COMMANDS
            self.log.remark(tick, READ_ONLY if not is_command else PADDED if value == 0 else CHAINED)
            if is_command and value != 0:
                self.first_byte = None
                self.doubt(tick)
            return
        if first_byte + self.index - 2 == RAM_BYTES:
            self.log.remark(tick, WRAPS)
        self.pointer = (register + 1) % RAM_BYTES
        self.log.write(tick, register, value)
        if not self._is_in_standby():
            self.values[register], self.seen[register] = value, self.seen[SYSTEM]
        else:
            if self.index == 2:
                self._report_standby(tick)
            if value != self.values[register]:  # drivers rely on real parts keeping such a write
                self.values[register], self.seen[register] = None, False
        self._refresh_byte(tick, register)

    def _read(self, tick: int, value: "int | None") -> None:
        register = self.pointer
        if register is not None and not self._is_in_standby():
            self.pointer = (register + 1) % RAM_BYTES
            self.read_back(tick, register, value)
            self._refresh_byte(tick, register)

    def _refresh_byte(self, tick: int, register: int) -> None:
        for output in range(8 * register, 8 * register + 8):
            self.refresh(tick, output)


class HT16K33(I2cChip):
    id = "ht16k33"
    title = "HT16K33 16x8 LED matrix driver"
    source = "Holtek, HT16K33 RAM Mapping 16*8 LED Controller Driver with keyscan, rev. 1.10"
    addresses = range(0x70, 0x78)
    options = (
        options.iref("Peak current of a ROW", default="25mA"),
        options.Choice("rows", ("16", "12", "8"), "ROW pins of the package (28, 24 or 20 pins)"),
        options.START_STATE,
        options.vdd("5V"),
    )
    outputs = tuple(Output("COM{}_ROW{}".format(com, row)) for com in range(COMS) for row in range(ROWS))
    scan_slots = tuple(output // ROWS for output in range(COMS * ROWS))
    registers = tuple(
        Register("RAM{}".format(index), "COM{}, {}".format(index // 2, ("ROW0-7", "ROW8-15")[index % 2]), 0)
        for index in range(RAM_BYTES)
    ) + (
        Register("System", "System setup", 0x20),
        Register("Display", "Display setup", 0x80),
        Register("RowInt", "ROW/INT set", 0xA0),
        Register("Dimming", "Dimming set", 0xEF),
    )
    limits = fast_mode_with(
        Maximum("data-hold-max", "tAA", ns=900, severity=WARNING, measure="data-valid"),
    )
    accuracy, accuracy_above = 0.2, 0.6
    supply_V = Rating(4.5, 5.5, absolute=float("inf"))
    idd_mA = 1.0
    standby_mA = {"standby": 0.001}
    assumptions = (
        "The capture begins at power-on: in standby, with the display off and its RAM unknown. "
        "With start=running, the oscillator and the display are on.",
        "No resistor sets the current. A lit LED is assumed to carry iref during its pulse, and the band is "
        "the datasheet's 20 to 40 mA around a typical 25 mA.",
        "A lit LED is on for 64 µs per dimming step in each frame of 9.504 ms: 10.8 % of the time at most.",
        "The chip itself draws the datasheet's typical 1 mA, and 1 µA in standby.",
        "A write takes effect at its ACK. Bytes that follow a command in the same write are ignored.",
        "In standby, commands other than 20 and 21 are ignored. The datasheet says the same of display data, "
        "but drivers rely on it being kept, so such a byte is unknown until it is written again.",
        "A blink is lit for the first half of its period, counted from its command. The datasheet does not "
        "give the phase, so a blinking current is always assumed.",
    )

    def most_mA(self) -> float:
        return float(self.settings["iref"] * 1000)

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """Bus multiplexers and pressure sensors share these addresses. A multiplexer takes 20 and 80 too."""
        first, values = data[0], data[1:]
        if first < RAM_BYTES:
            return True if first == 0 and len(values) in (8, 10, RAM_BYTES) else None
        if first in (0x21, 0x81, 0x83, 0x85, 0x87) or first & 0xF0 == 0xE0:
            return not any(values)
        return None if first in (0x20, 0x40, 0x60, 0x80, 0xA0, 0xA1, 0xA3) and not values else False

    def is_command(self, register: int, value: "int | None") -> bool:
        return value is None and register >= RAM_BYTES

    def meaning(self, register: int, value: int) -> str:
        if register == SYSTEM:
            return "oscillator on" if value & 1 else "standby"
        if register == DISPLAY:
            period_s = BLINK_PERIODS_S[value >> 1 & 3]
            return (
                "off" if not value & 1 else "on, blinks at {:g} Hz".format(1 / period_s) if period_s else "on"
            )
        if register == ROW_INT:
            return "INT, active " + ("high" if value & 2 else "low") if value & 1 else "ROW output"
        if register == DIMMING:
            return "duty {}/16".format((value & 0xF) + 1)
        rows = " ".join(str(8 * (register % 2) + bit) for bit in range(8) if value >> bit & 1)
        return "COM{}: ROW {}".format(register // 2, rows) if rows else "all off"


CHIP = HT16K33
