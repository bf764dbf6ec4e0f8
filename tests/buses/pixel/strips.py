"""A strip to draw faults on, and ways to read the results."""

from chips.bench import severities
from decoders.engines import Results
from ledtrace import Waveform
from ledtrace_core.buses.pixel.observer import PixelObserver

FINDINGS = ("early-latch", "short-reset", "pixel-format", "bad-bit", "chain-out")
STRIP = (0x112233, 0x445566, 0x778899, 0xAABBCC, 0xDDEEFF, 0x010203)
BITS = "".join(f"{word:024b}" for word in STRIP)


def troubles(analysis):
    return {rule: severity for rule, severity in severities(analysis).items() if severity != "notice"}


def drawn(*parts, spec="ws2812b"):
    """Bits and the lows after them, in turn."""
    waveform = Waveform()
    port = waveform.pixels(spec)
    for bits, low in zip(parts[::2], parts[1::2], strict=True):
        port.send(bits).rest(low)
    return waveform


class PixelResults(PixelObserver, Results):
    def latched(self, tick, frame, words):
        self.frames.append((tick, frame.bits, words))

    def lit(self, tick, drives):
        self.shown(tick, drives, by_mode=False)
