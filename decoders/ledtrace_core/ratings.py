"""The currents and supplies that a chip is rated for, and the findings for exceeding them."""

from fractions import Fraction

from .findings import ERROR, WARNING, Remark
from .units import format_current, format_quantity


class Rating:
    """An operating range, and the absolute maximum above it. `names` are the datasheet's terms for both."""

    def __init__(
        self, least: float, most: float, absolute: float, names: "tuple[str, str]" = ("operating", "absolute")
    ) -> None:
        self.names = names
        self.least = least
        self.most = most
        self.absolute = absolute


def excess(
    rating: "Rating | None", mA: "float | None", subject: str, remedy: str, kind: str = ""
) -> "Remark | None":
    if rating is None or mA is None or mA <= rating.most:
        return None
    severity, name, bound = (
        (ERROR, rating.names[1], rating.absolute)
        if mA > rating.absolute
        else (WARNING, rating.names[0], rating.most)
    )
    message = "{} {}, above the {} maximum of {}. {}".format(
        subject, format_current(mA), name, format_current(bound), remedy
    )
    return Remark("over-current", severity, message, kind)


def supply_remarks(rating: "Rating | None", vdd: "Fraction | None") -> "list[Remark]":
    if rating is None or vdd is None or rating.least <= float(vdd) <= rating.most:
        return []
    shown = format_quantity(vdd, "V")
    if float(vdd) > rating.absolute:
        message = "vdd={} is above the absolute maximum of {:g} V.".format(shown, rating.absolute)
        return [Remark("supply", ERROR, message)]
    message = "vdd={} is outside the supply range of {:g} to {:g} V.".format(shown, rating.least, rating.most)
    return [Remark("supply", WARNING, message)]
