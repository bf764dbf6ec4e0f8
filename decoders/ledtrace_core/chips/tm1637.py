"""Titan Micro TM1637: six digits of eight segments, on two wires. From its datasheet, V2.4.

The bus has I2C's START, STOP and ACK, but no address, and each byte is sent LSB first.
Left out: the drop in current when many segments of one digit are lit, which the datasheet does not specify.
"""

from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    HIGH,
    NOTICE,
    SEEN,
    UNKNOWN_DRIVE,
    WARNING,
    Drive,
    I2cChip,
    I2cModel,
    Log,
    Measure,
    Minimum,
    Output,
    Pin,
    Rating,
    Register,
    Remark,
    measures_on,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

GRIDS, SEGMENTS = 6, 8
SEGMENT_NAMES = ("A", "B", "C", "D", "E", "F", "G", "DP")  # on SEG1 to SEG8, in the datasheet's circuit
# The registers after the six bytes of display RAM. The first two hold the last command of their kind.
DATA_MODE, DISPLAY, KEYS = range(GRIDS, GRIDS + 3)

# Bits 7:6 of a command, and the bits of each command that must be 0.
DATA_COMMAND, DISPLAY_COMMAND, ADDRESS_COMMAND = 0x40, 0x80, 0xC0
UNUSED_BITS = {DATA_COMMAND: 0x31, DISPLAY_COMMAND: 0x30, ADDRESS_COMMAND: 0x30}
READ_KEYS, FIXED_ADDRESS, TEST_MODE = 0x02, 0x04, 0x08
DISPLAY_ON = 0x08
PULSE_SIXTEENTHS = (1, 2, 4, 10, 11, 12, 13, 14)

CLK = Pin("clk", "CLK", "Clock", floats_to=HIGH)
DIO = Pin("data", "DIO", "Data in and out", floats_to=HIGH)
MEASURES = measures_on(CLK, DIO)
MEASURES["key-read"] = Measure(
    "clk data", "the nine clocks of a key byte", "Keep the clock below 250 kHz while you read the keys."
)

TEST_BIT = Remark(
    "test-bit", WARNING, "A data command sets bit 3, which is for factory test only. Keep it 0."
)
NO_ADDRESS_COMMAND = Remark(
    "long-write",
    WARNING,
    "More bytes follow a command that takes no data, and they are assumed to be ignored. "
    "Send a STOP and a START before each command.",
)
OVERWRITTEN = Remark(
    "auto-increment",
    WARNING,
    "A write has several data bytes while the address is fixed, so all of them go to one digit. "
    "Send command 40 first.",
)
WRITE_IN_READ_MODE = Remark(
    "read",
    WARNING,
    "Digits were written while the chip was set to read the keys, which the datasheet does not define. "
    "Send command 40 or 44 first.",
)
PAST_THE_END = Remark(
    "register", WARNING, "Data was sent to an address above C5, and the chip ignores it. It has six digits."
)
NOT_DARK = Remark(
    "not-dark", NOTICE, "Command 88 is the lowest brightness, not off. To turn the display off, send 80."
)
HOST_DRIVES_ACK = Remark(
    "ack-contention",
    NOTICE,
    "DIO stayed high in the ACK clock after a byte whose last bit is 1. The driver probably keeps driving "
    "DIO against the chip, so the byte is assumed to have arrived. Release DIO during the ACK clock.",
)
NACK = Remark(
    "nack",
    ERROR,
    "A byte was not acknowledged (NACK), so it had no effect. Check the chip's supply and wiring. "
    "If the module has large capacitors on CLK and DIO, lower the clock rate.",
)


@lru_cache(maxsize=256)
def lit_drive(peak_mA: float, brightness: int, seen: bool) -> Drive:
    mA = peak_mA * PULSE_SIXTEENTHS[brightness] / 16 / GRIDS
    return Drive(round(mA, 9), SEEN if seen else ASSUMED, pulse_mA=peak_mA)


@lru_cache(maxsize=16)
def dark_drive(note: str, seen: bool, held_off: bool = False) -> Drive:
    return Drive(0.0, SEEN if seen else ASSUMED, note, held_off=held_off)


def is_defined(command: int) -> bool:
    return command >= DATA_COMMAND and not command & UNUSED_BITS[command & 0xC0]


def undefined_command(command: int) -> Remark:
    message = "{:02X} is not a command that the datasheet defines.".format(command)
    reversed_bits = int("{:08b}".format(command)[::-1], 2)
    if reversed_bits and is_defined(reversed_bits):
        message += " With its bits reversed it is {:02X}: send each byte LSB first.".format(reversed_bits)
    else:
        message += " Each transfer must begin with a command, and the chip has no I2C address."
    return Remark("register", WARNING, message, "command")


class Model(I2cModel):
    def __init__(self, chip: "TM1637", address: int, log: Log) -> None:
        self.peak_mA = chip.most_mA()
        super().__init__(chip, address, log)
        self.command = None  # type: int | None  # of the current transfer, if the chip took it
        self.command_at = self.pointer = 0
        self.host_releases = False  # the capture has shown that the host releases DIO for the ACK
        self.unproved_ack_at = None  # type: int | None  # the first high ACK that was blamed on the host

    def first_values(self) -> "list[int | None]":
        values = super().first_values()
        values[:GRIDS] = [None] * GRIDS
        if self.chip.settings["start"] == "running":
            values[DISPLAY] = DISPLAY_COMMAND | DISPLAY_ON | 7
        return values

    def output_drive(self, output: int) -> Drive:
        grid, segment = divmod(output, SEGMENTS)
        display, segments = self.values[DISPLAY], self.values[grid]
        is_set = segments is not None and bool(segments >> segment & 1)
        if display is not None and not display & DISPLAY_ON:
            note = "display off" if self.seen[DISPLAY] else "display off since power-on"
            return dark_drive(note, self.seen[DISPLAY], is_set)
        if segments is not None and not is_set:
            return dark_drive("code 0", self.seen[grid])
        if display is None or segments is None:
            return UNKNOWN_DRIVE
        return lit_drive(self.peak_mA, display & 7, self.seen[grid] and self.seen[DISPLAY])

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        self.command = None
        return super().begin(start, read, acked)

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        self.index += 1
        command = self.command
        if command is not None and self.index == 2 and command & 0xC2 == DATA_COMMAND | READ_KEYS:
            self.log.read(tick, KEYS, value)
            self.log.interval("key-read", self.command_at, tick)
        elif acked is None or (value is None and self.index == 1):
            self.forget(tick)
        elif value is not None and not self._has_arrived(tick, value, acked):
            self.log.remark(tick, NACK)
            if command is not None:
                self.doubt(tick)  # it is not known whether the address moved on
        elif self.index == 1:
            self._take_command(tick, value or 0)
        elif command is not None and command >= ADDRESS_COMMAND:
            self._write_digit(tick, value)
        elif command is not None:
            self.log.remark(tick, NO_ADDRESS_COMMAND)
            self.command = None
            self.doubt(tick)

    def forget(self, tick: int) -> None:
        self.command = None
        super().forget(tick)

    def _has_arrived(self, tick: int, value: int, acked: bool) -> bool:
        """Many drivers leave DIO at the byte's last bit during the ACK clock, which can hide the ACK."""
        if bool(value & 0x80) == acked:  # DIO changed for the ACK clock, so the host was not holding it
            self.host_releases = True
            if self.unproved_ack_at is not None:
                self.log.remark(self.unproved_ack_at, NACK)
                self.unproved_ack_at = None
                self.doubt(tick)
        if acked or self.host_releases:
            return acked
        if self.unproved_ack_at is None:
            self.unproved_ack_at = tick
            self.log.remark(tick, HOST_DRIVES_ACK)
        return True

    def _take_command(self, tick: int, command: int) -> None:
        if not is_defined(command):
            self.log.remark(tick, undefined_command(command))
            self.doubt(tick)
            return
        self.command, self.command_at = command, tick
        if command >= ADDRESS_COMMAND:
            self.pointer = command & 0x0F
            return
        register = DISPLAY if command >= DISPLAY_COMMAND else DATA_MODE
        self.values[register], self.seen[register] = command, True
        self.log.write(tick, register, command)
        if register == DISPLAY:
            self.refresh(tick)
            if command == DISPLAY_COMMAND | DISPLAY_ON:
                self.log.remark(tick, NOT_DARK)
        elif command & TEST_MODE:
            self.log.remark(tick, TEST_BIT)

    def _write_digit(self, tick: int, segments: "int | None") -> None:
        mode, grid = self.values[DATA_MODE], self.pointer
        if mode is None and self.index > 2:
            self.forget(tick)
            return
        mode = mode or 0
        if mode & FIXED_ADDRESS and self.index == 3:
            self.log.remark(tick, OVERWRITTEN)
        if mode & READ_KEYS and self.index == 2:
            self.log.remark(tick, WRITE_IN_READ_MODE)
        if grid >= GRIDS:
            self.log.remark(tick, PAST_THE_END)
            self.command = None
            return
        is_proved = self.seen[DATA_MODE] or self.index == 2
        if not is_proved and self.index == 3:  # with a fixed address, this byte replaces the first
            self.seen[(self.command or 0) & 0x0F] = False
            self.refresh(tick)
        self.values[grid] = segments
        self.seen[grid] = is_proved and not mode & (READ_KEYS | TEST_MODE)
        self.pointer += not mode & FIXED_ADDRESS
        self.log.write(tick, grid, segments)
        for output in range(grid * SEGMENTS, (grid + 1) * SEGMENTS):
            self.refresh(tick, output)


def key_meaning(value: int) -> str:
    line = {0xF0: "K1", 0xE8: "K2"}.get(value & 0xF8)
    if line is None:
        return "no key" if value == 0xFF else "undefined key code"
    return "key between {} and SEG{}".format(line, 8 - (value & 7))


class TM1637(I2cChip):
    id = "tm1637"
    title = "TM1637 6-digit LED display driver"
    source = "Titan Micro Electronics, LED Drive Control Special Circuit TM1637, V2.4"
    bus_name = "two-wire"
    has_address = False
    bit_order = "lsb"
    pins = (CLK, DIO)
    measures = MEASURES
    options = (
        options.iref("Peak current of a segment", default="30mA"),
        options.START_STATE,
        options.vdd("5V"),
    )
    outputs = tuple(
        Output("GRID{}_SEG{}".format(grid + 1, segment + 1))
        for grid in range(GRIDS)
        for segment in range(SEGMENTS)
    )
    led_data = "digits"
    scan_slots = tuple(output // SEGMENTS for output in range(GRIDS * SEGMENTS))
    registers = tuple(
        Register("GRID{}".format(grid + 1), "Segments at address C{}".format(grid), 0)
        for grid in range(GRIDS)
    ) + (
        Register("DataMode", "Last data command", DATA_COMMAND),
        Register("Display", "Last display control command", DISPLAY_COMMAND),
    )
    limits = (
        Minimum("clk-period", "1/Fmax", kHz=500, measure="scl-period"),
        Minimum("clk-high", "PWCLK", ns=400, measure="scl-high"),
        Minimum("clk-low", "PWCLK", ns=400, measure="scl-low"),
        Minimum("data-setup", "tSETUP", ns=100),
        Minimum("start-hold", "tSETUP", ns=100, severity=WARNING),
        Minimum("stop-setup", "tHOLD", ns=100, severity=WARNING),
        Minimum("key-read", "9/Fmax", ns=36000, severity=WARNING),
    )
    filters_spikes = False
    accuracy, accuracy_above = 1 / 3, 2 / 3
    supply_V = Rating(4.5, 5.5, absolute=7)
    output_mA = Rating(0, 50, absolute=50)
    idd_mA = 5.0
    assumptions = (
        "The capture begins at power-on: the display is off, the address increments, and the digits are "
        "unknown. With start=running, the display is on at full brightness.",
        "The chip does not regulate its current. A lit segment is assumed to carry iref during its pulse, "
        "and the band is the datasheet's 20 to 50 mA around a typical 30 mA.",
        "Each of the six digits has a sixth of the time. The real share is smaller, because the key scan "
        "takes some time too, and a digit's driver limits its total to about 130 mA. "
        "So the predicted current is an upper bound.",
        "The chip itself draws 5 mA. That is the datasheet's maximum; it gives no typical value.",
        "A write takes effect at its ACK. At a fixed address, a second data byte replaces the first.",
        "A high ACK after a byte whose last bit is 1 counts as a NACK only if the capture shows that the "
        "driver releases DIO.",
        "The datasheet gives no START or STOP timing, so tSETUP and tHOLD are applied to them as warnings. "
        "A data bit meets tHOLD whenever CLK meets PWCLK.",
    )

    def most_mA(self) -> float:
        return float(self.settings["iref"] * 1000)

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """Read as I2C, 42 and C1 to C5 are ordinary addresses, so they prove nothing."""
        command, count = data[0], len(data) - 1
        if command in (0x40, 0x44) or command & 0xF0 == DISPLAY_COMMAND:
            return not count
        if command == ADDRESS_COMMAND:
            return count > 0
        return None if command == 0x42 or 0 < command - ADDRESS_COMMAND < GRIDS else False

    def is_command(self, register: int, value: "int | None") -> bool:
        return value is None and register >= GRIDS

    def describe(self, register: int, value: "int | None") -> "tuple[str, str]":
        if register == KEYS:
            return "Keys", "unknown" if value is None else key_meaning(value)
        return super().describe(register, value)

    def meaning(self, register: int, value: int) -> str:
        if register == DISPLAY:
            return "on, duty {}/16".format(PULSE_SIXTEENTHS[value & 7]) if value & DISPLAY_ON else "off"
        if register == DATA_MODE:
            address = "fixed address" if value & FIXED_ADDRESS else "auto-increment"
            mode = "read the keys" if value & READ_KEYS else "write digits, " + address
            return mode + (", factory test" if value & TEST_MODE else "")
        return " ".join(name for bit, name in enumerate(SEGMENT_NAMES) if value >> bit & 1) or "all off"


CHIP = TM1637
