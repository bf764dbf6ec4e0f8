"""Titan Micro TM1638: eight grids of ten LEDs and a key scanner, on three wires."""

from ..api import (
    ERROR,
    HIGH,
    NOTICE,
    SEEN,
    WARNING,
    CommandChip,
    CommandDecoder,
    Drive,
    History,
    Minimum,
    Output,
    Pin,
    Rating,
    Register,
    Remark,
    format_current,
    options,
    plural,
)

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

    Read = Callable[[int], int]
    Decoded = tuple[Sequence[int | None], Sequence[Remark]]

GRIDS, SEGMENTS, RAM_BYTES, KEY_BYTES = 8, 10, 16, 4
DATA_MODE, DISPLAY = 16, 17  # the settings of two commands, kept as registers after the RAM

# The two highest bits of a command, and the other bits that each kind of command may set.
DATA_COMMAND, DISPLAY_COMMAND, ADDRESS_COMMAND, KIND = 0x40, 0x80, 0xC0, 0xC0
DEFINED_BITS = {DATA_COMMAND: 0x0E, DISPLAY_COMMAND: 0x0F, ADDRESS_COMMAND: 0x0F}
READ_KEYS, FIXED_ADDRESS, TEST_MODE = 0x02, 0x04, 0x08
DISPLAY_ON, BRIGHTNESS = 0x08, 0x07
PULSE_SIXTEENTHS = (1, 2, 4, 10, 11, 12, 13, 14)
ABSOLUTE_GRID_MA = 200


def is_defined(command: int) -> bool:
    return command & KIND in DEFINED_BITS and not command & ~(KIND | DEFINED_BITS[command & KIND])


def pressed_keys(values: "Sequence[int]") -> "list[str]":
    """Each key byte has K3, K2 and K1 of one KS line in bits 0 to 2, and of the next in bits 4 to 6."""
    return [
        "K{}/KS{}".format(3 - bit % 4, 2 * byte + bit // 4 + 1)
        for byte, value in enumerate(values[:KEY_BYTES])
        for bit in (0, 1, 2, 4, 5, 6)
        if value >> bit & 1
    ]


def warning(rule: str, kind: str, message: str, *facts: object) -> "list[Remark]":
    return [Remark(rule, WARNING, message.format(*facts), kind)]


class Commands(CommandDecoder):
    def __init__(self) -> None:
        self.data_mode = DATA_COMMAND

    def decode(self, values: "Sequence[int]") -> "Decoded":
        command, data = values[0], values[1:]
        registers, findings = [], []  # type: Sequence[int | None], Sequence[Remark]
        if command & KIND == ADDRESS_COMMAND:
            registers, findings = self._write_ram(command & 0xF, len(data))
        elif command & KIND == DISPLAY_COMMAND:
            registers, findings = [DISPLAY], self._extra_bytes(command, len(data), 0)
        elif command & KIND == DATA_COMMAND:
            self.data_mode = command
            registers, findings = [DATA_MODE], self._data_command_findings(command, data)
        if not is_defined(command):
            message = (
                "A transfer begins with {:02X}, which is not a command. Check that the bits go LSB first, "
                "and that STB falls before each command."
            )
            findings = warning("command", "undefined", message, command)
        return registers, findings

    def _write_ram(self, address: int, count: int) -> "Decoded":
        is_fixed = self.data_mode & FIXED_ADDRESS
        addresses = [address] * count if is_fixed else list(range(address, min(address + count, RAM_BYTES)))
        findings = []  # type: list[Remark]
        if count and self.data_mode & READ_KEYS:
            message = (
                "Display data was sent while the chip was still set to read keys, so it may have been "
                "ignored. Send 40 or 44 after each key scan."
            )
            findings = warning("command", "reading", message)
        elif is_fixed and count > 1:
            message = (
                "{} went to the fixed address {:02X}, so only the last one counts. Send 40 to step the "
                "address, or give each byte its own transfer."
            )
            findings = warning("command", "fixed", message, plural(count, "byte"), address)
        elif len(addresses) < count:
            message = (
                "A write of {} from address {:02X} runs past the last address, 0F. Check its length, and "
                "that STB rises before the next command."
            )
            findings = warning("overrun", "", message, plural(count, "byte"), address)
        command = [None]  # type: list[int | None]
        return command + list(addresses), findings

    def _data_command_findings(self, command: int, data: "Sequence[int]") -> "list[Remark]":
        if command & TEST_MODE:
            return warning(
                "test-mode", "", "Command {:02X} selects the maker's test mode. Send 40 or 44.", command
            )
        if not command & READ_KEYS:
            return self._extra_bytes(command, len(data), 0)
        keys = pressed_keys(data)
        pressed = [
            Remark("keys", NOTICE, "A key scan read {} as pressed.".format(", ".join(keys)), " ".join(keys))
        ]
        return self._extra_bytes(command, len(data), KEY_BYTES) or pressed * bool(keys)

    def _extra_bytes(self, command: int, count: int, most: int) -> "list[Remark]":
        message = (
            "Command {:02X} is followed by {} in the same transfer, but takes {}. Raise STB before the next "
            "command."
        )
        takes = "at most {}".format(most) if most else "none"
        return warning("frame-length", "command", message, command, plural(count, "byte"), takes) * (
            count > most
        )


class TM1638(CommandChip):
    id = "tm1638"
    title = "TM1638 LED display driver with key scan"
    source = "Titan Micro Electronics, Special circuit for LED drive control TM1638, V2.2"
    pins = (
        Pin("clk", "CLK", "Clock in"),
        Pin("data", "DIO", "Serial data in, and key data out", floats_to=HIGH),
        Pin("latch", "STB", "Strobe: selects the chip while low"),
    )
    options = (
        options.iref("Peak current of a segment", default="30mA"),
        options.vdd("5V"),
        options.Choice("start", ("power-on", "running"), "State when the capture begins"),
    )
    default_layout = "tm1638-led-key"
    bit_order = "lsb"
    most_bytes = 1 + RAM_BYTES
    registers = tuple(
        Register("Grid{}{}".format(grid + 1, ending), "{} of GRID{}".format(segments, grid + 1), 0)
        for grid in range(GRIDS)
        for ending, segments in (("", "SEG1 to SEG8"), ("High", "SEG9 and SEG10"))
    ) + (
        Register("DataMode", "Last data command", DATA_COMMAND),
        Register("Display", "Last display command", DISPLAY_COMMAND),
    )
    outputs = tuple(
        Output("GRID{}_SEG{}".format(grid + 1, segment + 1))
        for grid in range(GRIDS)
        for segment in range(SEGMENTS)
    )
    scan_slots = tuple(grid for grid in range(GRIDS) for _ in range(SEGMENTS))
    banks = tuple(((2 * grid, 0xFF), (2 * grid + 1, 0b11), (DISPLAY, 0xF)) for grid in range(GRIDS))
    limits = (
        Minimum("clk-period", "1/Fmax", kHz=1000),
        Minimum("clk-high", "PWCLK", ns=400),
        Minimum("clk-low", "PWCLK", ns=400),
        Minimum("data-setup", "tSETUP", ns=100),
        Minimum("data-hold", "tHOLD", ns=100),
        Minimum("clk-to-latch", "tCLK-STB", ns=1000),
        Minimum("latch-width", "PWSTB", ns=1000),
        Minimum("read-wait", "tWAIT", ns=1000),
        Minimum("read-wait-recommended", "tWAIT", ns=2000, severity=WARNING, measure="read-wait"),
    )
    accuracy, accuracy_above = 0.34, 0.67
    idd_mA = 5.0
    supply_V = Rating(4.5, 5.5, absolute=7)
    output_mA = Rating(0, 50, absolute=50)
    assumptions = (
        "The capture begins at power-on: the display is off, the address steps, and the RAM is unknown. "
        "With start=running, it begins with the display on at full brightness.",
        "A lit LED averages iref x pulse width / 8. That is an upper bound, because the key scan also takes "
        "time. No resistor sets iref: 30 mA is typical for a 2 V LED at 5 V, within 20 to 50 mA.",
        "Seven segments at 30 mA exceed a grid's absolute maximum of 200 mA, so real parts probably deliver "
        "less. The grid current is checked only if you set iref.",
        "A transfer takes effect when STB rises. A real chip takes each byte as it arrives, and shows it "
        "within one display cycle of about 4.7 ms.",
        "Bytes past address 0F are dropped. Data that follows a key scan with no new data command is "
        "written, with a warning.",
        "tWAIT is 1 µs in the datasheet's table and 2 µs in its text, so the second is only a warning.",
        "The chip's own supply current is 5 mA, the datasheet's maximum with the display off.",
    )

    def configure(self) -> None:
        self.peak_mA = float(self.settings["iref"] * 1000)

    def command_decoder(self) -> Commands:
        return Commands()

    def is_read(self, command: int) -> bool:
        return command & (KIND | READ_KEYS) == DATA_COMMAND | READ_KEYS

    def is_typical(self, words: "Sequence[int]") -> bool:
        """A driver scans the keys, or sends an address command and at least one other kind."""
        kinds = {word & KIND for word in words if is_defined(word)}
        return DATA_COMMAND | READ_KEYS in words or (ADDRESS_COMMAND in kinds and len(kinds) > 1)

    def most_mA(self) -> float:
        return self.peak_mA

    def first_values(self) -> "Sequence[int | None]":
        display = DISPLAY_ON | BRIGHTNESS if self.settings["start"] == "running" else 0
        ram = [None] * RAM_BYTES  # type: list[int | None]
        return ram + [DATA_COMMAND, DISPLAY_COMMAND | display]

    def output_drive(self, output: int, read: "Read") -> Drive:
        grid, segment = divmod(output, SEGMENTS)
        if not read(DISPLAY) & DISPLAY_ON:
            return Drive(0.0, SEEN, "display off")
        if not read(2 * grid + segment // 8) >> segment % 8 & 1:
            return Drive(0.0, SEEN, "code 0")
        duty = PULSE_SIXTEENTHS[read(DISPLAY) & BRIGHTNESS] / 16 / GRIDS
        return Drive(round(self.peak_mA * duty, 9), pulse_mA=self.peak_mA)

    def bank_fault(self, bank: int, read: "Read") -> "Remark | None":
        if "iref" not in self.given or not read(DISPLAY) & DISPLAY_ON:
            return None
        mA = self.peak_mA * bin(read(2 * bank + 1) << 8 | read(2 * bank)).count("1")
        message = (
            "GRID{} sinks {}, above the absolute maximum of {} mA. Add series resistors to the SEG lines."
        )
        text = message.format(bank + 1, format_current(mA), ABSOLUTE_GRID_MA)
        return Remark("over-current", ERROR, text, "grid") if mA > ABSOLUTE_GRID_MA else None

    def left_faults(self, history: "Sequence[History]") -> "list[tuple[int, Remark]]":
        display, ram = history[DISPLAY], history[:RAM_BYTES]
        if display.value is None:
            return []
        if display.value & DISPLAY_ON:
            unwritten = sum(own.written is None for own in ram)
            message = (
                "The display is turned on, but {} of the 16 RAM bytes are never written. They are random "
                "after power-on, so clear all 16 first, unless that happened before the capture."
            )
            if not unwritten or display.changed is None or self.settings["start"] == "running":
                return []
            return [(display.changed, Remark("ram-not-cleared", NOTICE, message.format(unwritten)))]
        unseen = [
            own.written
            for own in ram
            if own.value and own.written is not None and own.written > (display.changed or -1)
        ]
        message = "The display is left off, so the data that it was sent stays dark. Send 88 to 8F."
        if display.written is None:
            message = (
                "The capture never turns the display on, and it is off at power-on, so its LEDs are "
                "predicted dark. Send 88 to 8F. If that happened before the capture, set start=running."
            )
        return [(min(unseen), Remark("display-off", WARNING, message))] if unseen else []

    def meaning(self, register: int, value: int) -> str:
        if register >= RAM_BYTES:
            return self.word_meaning(value)
        first, count = (9, 2) if register % 2 else (1, 8)
        return " ".join("SEG{}".format(first + bit) for bit in range(count) if value >> bit & 1) or "all off"

    def word_meaning(self, word: "int | None") -> str:
        if word is None or not is_defined(word):
            return "unknown" if word is None else "not a command"
        if word & KIND == ADDRESS_COMMAND:
            return "write from address {:02X}".format(word & 0xF)
        if word & KIND == DISPLAY_COMMAND:
            return (
                "display on, pulse width {}/16".format(PULSE_SIXTEENTHS[word & BRIGHTNESS])
                if word & DISPLAY_ON
                else "display off"
            )
        action = (
            "read keys"
            if word & READ_KEYS
            else "write, fixed address"
            if word & FIXED_ADDRESS
            else "write, stepping the address"
        )
        return action + ", test mode" * bool(word & TEST_MODE)


CHIP = TM1638
