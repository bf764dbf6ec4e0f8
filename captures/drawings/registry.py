"""Each example's file name, drawing and sample rate."""

from collections.abc import Callable

from ledtrace import Waveform

EXAMPLES: dict[str, tuple[Callable[[], Waveform], str]] = {}


def example(file: str, samplerate: str) -> Callable[[Callable[[], Waveform]], Callable[[], Waveform]]:
    """A file's name begins with the id of its chip."""

    def register(draw: Callable[[], Waveform]) -> Callable[[], Waveform]:
        EXAMPLES[file] = draw, samplerate
        return draw

    return register
