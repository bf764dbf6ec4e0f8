"""The timing that one edition of a pixel's datasheet asks for."""

from fractions import Fraction

from ...chip import Rating
from ...findings import WARNING
from ...limits import Limit, Maximum, Minimum

MYPY = False
if MYPY:
    from collections.abc import Callable

    # The least and the most, in ns. None where the datasheet sets no bound.
    Window = tuple[int | None, int | None]


class Edition:
    """`may_reset_us` is the shortest low that may latch such a part, where `reset_us` surely does.

    `symbols` are the datasheet's for the period and the reset.
    """

    def __init__(
        self,
        name: str,
        t0h: "Window",
        t0l: "Window",
        t1h: "Window",
        t1l: "Window",
        period: "Window",
        reset_us: int,
        may_reset_us: int,
        symbols: "tuple[str, str]" = ("TH+TL", "RES"),
        supply_V: "Rating | None" = None,
        input_levels_V: "Callable[[float], tuple[float, float]] | None" = None,
    ) -> None:
        self.name = name
        self.reset_s = Fraction(reset_us, 10**6)
        self.may_reset_s = Fraction(may_reset_us, 10**6)
        self.supply_V = supply_V
        self.input_levels_V = input_levels_V
        self.limits = tuple(
            _bounds("t0h", "T0H", t0h)
            + _bounds("t0l", "T0L", t0l, long_is_harmless=True)
            + _bounds("t1h", "T1H", t1h)
            + _bounds("t1l", "T1L", t1l, long_is_harmless=True)
            + _bounds("period", symbols[0], period, long_is_harmless=True)
            + [Minimum("reset", symbols[1], ns=reset_us * 1000)]
        )


def _bounds(measure: str, symbol: str, window: "Window", long_is_harmless: bool = False) -> "list[Limit]":
    """Real parts judge the high alone, and put up with a long low until it resets them."""
    least, most = window
    limits = []  # type: list[Limit]
    if least is not None:
        limits.append(Minimum(measure + "-min", symbol, ns=least, measure=measure))
    if most is not None:
        limits.append(Maximum(measure + "-max", symbol, ns=most, measure=measure))
        if long_is_harmless:
            limits[-1].severity = WARNING
    return limits
