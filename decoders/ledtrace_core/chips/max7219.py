"""Maxim MAX7219 and MAX7221: eight digits of eight segments, scanned from registers."""

from .. import options
from ..chip import Output, Rating, Register
from ..drive import SEEN, Drive
from ..findings import ERROR, WARNING, Remark
from ..interpolation import current_for_rext, interpolate
from ..limits import Limit, Maximum, Minimum
from ..pins import Pin
from ..shift_chip import History, RegisterChip
from ..units import format_current, plural

MYPY = False
if MYPY:
    from collections.abc import Callable, Sequence

    Read = Callable[[int], int]

NO_OP, DIGIT0, DECODE, INTENSITY, SCAN_LIMIT, SHUTDOWN, TEST = 0x0, 0x1, 0x9, 0xA, 0xB, 0xC, 0xF
UNDEFINED = (0xD, 0xE)
SETUP = (DECODE, INTENSITY, SCAN_LIMIT, SHUTDOWN, TEST)
CONTROL_BITS = ((INTENSITY, 0xF), (SCAN_LIMIT, 0b111), (SHUTDOWN, 1), (TEST, 1))
DIGITS = range(8)
# Each segment's bit in an undecoded digit, in the order of the outputs.
SEGMENTS = (("A", 6), ("B", 5), ("C", 4), ("D", 3), ("E", 2), ("F", 1), ("G", 0), ("DP", 7))
DP = 0x80
CHARACTERS = "0123456789-EHLP "
FONT = (0x7E, 0x30, 0x6D, 0x79, 0x33, 0x5B, 0x5F, 0x70, 0x7F, 0x7B, 0x01, 0x4F, 0x37, 0x0E, 0x67, 0x00)

# RSET in ohms by segment current, at each of these LED voltages.
VLED_V = (1.5, 2.0, 2.5, 3.0, 3.5)
RSET_OHMS = {
    40: (12200, 11800, 11000, 10600, 9690),
    30: (17800, 17100, 15800, 15000, 14000),
    20: (29800, 28000, 25900, 24500, 22600),
    10: (66700, 63700, 59300, 55400, 51200),
}
MOST_MA_BY_DIGITS = {1: 10, 2: 20, 3: 30}
ABSOLUTE_DIGIT_MA = 500
SHUT_DOWN = "shut down"


def scanned(read: "Read") -> int:
    return 8 if read(TEST) else read(SCAN_LIMIT) + 1


def segments(digit: int, value: int, decode: int) -> int:
    return value & DP | FONT[value & 0xF] if decode >> digit & 1 else value


def why_dark(digit: int, read: "Read") -> str:
    """Why a digit is dark outside the display test; empty if it is shown."""
    return SHUT_DOWN if not read(SHUTDOWN) else "not scanned" if digit >= scanned(read) else ""


def lit_segments(digit: int, read: "Read") -> int:
    if read(TEST):
        return 0xFF
    return 0 if why_dark(digit, read) else segments(digit, read(DIGIT0 + digit), read(DECODE))


class MAX7219(RegisterChip):
    id = "max7219"
    title = "MAX7219 8-digit LED display driver"
    source = "Maxim, MAX7219/MAX7221, 19-4452, Rev 4"
    pins = (
        Pin("clk", "CLK", "Clock in"),
        Pin("data", "DIN", "Serial data in"),
        Pin("latch", "LOAD", "Load; CS on the MAX7221"),
        Pin("dout", "DOUT", "Serial data out of the last chip", optional=True),
    )
    options = (
        options.iref("Peak current of a segment, in place of rext (default: 40mA)"),
        options.rext(""),
        options.Quantity("vled", "2V", "Forward voltage of the LEDs, for rext", "V", "1.5V", "3.5V"),
        options.vdd("5V"),
        options.Choice("part", ("max7219", "max7221"), "Which of the two chips is fitted"),
        options.Choice("start", ("power-on", "running"), "State when the capture begins"),
    )
    bits = 16
    register_field = Output("register", bits=(8, 11))
    value_field = Output("value", bits=(0, 7))
    no_op = NO_OP
    unused_bits = 0xF000
    registers = (
        (Register("NoOp", "No operation", 0),)
        + tuple(
            Register("Digit{}".format(digit), "Segments of digit {}".format(digit), 0) for digit in DIGITS
        )
        + (
            Register("DecodeMode", "Digits that use the font", 0),
            Register("Intensity", "Duty cycle within a digit's time slot", 0),
            Register("ScanLimit", "Digits scanned", 0),
            Register("Shutdown", "Shut down or running", 0),
            Register("RegD", "Undefined", 0),
            Register("RegE", "Undefined", 0),
            Register("DisplayTest", "Every LED on", 0),
        )
    )
    outputs = tuple(Output("DIG{}_{}".format(digit, name)) for digit in DIGITS for name, _ in SEGMENTS)
    banks = tuple(((DIGIT0 + digit, 0xFF), (DECODE, 1 << digit)) + CONTROL_BITS for digit in DIGITS)
    limits = (
        Minimum("clk-period", "tCP", ns=100),
        Minimum("clk-high", "tCH", ns=50),
        Minimum("clk-low", "tCL", ns=50),
        Minimum("data-setup", "tDS", ns=25),
        Minimum("data-hold", "tDH", ns=0),
        Minimum("clk-to-latch", "tCSH", ns=0),
        Minimum("latch-to-clk", "tLDCK", ns=50),
        Minimum("select-to-clk", "tCSS", ns=25),
        Minimum("latch-width", "tCSW", ns=50),
        Maximum("out-delay", "tDO", ns=25),
    )
    accuracy, accuracy_above = 0.25, 0.125
    supply_V = Rating(4.0, 5.5, absolute=6)
    output_mA = Rating(0, 40, absolute=100)
    idd_mA = 8.0
    standby_mA = {SHUT_DOWN: 0.15}
    scan_slots = tuple(digit for digit in DIGITS for _ in SEGMENTS)
    led_data = "digits"
    assumptions = (
        "The capture begins at power-on: shut down, with the digits unknown. With start=running it begins "
        "with eight undecoded digits at full intensity.",
        "A lit LED averages the peak current times the duty, divided by the number of digits scanned.",
        "A write shows at once; a real chip takes up to 2.25 ms.",
        "LOAD leaves the shift register as it is, so a short frame executes older bits.",
        "Registers D and E have no effect.",
        "The accuracy, 30 to 45 mA for a typical 40 mA, is assumed to scale with the current.",
        "The chip itself draws 8 mA, the figure in the datasheet's formula for the highest power "
        "dissipation, and 0.15 mA in shutdown.",
        "tLDCK applies only to the MAX7219, and tCSS only to the MAX7221 (option part).",
    )

    def configure(self) -> None:
        iref, rext, vled = self.settings["iref"], self.settings["rext"], float(self.settings["vled"])
        self.selects = self.settings["part"] == "max7221"
        self.peak_mA = float(iref * 1000) if iref else 40.0
        if rext and not iref:
            rows = {
                round(interpolate([(VLED_V[column], ohms) for column, ohms in enumerate(row)], vled)): mA
                for mA, row in RSET_OHMS.items()
            }
            self.peak_mA = round(current_for_rext(rows, float(rext), self.remarks), 9)

    def datasheet_limits(self) -> "list[Limit]":
        other = "latch-to-clk" if self.selects else "select-to-clk"
        return [limit for limit in self.limits if limit.rule != other]

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.8, 3.5

    def most_mA(self) -> float:
        return self.peak_mA

    def first_values(self) -> "Sequence[int | None]":
        running = {INTENSITY: 0xF, SCAN_LIMIT: 7, SHUTDOWN: 1} if self.settings["start"] == "running" else {}
        return [None if number - DIGIT0 in DIGITS else running.get(number, 0) for number in range(16)]

    def duty(self, intensity: int) -> "tuple[int, int]":
        return (min(intensity + 1, 15), 16) if self.selects else (2 * intensity + 1, 32)

    def output_drive(self, output: int, read: "Read") -> Drive:
        digit, segment = divmod(output, len(SEGMENTS))
        if read(TEST):
            return self._lit(0xF, 8, "display test")
        if lit_segments(digit, read) >> SEGMENTS[segment][1] & 1:
            return self._lit(read(INTENSITY), scanned(read))
        return Drive(0.0, SEEN, why_dark(digit, read) or "code 0")

    def _lit(self, intensity: int, digits: int, note: str = "") -> Drive:
        on, period = self.duty(intensity)
        return Drive(round(self.peak_mA * on / period / digits, 9), SEEN, note, pulse_mA=self.peak_mA)

    def bank_fault(self, bank: int, read: "Read") -> "Remark | None":
        lit = bin(lit_segments(bank, read)).count("1")
        if lit * self.peak_mA > ABSOLUTE_DIGIT_MA:
            message = "Digit {} sinks {}, above the absolute maximum of {} mA. Raise rext, or lower iref."
            current = format_current(lit * self.peak_mA)
            return Remark("over-current", ERROR, message.format(bank, current, ABSOLUTE_DIGIT_MA), "digit")
        if lit and self.peak_mA > MOST_MA_BY_DIGITS.get(scanned(read), self.peak_mA):
            message = "A segment carries {} with only {} scanned, where the datasheet allows {} mA. "
            digits = scanned(read)
            message = message.format(
                format_current(self.peak_mA), plural(digits, "digit"), MOST_MA_BY_DIGITS[digits]
            )
            message += "Raise ScanLimit, or set rext= to the board's resistor."
            if digits == 1 and self.settings["start"] == "power-on":
                message += " If ScanLimit was set before the capture, set start=running."
            return Remark("over-current", WARNING, message, "scan")
        return None

    def write_fault(self, register: int) -> "Remark | None":
        message = (
            "A word went to register {:X}, which the datasheet does not define. Check the frame's alignment."
        )
        return Remark("register", WARNING, message.format(register)) if register in UNDEFINED else None

    def left_faults(self, history: "Sequence[History]") -> "list[tuple[int, Remark]]":
        test, shutdown = history[TEST], history[SHUTDOWN]
        if test.value is not None and test.value & 1 and test.changed is not None:
            message = (
                "The chip is left in test mode, with every LED on whatever the digits hold. Write 0F 00."
            )
            return [(test.changed, Remark("test-mode", WARNING, message))]
        if shutdown.value is None:
            return []
        if shutdown.value & 1:
            return self._unscanned(history)
        unseen = [
            own.written
            for digit, own in enumerate(history[DIGIT0:DECODE])
            if own.value is not None
            and segments(digit, own.value, history[DECODE].value or 0)
            and own.written is not None
            and (shutdown.changed is None or own.written > shutdown.changed)
        ]
        message = "The chip is left in shutdown, so the digits that were written stay dark. Write 0C 01."
        if shutdown.written is None:
            message = (
                "The chip powers on in shutdown and the capture never wakes it, so its digits are "
                "predicted to be dark. Write 0C 01. If that happened before the capture, set start=running."
            )
        return [(min(unseen), Remark("shutdown", WARNING, message))] if unseen else []

    def _unscanned(self, history: "Sequence[History]") -> "list[tuple[int, Remark]]":
        limit, decode = history[SCAN_LIMIT].value, history[DECODE].value or 0
        lit = [
            (digit, own.written)
            for digit, own in enumerate(history[DIGIT0:DECODE])
            if own.value is not None and own.written is not None and segments(digit, own.value, decode)
        ]
        if limit is None or not lit or lit[0][0] <= limit & 0b111:
            return []
        message = "Only digits above the scan limit have segments set, so nothing lights. Raise ScanLimit."
        return [(lit[0][1], Remark("never-lit", WARNING, message))]

    def meaning(self, register: int, value: int) -> str:
        if register - DIGIT0 in DIGITS:
            lit = " ".join(name for name, bit in SEGMENTS if value >> bit & 1) or "all off"
            return "{}, or if decoded '{}{}'".format(lit, CHARACTERS[value & 0xF], "." if value & DP else "")
        decoded = ", ".join(str(digit) for digit in DIGITS if value >> digit & 1)
        return {
            NO_OP: "no operation",
            DECODE: "font for digits " + decoded if value else "no font",
            INTENSITY: "duty {}/{}".format(*self.duty(value & 0xF)),
            SCAN_LIMIT: plural((value & 0b111) + 1, "digit"),
            SHUTDOWN: "running" if value & 1 else "shut down",
            TEST: "test: every LED on" if value & 1 else "no test",
        }.get(register, "undefined")

    def is_typical(self, words: "Sequence[int]") -> bool:
        sent = [word >> 8 for word in words]
        defined = sum(register <= SHUTDOWN or register == TEST for register in sent) >= 0.9 * len(sent)
        return defined and (len(set(sent) & set(SETUP)) >= 2 or set(sent) >= set(range(DIGIT0, DECODE)))


CHIP = MAX7219
