"""Interpolation in a datasheet's tables."""

from .findings import NOTICE, Remark
from .units import format_quantity

MYPY = False
if MYPY:
    from collections.abc import Iterable, Mapping


def interpolate(points: "Iterable[tuple[float, float]]", x: float) -> float:
    """Linear between the points, and constant beyond them."""
    ordered = sorted(points)
    if x <= ordered[0][0]:
        return ordered[0][1]
    for index in range(1, len(ordered)):
        (x0, y0), (x1, y1) = ordered[index - 1], ordered[index]
        if x < x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return ordered[-1][1]


def current_for_rext(mA_by_ohms: "Mapping[int, float]", ohms: float, remarks: "list[Remark]") -> float:
    """Linear in 1/Rext between table rows; beyond them the nearest row is scaled, with a notice."""
    nearest = min(max(ohms, min(mA_by_ohms)), max(mA_by_ohms))
    if nearest != ohms:
        message = "rext={} is beyond the datasheet's table, so the current is scaled from its {} row. "
        message = message.format(format_quantity(ohms, "Ω"), format_quantity(nearest, "Ω"))
        remarks.append(Remark("rext-range", NOTICE, message + "Set iref to use a measured value."))
    return interpolate([(1 / row, mA) for row, mA in mA_by_ohms.items()], 1 / nearest) * (nearest / ohms)
