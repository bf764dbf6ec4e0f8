"""The pixels' predicted currents and bands against published measurements."""

import pytest

from chips.bench import analyze
from ledtrace import pixels
from ledtrace.specs.grammar import parse_spec
from needs import ROOT

CODES = (16, 32, 64, 128, 192, 255)
# cpldcpu's WS2812Tester logs: mA above idle for one colour, at each of CODES.
CURVES = {
    "WS2812B of 2014": ("ws2812b", (0.3, 1.3, 3.6, 8.2, 12.8, 17.3)),
    "WS2812B-V5": ("ws2812b:edition=v5", (0.3, 1.2, 3.4, 7.6, 11.8, 15.8)),
    "WS2812E-V5": ("ws2812b:edition=v5", (0.2, 1.1, 3.0, 6.7, 10.5, 14.1)),
    "SK6812, first die": ("sk6812", (0.6, 1.3, 2.6, 5.2, 8.0, 10.8)),
    "SK6812, late die": ("sk6812", (0.9, 1.7, 3.4, 6.5, 9.5, 12.3)),
}
# cpldcpu, 2022: a six-pin WS2812's duty in per cent, by code.
DUTIES = {
    1: 0.04,
    2: 0.14,
    4: 0.34,
    8: 0.72,
    16: 2.24,
    32: 7.59,
    64: 20.05,
    128: 45.01,
    192: 70.01,
    255: 94.75,
}
ONE, WHITE, HALF = 0xFF0000, 0xFFFFFF, 0x808080
RGBW = "sk6812:order=grbw"


def each_mA(watts, volts, chips):
    return 1000 * watts / volts / chips


# The source, the chip, the word, and the mA of one pixel above its idle current.
ABOVE_IDLE = [
    ("The Hook Up", "ws2811", ONE, 16),
    ("The Hook Up", "ws2811", WHITE, 46),
    ("The Hook Up", "ws2812b", ONE, 12),
    ("The Hook Up", "ws2812b", WHITE, 36),
    ("The Hook Up", "ws2813", ONE, 17),
    ("The Hook Up", "ws2813", WHITE, 48),
    ("The Hook Up", "ws2815", ONE, 10),
    ("The Hook Up", "ws2815", WHITE, 10),
    ("The Hook Up", RGBW, ONE << 8, 10),
    ("The Hook Up", RGBW, WHITE << 8, 30),
    ("The Hook Up", RGBW, 0xFF, 19),
    ("The Hook Up, strip", "ws2811", ONE, each_mA(10.44 - 1.272, 12, 50)),
    ("The Hook Up, strip", "ws2811", WHITE, each_mA(19.68 - 1.272, 12, 50)),
    ("The Hook Up, strip", "ws2812b", ONE, each_mA(8.6 - 0.61, 5, 150)),
    ("The Hook Up, strip", "ws2813", ONE, each_mA(10.35 - 0.61, 5, 150)),
    ("The Hook Up, strip", "ws2815", ONE, each_mA(20.232 - 3.516, 12, 150)),
    ("The Hook Up, strip", "ws2815", WHITE, each_mA(20.184 - 3.516, 12, 150)),
    ("The Hook Up, strip", RGBW, ONE << 8, each_mA(7.63 - 0.83, 5, 150)),
    ("The Hook Up, strip", RGBW, 0xFF, each_mA(10.0 - 0.83, 5, 150)),
    ("dest-unreach", RGBW, 0x00FF0000, 7.98),
    ("dest-unreach", RGBW, 0xFF000000, 8.11),
    ("dest-unreach", RGBW, 0xFF, 16.11),
    ("dest-unreach", RGBW, 0xFFFFFF00, 23.06),
    ("dest-unreach", RGBW, 0xFFFFFFFF, 38.9),
    ("Arduino forum", "ws2811", ONE, (660 - 20) / 50),
    ("Arduino forum", "ws2811", WHITE, (1800 - 20) / 50),
]
# The same, with the idle current included.
AT_THE_SUPPLY = [
    ("PJRC", "ws2812b", WHITE, 33.5),
    ("PJRC", "ws2812b", WHITE, 52.5),
    ("QuinLED", "ws2812b", WHITE, each_mA(65, 5, 300)),
    ("QuinLED", "ws2812b", HALF, each_mA(39.9, 5, 300)),
    ("QuinLED, ECO", "ws2812b", WHITE, each_mA(46.8, 5, 300)),
    ("QuinLED, ECO", "ws2812b", HALF, each_mA(24.8, 5, 300)),
    ("QuinLED, 12 V", "ws2811", WHITE, each_mA(75, 12, 100)),
    ("QuinLED, 5 V", "ws2811", WHITE, each_mA(29.74, 5, 100)),
    ("QuinLED, 5 V", "ws2811", HALF, each_mA(19.19, 5, 100)),
    ("QuinLED", "ws2814", WHITE << 8, each_mA(64.11, 12, 100)),
    ("QuinLED", "ws2815", WHITE, each_mA(48.6, 12, 300)),
    ("WLED issue 549", "ws2815", ONE, 4040 / 300),
    ("WLED issue 549", "ws2815", WHITE, 4040 / 300),
    ("WLED issue 2013", "ws2815", WHITE, each_mA(40, 12, 300)),
]
# Whole 5 V strips at full white draw far less than their pixels do singly, presumably from voltage drop.
WITH_VOLTAGE_DROP = [
    ("ws2812b", WHITE, each_mA(13.65 - 0.61, 5, 150)),
    ("ws2813", WHITE, each_mA(12.15 - 0.61, 5, 150)),
    (RGBW, WHITE << 8, each_mA(14.4 - 0.83, 5, 150)),
]


def currents(spec, *words):
    return analyze(pixels(spec, words), f"{spec}:chain={len(words)}").currents_at("end")


def band(spec, word):
    """Of one pixel's LEDs together."""
    now, combine = currents(spec, word), max if parse_spec(spec).outputs_in_series else sum
    return combine(now.min_mA), combine(now.max_mA)


def reds(spec, codes):
    now = currents(spec, *(code << 8 for code in codes))
    return now[now.output == "R"]


@pytest.mark.parametrize("part", CURVES)
@pytest.mark.parametrize("with_iref", [False, True])
def test_the_band_contains_each_measured_curve(part, with_iref):
    spec, measured = CURVES[part]
    now = reds(spec + f":iref={measured[-1]}mA" * with_iref, CODES)
    assert (now.min_mA.le(list(measured)) & now.max_mA.ge(list(measured))).all()
    assert now.max_mA.iloc[-1] / now.min_mA.iloc[-1] < (1.51 if with_iref else 2.21)


def test_the_band_contains_the_lowest_codes():
    now = reds("ws2812b:iref=16mA", DUTIES)
    measured = [16 * duty / DUTIES[255] for duty in DUTIES.values()]
    assert ((now.min_mA <= measured) & (measured <= now.max_mA)).all()
    assert now.min_mA.tolist()[:2] == [0, 0]  # a V5 stays dark at codes 1 and 2


@pytest.mark.parametrize(("source", "spec", "word", "mA"), ABOVE_IDLE)
def test_the_band_contains_the_measured_leds(source, spec, word, mA):
    least, most = band(spec, word)
    assert least <= mA <= most


@pytest.mark.parametrize(("source", "spec", "word", "mA"), AT_THE_SUPPLY)
def test_the_band_contains_the_measured_supply_current(source, spec, word, mA):
    least, most = band(spec, word)
    assert least <= mA - (parse_spec(spec).idd_mA or 0) <= most


@pytest.mark.parametrize(("spec", "word", "mA"), WITH_VOLTAGE_DROP)
def test_long_white_5_V_strips_lie_below_the_band_as_the_docs_say(spec, word, mA):
    assert mA < band(spec, word)[0]


def test_300_dark_ws2812b_draw_200_to_300_mA():
    assert 200 <= analyze(pixels("ws2812b", [0] * 300), "ws2812b").total.supply_mA.iloc[-1] <= 300


def table_rows():
    """Of the two tables in docs/pixel-currents.md."""
    for spec in ("ws2812b", "sk6812"):
        now = reds(spec, CODES)
        cells = (f"{row.mA:.1f} ({row.min_mA:.1f}–{row.max_mA:.1f})" for row in now.itertuples())
        yield f"| **`{spec}`, predicted (band)** | {' | '.join(cells)} |"
        for part, (own, measured) in CURVES.items():
            if own.startswith(spec):
                yield f"| {part} | {' | '.join(map(str, measured))} |"
    dropped = [("The Hook Up, strip", *each) for each in WITH_VOLTAGE_DROP]
    for each in sorted(ABOVE_IDLE + dropped + AT_THE_SUPPLY, key=lambda each: each[1]):
        source, spec, word, mA = each
        chip, now = parse_spec(spec), currents(spec, word)
        idle = (chip.idd_mA or 0) * (each in AT_THE_SUPPLY)
        predicted = (max if chip.outputs_in_series else sum)(now.mA) + idle
        least, most = (bound + idle for bound in band(spec, word))
        names = "".join(now.output[now.mA > 0])
        lit = "one colour" if names in ["R", "G", "B"] else names + " at half" * (word == HALF)
        measured = f"{mA:.1f}" + " †" * (each in AT_THE_SUPPLY) + " ‡" * (each in dropped)
        error = f"{100 * (predicted / mA - 1):+.0f} %"
        prediction = f"{predicted:.1f} | {least:.1f}–{most:.1f}"
        yield f"| `{chip.id}` | {lit} | {prediction} | {measured} | {error} | {source} |"


def test_the_docs_show_todays_predictions():
    page = (ROOT / "docs/pixel-currents.md").read_text("utf-8").splitlines()
    assert [row for row in table_rows() if row not in page] == []
