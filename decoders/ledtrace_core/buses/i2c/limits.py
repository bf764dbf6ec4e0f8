"""The bus's own limits, from NXP UM10204, "I2C-bus specification and user manual", rev. 7, table 11."""

from fractions import Fraction

from ...findings import WARNING
from ...limits import Limit, Maximum, Minimum

SPEEDS = ("standard", "fast", "fast-plus")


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
        # It does not bind a device that stretches the clock, and two wires cannot show who holds SCL.
        Maximum("data-hold-max", "tVD;DAT", ns=(3450, 900, 450)[speed], severity=WARNING),
        Maximum("rise-time", "tr", ns=(1000, 300, 120)[speed]),
        Maximum("fall-time", "tf", ns=(300, 300, 120)[speed]),
    )


LIMITS = {speed: _column(index) for index, speed in enumerate(SPEEDS)}


def fast_mode_with(*replacements: Limit, without: str = "") -> "tuple[Limit, ...]":
    """Fast mode, with a chip's own limits in place of or after the bus's. `without` drops a rule."""
    own = {limit.rule: limit for limit in replacements}
    kept = [own.pop(limit.rule, limit) for limit in LIMITS["fast"] if limit.rule != without]
    return tuple(kept + [limit for limit in replacements if limit.rule in own])


def speed_for(usual_period_s: Fraction, resolution_s: Fraction) -> str:
    """The slowest mode that fits. A clock a tenth too fast is a fault in that mode, not the next mode."""
    for speed in SPEEDS[:-1]:
        if usual_period_s + resolution_s >= LIMITS[speed][0].seconds * Fraction(9, 10):
            return speed
    return SPEEDS[-1]
