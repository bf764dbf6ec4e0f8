"""What one output does between two changes: a steady current, or a pattern described by a formula."""

from .findings import Remark
from .units import format_current

SEEN = "seen"
ASSUMED = "assumed"  # depends on a power-on value that the capture never showed
UNKNOWN = "unknown"


class Pattern:
    """A current that repeats. Offsets count from the start of a period."""

    period_s = 1.0
    on_s = 0.0
    peak_mA = 0.0
    stepped = False  # flat between its corners

    def mA_at(self, offset_s: float) -> float:
        raise NotImplementedError

    def corners(self) -> "list[float]":
        """The offsets, in ascending order and including 0, at which the current starts or stops changing."""
        raise NotImplementedError

    def average_mA(self) -> float:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def remark(self) -> "Remark | None":
        """A finding about the pattern, which is reported if it runs for a whole period."""
        return None


class Drive:
    """`mA` is the steady current or the pattern's peak. A dark output's `note` says why it is dark.

    Under the chip's own PWM, `mA` is the average and `pulse_mA` the height of each pulse.
    `pwm_s` is that PWM's period and pulse width, for a chip that lets the user set them.
    `held_off` marks a dark output whose own code would light it, so that `never-lit` can report the note.
    """

    __slots__ = ("basis", "held_off", "mA", "note", "origin", "pattern", "pulse_mA", "pwm_s")

    def __init__(
        self,
        mA: "float | None",
        basis: str = SEEN,
        note: str = "",
        pattern: "Pattern | None" = None,
        origin: int = 0,
        pulse_mA: "float | None" = None,
        pwm_s: "tuple[float, float] | None" = None,
        held_off: bool = False,
    ) -> None:
        self.held_off = held_off
        self.mA = mA
        self.basis = basis
        self.note = note
        self.pattern = pattern
        self.origin = origin  # the tick on which a period of the pattern starts
        self.pulse_mA = pulse_mA if mA and pulse_mA is not None else mA
        self.pwm_s = pwm_s

    def behaviour(self) -> "tuple[object, ...]":
        """A key that is equal for drives that behave the same."""
        return self.mA, self.basis, self.note, self.pattern, self.origin, self.pulse_mA, self.pwm_s

    def assumed(self) -> "Drive":
        """A copy that is marked as assumed, for when the capture does not prove it."""
        basis = ASSUMED if self.basis == SEEN else self.basis
        return Drive(
            self.mA, basis, self.note, self.pattern, self.origin, self.pulse_mA, self.pwm_s, self.held_off
        )

    def describe(self) -> str:
        if self.pattern is not None:
            return self.pattern.describe()
        current = format_current(self.mA)
        return "{} ({})".format(current, self.note) if self.note else current


UNKNOWN_DRIVE = Drive(None, UNKNOWN)


def coded(code: int, mA: float, basis: str = SEEN, pulse_mA: "float | None" = None) -> Drive:
    """The steady drive for a brightness code."""
    pulse_mA = None if pulse_mA is None else round(pulse_mA, 9)
    return Drive(round(mA, 9), basis, "" if mA else "code {}".format(code), pulse_mA=pulse_mA)
