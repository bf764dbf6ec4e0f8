"""The findings of an I2C bus, worded once for both engines."""

from fractions import Fraction

from ...findings import NOTICE, WARNING, Remark
from ...units import format_duration, format_quantity, plural
from .segment import CLOCKS_A_BYTE

MYPY = False
if MYPY:
    from collections.abc import Sequence

# Longer than real devices stretch the clock: a humidity sensor holds SCL for up to 85 ms.
STUCK_S = Fraction(1, 10)
BOTH_LINES = "SCL and SDA"

CUT_OFF = Remark("cut-off", NOTICE, "The capture ends in the middle of a transfer.")
POWER_UP = Remark("power-up", NOTICE, "Both lines begin low and then rise: the bus powers up.")
EMPTY = Remark(
    "aborted",
    NOTICE,
    "A START had no address after it. Targets ignore that; it comes of a pin that is being set up, "
    "or of a driver that clears the bus.",
    kind="empty",
)


def address_nack(address: int, severity: str) -> Remark:
    message = "Address 0x{:02X} was not acknowledged (NACK). Check the chip's supply, wiring and address."
    return Remark("nack", severity, message.format(address), kind="address {}".format(address))


def unanswered(address: int, answers_later: bool = False) -> Remark:
    """Where no model says what the device should do."""
    message = "Address 0x{:02X} was not acknowledged (NACK)".format(address)
    if answers_later:
        message += " until a later try: ACK polling, as of a memory that is busy writing."
    else:
        message += ": the device is busy or absent."
    return Remark("nack", NOTICE, message, kind=str(answers_later))


def data_nack(what: str, severity: str) -> Remark:
    message = "{} was not acknowledged (NACK), so it had no effect. Check the supply and the pull-ups."
    return Remark("nack", severity, message.format(what), kind="data")


def readback(register: str, value: int, expected: "int | None", was_seen: bool) -> Remark:
    cause = "A write was lost, or the chip was reset."
    if not was_seen:
        cause = "It was written before the capture began, or has changed unseen."
    message = "{} read back as {:02X} where {:02X} was expected. {}"
    return Remark("readback", WARNING, message.format(register, value, expected, cause))


def scan(first: int, last: int, answered: "Sequence[int]") -> Remark:
    answers = ", ".join("0x{:02X}".format(address) for address in sorted(set(answered))) or "nothing"
    message = "An address scan went from 0x{:02X} to 0x{:02X}, and {} answered."
    return Remark("scan", NOTICE, message.format(first, last, answers))


def aborted(clocks: int, refused: bool) -> Remark:
    """`refused`: its address was not acknowledged, so that nothing is lost."""
    bits = plural(max(0, clocks % CLOCKS_A_BYTE - 1), "bit")
    if refused:
        message = "The controller clocked on for {} of a byte, though its address was not acknowledged."
        return Remark("aborted", NOTICE, message.format(bits), kind="refused")
    message = "A transfer was broken off by a START or STOP after {} of {}. "
    message = message.format(bits, "its address" if clocks < CLOCKS_A_BYTE else "a byte")
    return Remark("aborted", WARNING, message + "Look for a glitch, or a controller that was reset.")


def begins_in_transfer(clocks: int) -> Remark:
    message = "Skipped {} before the first START: the capture begins in the middle of a transfer."
    return Remark("skipped", NOTICE, message.format(plural(clocks, "clock")), kind="at the start")


def skipped(clocks: int) -> Remark:
    if clocks >= CLOCKS_A_BYTE:
        message = "Skipped {} outside any transfer: a START was lost, or other traffic shares the line."
        return Remark("skipped", NOTICE, message.format(plural(clocks, "clock")), kind="many")
    message = "Skipped {} outside any transfer, where targets ignore the clock."
    return Remark("skipped", NOTICE, message.format(plural(clocks, "clock")))


def recovery(clocks: int) -> Remark:
    message = "A bus recovery: {} with no START, which free a target that holds SDA."
    return Remark("recovery", NOTICE, message.format(plural(clocks, "clock")))


def idle_glitch(lines: str, width_s: float) -> Remark:
    message = "A glitch of {} on {} between transfers. Look for crosstalk, or a dip in the supply."
    return Remark("glitch", WARNING, message.format(format_duration(width_s), lines), kind="idle")


def spike(line: str, width_s: float, is_filtered: bool) -> Remark:
    message = "Dropped a spike of {} on {}".format(format_duration(width_s), line)
    if not is_filtered:
        message += ", but the chip may see it: its datasheet demands glitch-free lines and claims no filter"
    severity = NOTICE if is_filtered else WARNING
    return Remark("spike", severity, message + ". Look for ringing or crosstalk.", kind=line)


def speeds_inferred(periods_s: "Sequence[tuple[str, float]]") -> Remark:
    """Takes each speed with its usual clock period."""
    found = " and ".join(
        "speed={} from a clock of {}".format(speed, format_quantity(1 / period_s, "Hz", 3))
        for speed, period_s in periods_s
    )
    each = ", transfer by transfer" if len(periods_s) > 1 else ""
    return Remark("speed", NOTICE, "Inferred {}{}. Give speed to choose the limits.".format(found, each))


def stuck_low(line: str, how_long: str) -> Remark:
    if line == BOTH_LINES:
        message = "{} are both low {}: the bus has no power, or no pull-ups."
    else:
        message = "{} is stuck low {}. Check the pull-up, and look for a device that holds the line."
    return Remark("stuck-low", WARNING, message.format(line, how_long), kind=line)


def unknown_level(line: str) -> Remark:
    message = "{} is unknown (x, or a gap in the capture), so what was sent there is unknown too."
    return Remark("unknown-level", WARNING, message.format(line), kind=line)
