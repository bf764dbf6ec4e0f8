"""What one output does for a stretch of time: a steady current, or a pattern held as a formula."""

from .findings import Remark
from .units import format_current

SEEN = "seen"
ASSUMED = "assumed"  # rests on a power-on value that the capture never showed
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
        """The rising offsets, 0 among them, at which the current starts or stops changing."""
        raise NotImplementedError

    def average_mA(self) -> float:
        raise NotImplementedError

    def describe(self) -> str:
        raise NotImplementedError

    def remark(self) -> "Remark | None":
        """What is wrong with the pattern, should it run for a whole period."""
        return None


class Drive:
    """`mA` is the steady current or the pattern's peak. A dark output's `note` says why it is dark."""

    __slots__ = ("basis", "mA", "note", "origin", "pattern")

    def __init__(
        self,
        mA: "float | None",
        basis: str = SEEN,
        note: str = "",
        pattern: "Pattern | None" = None,
        origin: int = 0,
    ) -> None:
        self.mA = mA
        self.basis = basis
        self.note = note
        self.pattern = pattern
        self.origin = origin  # the tick on which a period of the pattern starts

    def describe(self) -> str:
        if self.pattern is not None:
            return self.pattern.describe()
        current = format_current(self.mA)
        return "{} ({})".format(current, self.note) if self.note else current


UNKNOWN_DRIVE = Drive(None, UNKNOWN)


def coded(code: int, mA: float, basis: str = SEEN) -> Drive:
    """The steady drive for a brightness code."""
    return Drive(round(mA, 9), basis, "" if mA else "code {}".format(code))
