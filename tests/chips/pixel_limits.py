"""The pixels' limits, typed again from their datasheets. Windows are in ns, and the reset in µs."""

from chips.datasheet_limits import Bound

MEASURES = ("t0h", "t0l", "t1h", "t1l", "period")


def around(centre):
    return centre - 150, centre + 150


def edition(*windows, reset):
    """A long low is only a warning."""
    bounds = {"reset": Bound(reset * 1000)}
    for measure, (least, most) in zip(MEASURES, windows, strict=False):
        bounds[f"{measure}-min"] = Bound(least)
        if most:
            bounds[f"{measure}-max"] = Bound(most, "max", "error" if measure.endswith("h") else "warning")
    return bounds


WS_2013_05 = edition(around(400), around(850), around(800), around(450), (650, 1850), reset=50)
SK_LATEST = edition((200, 400), (800, 20_000), (580, 1000), (200, 20_000), (1200, None), reset=80)
V5_WINDOWS = (220, 380), (580, 1000), (580, 1000), (580, 1000)

PIXEL = {
    "ws2812b": WS_2013_05,
    "ws2812b:edition=2013-05": WS_2013_05,
    "ws2812b:edition=2013-10": edition(
        around(350), around(900), around(900), around(350), (1100, 1400), reset=50
    ),
    "ws2812b:edition=2013-12": edition(
        around(400), around(850), around(850), around(400), (650, 1850), reset=50
    ),
    "ws2812b:edition=v5": edition(*V5_WINDOWS, reset=280),
    "ws2812b:edition=2017-03": edition((220, 380), (750, 1600), (750, 1600), (220, 420), reset=300),
    "ws2812b:edition=v6": edition(*V5_WINDOWS, (1250, None), reset=280),
    "ws2812b:edition=2012": edition(
        around(350), around(800), around(700), around(600), (650, 1850), reset=50
    ),
    "sk6812": SK_LATEST,
    "sk6812:edition=rev06": SK_LATEST,
    "sk6812:edition=rev01": edition(
        around(300), around(900), around(600), around(600), (650, 1850), reset=80
    ),
    "ws2811:edition=2011": edition(around(250), around(1000), around(600), around(650), reset=50),
    "ws2811:speed=400k": edition((350, 650), (1850, 2150), (1050, 1350), (1150, 1450), reset=50),
    "ws2811:edition=v2.1": edition(*V5_WINDOWS, (1250, None), reset=280),
    "ws2813:edition=2016": edition(
        (300, 450), (300, 100_000), (750, 1000), (300, 100_000), (950, 1550), reset=300
    ),
    "ws2813:edition=v5": edition(*V5_WINDOWS, (1250, None), reset=280),
    "ws2814:edition=v1.4": edition(*V5_WINDOWS, (1250, None), reset=280),
    "ws2815:edition=v1.1": edition((220, 380), (580, 1600), (580, 1600), (220, 420), reset=280),
    "ws2815:edition=v2.2": edition((220, 380), (900, 5000), (580, 840), (600, 5000), (1250, None), reset=280),
}
