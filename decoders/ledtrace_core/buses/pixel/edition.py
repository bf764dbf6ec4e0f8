"""The timing limits of one revision of a pixel's datasheet."""

from fractions import Fraction

from ...chip import Rating
from ...errors import SpecError
from ...findings import WARNING
from ...limits import Limit, Maximum, Minimum

MYPY = False
if MYPY:
    from collections.abc import Callable

    # The minimum and the maximum, in ns. None where the datasheet sets no bound.
    Window = tuple[int | None, int | None]

USUAL_SPEED_KHZ = 800


class Edition:
    """One datasheet revision. Write it with `from_datasheet`, whose argument names carry the units."""

    speed_kHz = USUAL_SPEED_KHZ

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

    @classmethod
    def from_datasheet(
        cls,
        name: str,
        *,
        t0h_ns: "tuple[int, int]",
        t0l_ns: "tuple[int, int]",
        t1h_ns: "tuple[int, int]",
        t1l_ns: "tuple[int, int]",
        reset_us: int,
        period_ns: "Window" = (None, None),
        may_reset_us: "int | None" = None,
        speed_kHz: int = USUAL_SPEED_KHZ,
        symbols: "tuple[str, str]" = ("TH+TL", "RES"),
        supply_V: "Rating | None" = None,
        input_levels_V: "Callable[[float], tuple[float, float]] | None" = None
    ) -> "Edition":  # fmt: skip
        """Each pair is a minimum and a maximum. In `period_ns`, None means that there is no such bound.

        A low of `reset_us` is sure to latch the pixel. `may_reset_us` is the shortest low that is known to
        latch a real part; it defaults to `reset_us`. `speed_kHz` is the nominal bit rate: a revision with
        two bit rates is written twice under one name. `symbols` are the datasheet's names for the period and
        the reset. `supply_V` and `input_levels_V` replace those of the chip.
        """
        for key, window in (("t0h_ns", t0h_ns), ("t0l_ns", t0l_ns), ("t1h_ns", t1h_ns), ("t1l_ns", t1l_ns)):
            _check_window(name, key, window)
        may_reset_us = reset_us if may_reset_us is None else may_reset_us
        edition = cls(
            name, t0h_ns, t0l_ns, t1h_ns, t1l_ns, period_ns, reset_us, may_reset_us, symbols, supply_V,
            input_levels_V
        )  # fmt: skip
        edition.speed_kHz = speed_kHz
        return edition


def _check_window(name: str, key: str, window: "tuple[int, ...]") -> None:
    is_pair = isinstance(window, (tuple, list)) and [type(bound) for bound in window] == [int, int]
    if not is_pair or not 0 < window[0] <= window[1]:
        message = "edition {}: {}={!r} must be a minimum and a maximum in whole ns, such as (220, 380)."
        raise SpecError(message.format(name, key, window))


def _bounds(measure: str, symbol: str, window: "Window", long_is_harmless: bool = False) -> "list[Limit]":
    """Real parts measure only the high time. They accept a long low until it is long enough to reset them."""
    least, most = window
    limits = []  # type: list[Limit]
    if least is not None:
        limits.append(Minimum(measure + "-min", symbol, ns=least, measure=measure))
    if most is not None:
        limits.append(Maximum(measure + "-max", symbol, ns=most, measure=measure))
        if long_is_harmless:
            limits[-1].severity = WARNING
    return limits
