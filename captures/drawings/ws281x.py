"""The examples of the WS2811 to WS2815. Detection needs the line to be named after its chip."""

from ledtrace import PixelTiming, Waveform

from .registry import example

# Red, amber, green and azure, as red, green, blue; and the same as green, red, blue.
RGB = (0xFF0000, 0xFFC000, 0x00FF00, 0x0040FF)
GRB = (0x00FF00, 0xC0FF00, 0xFF0000, 0x4000FF)


def rainbow(spec: str, words: tuple[int, ...], timing: PixelTiming | None = None) -> Waveform:
    waveform = Waveform()
    strip = waveform.pixels(spec, timing)
    for turn in range(3):
        strip.frame(*words[turn:], *words[:turn])
    return waveform


@example("ws2811_clean.sr", "24MHz")
def ws2811_clean() -> Waveform:
    return rainbow("ws2811:speed=400k", RGB)


@example("ws2811_faulty.sr", "50MHz")
def ws2811_faulty() -> Waveform:
    """A driver with the timing of a WS2812B, whose 1 is high for too long and low for too short."""
    return rainbow("ws2811", RGB, PixelTiming(t0h=310, t0l=940, t1h=810, t1l=440))


@example("ws2813_clean.sr", "50MHz")
def ws2813_clean() -> Waveform:
    return rainbow("ws2813:data=WS2813", GRB)


@example("ws2813_faulty.sr", "50MHz")
def ws2813_faulty() -> Waveform:
    """A driver for old WS2812B parts, which waits only 60 µs between frames."""
    return rainbow("ws2813:data=WS2813", GRB, PixelTiming(reset="60us")).wait("400us")


@example("ws2814_clean.sr", "50MHz")
def ws2814_clean() -> Waveform:
    return rainbow(
        "ws2814:data=WS2814", (*(word << 8 for word in RGB[:3]), 0x000000FF), PixelTiming(t0h=320, t0l=970)
    )


@example("ws2814_faulty.sr", "50MHz")
def ws2814_faulty() -> Waveform:
    """A driver that is set up for five RGB pixels."""
    waveform = Waveform()
    strip = waveform.pixels("ws2812b:edition=v6:data=WS2814", PixelTiming(t0h=320, t0l=970))
    strip.frame(*RGB, 0xFFFFFF).frame(0xFFFFFF, *RGB)
    return waveform


@example("ws2815_clean.sr", "50MHz")
def ws2815_clean() -> Waveform:
    return rainbow("ws2815:data=WS2815", (*GRB[:3], 0xFFFFFF))


@example("ws2815_faulty.sr", "50MHz")
def ws2815_faulty() -> Waveform:
    """A driver whose 0 is high for 440 ns, as a WS2812B allows."""
    return rainbow("ws2815:data=WS2815", GRB, PixelTiming(t0h=440))
