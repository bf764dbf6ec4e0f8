"""Seeded traffic for strips of pixels."""

from decoders.random_traffic import damaged
from ledtrace import PixelTiming, Waveform
from ledtrace.specs.grammar import parse_spec

PIXEL_SPECS = (
    "ws2812b",
    "ws2812b:edition=v5",
    "sk6812:order=grbw",
    "sk6812:edition=rev01",
    "ws2811",
)
# Around each edition's reset, and around the shortest low that may reset a part.
LOWS_NS = (3000, 9_950, 15_000, 20_000, 49_980, 50_000, 50_030, 60_000, 80_000, 238_000, 280_000, 2_000_000)


def random_bits(rng, count):
    return f"{rng.getrandbits(count):0{count}b}" if count else ""


def odd_timing(rng):
    """Each length is the usual one, or any that a sample period of 200 ns still sees."""
    return PixelTiming(*(rng.choice((None, None, None, rng.randrange(210, 1200))) for _ in range(4)))


def troubled_strip(rng, spec, chain):
    """Whole, short and long frames, some with a pause, and resets of any length."""
    waveform, width = Waveform(), parse_spec(spec).bits
    speed = rng.choice(("", ":speed=400k")) if spec == "ws2811" else ""
    port = waveform.pixels(spec + speed, rng.choice((None, odd_timing(rng))))
    for _ in range(rng.randint(1, 5)):
        full = chain * width
        bits = random_bits(
            rng, rng.choice((*[full] * 6, full - 8, full + width, full + 1, chain * 32, width))
        )
        pause_at = rng.choice((0, 0, 0, width, rng.randint(0, len(bits))))
        port.send(bits[:pause_at]).rest(rng.choice(LOWS_NS) if pause_at else 0).send(bits[pause_at:])
        port.rest(rng.choice((*LOWS_NS, *[400_000] * 20, 200_000_000)))
    return waveform


def repeat_on_dout(waveform, kept_bits):
    """What the pixels that keep so many bits pass on, 200 ns later."""
    waveform.set("DOUT", 0, at=0)
    place = last_fall = 0
    for rise, fall in zip(waveform.edges_ns("DIN", 1), waveform.edges_ns("DIN", 0), strict=True):
        place = 1 if rise - last_fall >= 50_000 else place + 1
        if place > kept_bits:
            waveform.set("DOUT", 1, at=rise + 200).set("DOUT", 0, at=fall + 200)
        last_fall = fall
    return waveform


def pixel_capture(rng, spec, chain):
    waveform, lines = troubled_strip(rng, spec, chain), ["DIN"]
    if rng.random() < 0.4:
        repeat_on_dout(waveform, rng.choice((24, 32)))
        lines.append("DOUT")
    return damaged(rng, waveform, lines, with_x=rng.random() < 0.5)
