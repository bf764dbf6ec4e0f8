"""The findings of an I2C bus, worded once for both engines."""

from fractions import Fraction

from ...findings import NOTICE, WARNING, Remark
from ...units import format_duration, plural

# Longer than real devices stretch the clock: a humidity sensor holds SCL for up to 85 ms.
STUCK_S = Fraction(1, 10)


def address_nack(address: int, severity: str) -> Remark:
    message = "Address 0x{:02X} was not acknowledged (NACK). Check the chip's supply, wiring and address."
    return Remark("nack", severity, message.format(address), kind="address {}".format(address))


def data_nack(what: str, severity: str) -> Remark:
    message = "{} was not acknowledged (NACK), so it had no effect. Check the supply and the pull-ups."
    return Remark("nack", severity, message.format(what), kind="data")


def aborted(bits: int, in_address: bool) -> Remark:
    message = "A transfer was broken off by a START or STOP after {} of {}. "
    message = message.format(plural(bits, "bit"), "its address" if in_address else "a byte")
    return Remark("aborted", WARNING, message + "Look for a glitch, or a controller that was reset.")


def skipped(clocks: int, at_start: bool) -> Remark:
    if at_start:
        message = "Skipped {} before the first START: the capture begins in the middle of a transfer."
    else:
        message = "Skipped {} outside any transfer: a bus recovery, or a START that was lost."
    return Remark("skipped", NOTICE, message.format(plural(clocks, "clock")), kind=str(at_start))


def cut_off() -> Remark:
    return Remark("cut-off", NOTICE, "The capture ends in the middle of a transfer.")


def spike(line: str, width_s: float) -> Remark:
    message = "Dropped a spike of {} on {}. Look for ringing or crosstalk."
    return Remark("spike", NOTICE, message.format(format_duration(width_s), line), kind=line)


def stuck_low(line: str, how_long: str) -> Remark:
    message = "{} is stuck low {}. Check the pull-up, and look for a device that holds the line."
    return Remark("stuck-low", WARNING, message.format(line, how_long), kind=line)


def unknown_level(line: str) -> Remark:
    message = "{} is unknown (x, or a gap in the capture), so what was sent there is unknown too."
    return Remark("unknown-level", WARNING, message.format(line), kind=line)
