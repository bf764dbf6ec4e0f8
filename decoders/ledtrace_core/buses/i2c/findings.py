"""The findings about an I2C bus. Both engines use these texts."""

from fractions import Fraction

from ...findings import NOTICE, WARNING, Remark
from ...units import format_duration, format_quantity, plural
from .segment import CLOCKS_A_BYTE

MYPY = False
if MYPY:
    from collections.abc import Sequence

# This is longer than real devices stretch the clock. A humidity sensor holds SCL low for up to 85 ms.
STUCK_S = Fraction(1, 10)
BOTH_LINES = "SCL and SDA"

CUT_OFF = Remark("cut-off", NOTICE, "The capture ends in the middle of a transfer.")
POWER_UP = Remark("power-up", NOTICE, "Both lines start low and then rise, as the bus powers up.")
PIN_SETUP = Remark(
    "power-up", NOTICE, "A line toggles once before the first transfer, as the pins are set up."
)
EXTRA_CLOCK = Remark(
    "skipped", NOTICE, "There is one extra clock before a START or a STOP. Targets ignore it."
)
EMPTY = Remark(
    "aborted",
    WARNING,
    "SDA went low while SCL was high, which is a START, but no byte followed. "
    "Look for noise on SDA, or for an SCL that is stuck high.",
    kind="empty",
)
ZEROS = Remark(
    "stuck-low",
    WARNING,
    "A whole transfer reads as zeros, which I2C does not allow. Look for a device that holds SDA low.",
    kind="zeros",
)
POLLING = Remark(
    "nack",
    NOTICE,
    "An address was NACKed and acknowledged later. This is ACK polling, as used for a busy EEPROM.",
)


def address_nack(address: int, severity: str) -> Remark:
    message = "Address 0x{:02X} was not acknowledged (NACK). Check the chip's supply, wiring and address."
    return Remark("nack", severity, message.format(address), kind="address {}".format(address))


def data_nack(what: str, severity: str) -> Remark:
    message = "{} was not acknowledged (NACK), so it had no effect. Check the supply and the pull-ups."
    return Remark("nack", severity, message.format(what), kind="data")


def readback(register: str, value: int, expected: "int | None", was_seen: bool) -> Remark:
    cause = "A write was lost, or the chip was reset."
    if not was_seen:
        cause = "It was written before the capture began, or by traffic that was not captured."
    message = "{} read back as {:02X} where {:02X} was expected. {}"
    return Remark("readback", WARNING, message.format(register, value, expected, cause))


def scan(first: int, last: int, answered: "Sequence[int]") -> Remark:
    answers = ", ".join("0x{:02X}".format(address) for address in sorted(set(answered))) or "nothing"
    message = "An address scan went from 0x{:02X} to 0x{:02X}, and {} answered."
    return Remark("scan", NOTICE, message.format(first, last, answers))


def aborted(clocks: int) -> Remark:
    extra = clocks % CLOCKS_A_BYTE - 1
    if extra < 0:
        message = "A transfer ended one clock early, on its last acknowledge. Look for a lost SCL pulse."
    else:
        message = "A START or STOP interrupted a transfer after {} of {}. ".format(
            plural(extra, "bit"), "its first byte" if clocks < CLOCKS_A_BYTE else "a byte"
        )
        message += "Look for a lost or extra SCL pulse, a missing STOP, or a controller that was reset."
    return Remark("aborted", WARNING, message)


def begins_in_transfer(clocks: int) -> Remark:
    message = "Skipped {} before the first START: the capture begins in the middle of a transfer."
    return Remark("skipped", NOTICE, message.format(plural(clocks, "clock")), kind="at the start")


def skipped(clocks: int, sda_changes: bool) -> Remark:
    cause = "Look for noise on SCL."
    if clocks >= CLOCKS_A_BYTE:
        cause = "A START was lost, so the chips ignored them. Check that SDA falls before SCL does."
        cause = (
            cause if sda_changes else "SDA does not change during them: look for a break or a short on SDA."
        )
    message = "SCL toggles outside any transfer, for {}. {}".format(plural(clocks, "clock"), cause)
    return Remark("skipped", WARNING, message, kind=cause)


def recovery(clocks: int) -> Remark:
    message = "This is a bus recovery: {} without a START, to release a target that holds SDA low."
    return Remark("recovery", NOTICE, message.format(plural(clocks, "clock")))


def spike(line: str, width_s: float, is_filtered: bool) -> Remark:
    message = "Dropped a spike of {} on {}".format(format_duration(width_s), line)
    if not is_filtered:
        message += ", but the chip may see it: its datasheet does not promise an input filter"
    severity = NOTICE if is_filtered else WARNING
    return Remark("spike", severity, message + ". Look for ringing or crosstalk.", kind=line)


def speeds_inferred(periods_s: "Sequence[tuple[str, float]]") -> Remark:
    """Takes pairs of a speed and its typical clock period."""
    found = " and ".join(
        "speed={} from a clock of {}".format(speed, format_quantity(1 / period_s, "Hz", 3))
        for speed, period_s in periods_s
    )
    each = ", transfer by transfer" if len(periods_s) > 1 else ""
    return Remark("speed", NOTICE, "Inferred {}{}. Set speed= to select the limits.".format(found, each))


def stuck_low(line: str, how_long: str, in_transfer: bool) -> Remark:
    if in_transfer and line != "SDA":
        message = (
            "A transfer stopped halfway, with {} low {}. The controller hung, or a target holds the line."
        )
    elif line == BOTH_LINES:
        message = "{} are both low {}: the bus has no power, or no pull-ups."
    else:
        message = "{} is stuck low {}. Check the pull-up, and look for a device that holds the line."
    return Remark("stuck-low", WARNING, message.format(line, how_long), kind=line)


def unknown_level(line: str) -> Remark:
    message = "{} is unknown (x, or a gap in the capture), so the data at that point is unknown too."
    return Remark("unknown-level", WARNING, message.format(line), kind=line)
