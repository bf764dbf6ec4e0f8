"""The bus's own limits, from NXP UM10204, "I2C-bus specification and user manual", rev. 7, table 11."""

from fractions import Fraction

from ...findings import ERROR, WARNING
from ...limits import Limit, Maximum, Minimum
from ...options import Choice, Quantity
from ...timebase import Timebase
from .measures import MEASURES

MYPY = False
if MYPY:
    from collections.abc import Sequence

SPEEDS = ("standard", "fast", "fast-plus")
# What a clock can imply: the slowest possible speed, and whether it could also be fast mode plus.
MODES = (("standard", False), ("standard", True), ("fast", False), ("fast", True), ("fast-plus", False))
SPEED = Choice("speed", ("auto",) + SPEEDS, "I2C mode whose limits apply")
CAPACITANCE = Quantity("cb", "0pF", "Capacitance of one bus line", "F", "0pF", "2nF", bare="p")
# A transfer's speed is inferred from its first periods: those of the address byte.
SPEED_PERIODS = 8

_BORROWED = "The datasheet has no such limit, so this one is borrowed from I2C {} mode. {}"
_INFERRED = (
    "This violates only {0} mode, which was inferred from the clock. Set speed={1} if every device supports "
    "that mode, or speed={0} to make this an error."
)
_OPEN = (
    "At this sample rate, the clock could also be fast mode plus, which allows this. Sample faster, "
    "or set speed=fast to make this an error."
)


def _column(speed: int) -> "tuple[Limit, ...]":
    return (
        Minimum("scl-period", "1/fSCL", ns=(10000, 2500, 1000)[speed]),
        Minimum("scl-low", "tLOW", ns=(4700, 1300, 500)[speed]),
        Minimum("scl-high", "tHIGH", ns=(4000, 600, 260)[speed]),
        Minimum("start-hold", "tHD;STA", ns=(4000, 600, 260)[speed]),
        Minimum("start-setup", "tSU;STA", ns=(4700, 600, 260)[speed]),
        Minimum("stop-setup", "tSU;STO", ns=(4000, 600, 260)[speed]),
        Minimum("bus-free", "tBUF", ns=(4700, 1300, 500)[speed]),
        Minimum("data-setup", "tSU;DAT", ns=(250, 100, 50)[speed]),
        Minimum("data-hold", "tHD;DAT", ns=0),
        # It does not apply to a device that holds SCL low itself, which the controller always does.
        Maximum("data-hold-max", "tVD;DAT", (3450, 900, 450)[speed], severity=WARNING, measure="data-valid"),
        Maximum("rise-time", "tr", ns=(1000, 300, 120)[speed]),
        Maximum("fall-time", "tf", ns=(300, 300, 120)[speed]),
    )


LIMITS = {speed: _column(index) for index, speed in enumerate(SPEEDS)}


def least_edges(bus_pF: "int | Fraction") -> "tuple[Limit, ...]":
    """The minimum rise and fall times of fast mode, for a line of this capacitance."""
    least_ns = 20 + Fraction(bus_pF) / 10
    return (
        Minimum("rise-time-min", "tr", ns=least_ns, severity=WARNING, measure="rise-time"),
        Minimum("fall-time-min", "tf", ns=least_ns, severity=WARNING, measure="fall-time"),
    )


def fast_mode_with(*replacements: Limit, without: str = "") -> "tuple[Limit, ...]":
    """The fast-mode limits, replaced or extended by a chip's own. `without` names a rule to leave out."""
    own = {limit.rule: limit for limit in replacements}
    kept = [own.pop(limit.rule, limit) for limit in LIMITS["fast"] if limit.rule != without]
    return tuple(kept + [limit for limit in replacements if limit.rule in own])


def borrowing(*own: Limit, speed: str = "fast") -> "tuple[Limit, ...]":
    """A chip's own limits, plus the fast-mode limits that its datasheet omits, as warnings.

    A slower `speed` relaxes the maxima that are longer in that mode, such as the rise time.
    """
    limits = []
    for limit in fast_mode_with(*own):
        if limit not in own:
            source = _loosest(limit.rule, ("fast", speed)) if limit.sign < 0 else "fast"
            advice = _BORROWED.format(source, MEASURES[limit.measure].remedy)
            limit = _by_rule(source)[limit.rule].guessed(advice)
        limits.append(limit)
    return tuple(limits)


def inferred(speed: str, allowed: "Sequence[str]") -> "tuple[Limit, ...]":
    """The limits of an inferred mode. What one of the `allowed` modes permits is only a warning."""
    limits = []
    for limit in LIMITS[speed]:
        loosest = _loosest(limit.rule, (speed,) + tuple(allowed))
        if loosest != speed and limit.severity == ERROR:
            limit = limit.guessed(_INFERRED.format(speed, loosest), _by_rule(loosest)[limit.rule])
        limits.append(limit)
    return tuple(limits)


def nxp_limits(speed: str, is_inferred: bool = False) -> "tuple[Limit, ...]":
    """The timing table that NXP's PCA96xx LED drivers share.

    If the mode is only inferred, the chip may answer as early as it may in any mode.
    """
    column = SPEEDS.index(speed)
    return (inferred(speed, SPEEDS) if is_inferred else LIMITS[speed]) + (
        Minimum("data-out", "tVD;DAT", ns=(300, 100, 50)[-1 if is_inferred else column], severity=WARNING),
        Maximum("data-out-max", "tVD;ACK", ns=(3450, 900, 450)[column], severity=WARNING, measure="data-out"),
        Minimum("wake-delay", "SLEEP=0", ns=500000, severity=WARNING),
    )


def as_chosen(limit: Limit) -> Limit:
    """A borrowed limit gets its normal severity once the user has set its value."""
    return _by_rule("fast")[limit.rule] if limit.advice.startswith(_BORROWED.split("{")[0]) else limit


def unless_faster(limit: Limit, fastest: Limit) -> Limit:
    """A limit for a transfer that may really be in fast mode plus, whose limit is `fastest`."""
    hard = limit if limit.severity == ERROR else limit.backstop
    if hard is None or hard.sign * hard.seconds <= fastest.sign * fastest.seconds:
        return limit
    return limit.guessed(_OPEN, fastest)


def usual_period_s(periods: "Sequence[int]", timebase: Timebase) -> float:
    """The mean of the periods within one sample of the median. The median alone would be too coarse."""
    median, sample = (
        sorted(periods)[len(periods) // 2],
        timebase.ticks(timebase.resolution_s * Fraction(3, 2)),
    )
    usual = [period for period in periods if abs(period - median) <= sample]
    return timebase.duration_s(sum(usual)) / len(usual)


def _by_rule(speed: str) -> "dict[str, Limit]":
    return {limit.rule: limit for limit in LIMITS[speed]}


def _loosest(rule: str, speeds: "Sequence[str]") -> str:
    """The mode with the most tolerant limit for this rule. In a tie, the first."""
    return min(speeds, key=lambda speed: _by_rule(speed)[rule].sign * _by_rule(speed)[rule].seconds)
