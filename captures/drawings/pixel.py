"""The examples of one-wire pixels."""

from ledtrace import PixelTiming, Waveform

from .registry import example

# Red, amber, green and azure, each as green, red, blue.
RAINBOW = (0x00FF00, 0xC0FF00, 0xFF0000, 0x4000FF)
# The same with a white byte, and then white alone.
WITH_WHITE = (*(word << 8 for word in RAINBOW[:3]), 0x000000FF)


@example("ws2812b_clean.sr", "24MHz")
def ws2812b_clean() -> Waveform:
    waveform = Waveform()
    strip = waveform.pixels("ws2812b")
    for turn in range(3):
        strip.frame(*RAINBOW[turn:], *RAINBOW[:turn])
    return waveform


@example("ws2812b_faulty.sr", "24MHz")
def ws2812b_faulty() -> Waveform:
    """A reset that only old parts take, and an interrupt that stalls the third frame until it latches."""
    waveform = Waveform()
    strip = waveform.pixels("ws2812b")
    strip.send(strip.wire_bits(*RAINBOW)).rest("60us").frame(*RAINBOW[::-1])
    bits = strip.wire_bits(*RAINBOW)
    strip.send(bits[:56]).rest("120us").send(bits[56:]).reset().frame(*RAINBOW)
    return waveform


@example("sk6812_clean.sr", "24MHz")
def sk6812_clean() -> Waveform:
    waveform = Waveform()
    strip = waveform.pixels("sk6812")
    for level in (0x10, 0x40, 0xFF):
        strip.frame(level << 8, level << 16, level)
    return waveform


@example("sk6812_faulty.sr", "24MHz")
def sk6812_faulty() -> Waveform:
    """A driver that is set up for RGBW pixels, and whose zeros are too long."""
    waveform = Waveform()
    strip = waveform.pixels("sk6812:order=grbw", PixelTiming(t0h=470))
    strip.frame(*WITH_WHITE).frame(*WITH_WHITE[::-1])
    return waveform
