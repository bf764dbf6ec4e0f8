"""An imaginary one-wire pixel, written as this release's manual describes."""

from ledtrace_core import options
from ledtrace_core.pixel_chip import Edition, PixelChip, edition_option, order_option

EDITIONS = (Edition("a", (250, 550), (700, 1000), (650, 950), (300, 600), (650, 1850), 280, 238),)


class Trio(PixelChip):
    id = "trio"
    title = "TRIO RGB pixel"
    options = (
        options.iref("Current at code 255", default="10mA"),
        order_option("rgb"),
        edition_option(EDITIONS),
    )
    editions = EDITIONS
    limits = EDITIONS[0].limits


CHIP = Trio
