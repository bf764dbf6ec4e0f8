"""How long a window is, and how much traffic is decoded around it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WindowSizes:
    """All times count samples, not the wall clock, so the same stream always gives the same result."""

    period_s: float = 0.2  # the usual time from one window to the next
    # The context before and after a window has at least this many frames, and this many edges of each device.
    context_frames: int = 2
    context_edges: int = 25_000
    lookahead_s: float = 0.5  # slow traffic is judged after this time, even with less context after it
    patience_s: float = 1.0  # how long to wait for a cut between two healthy frames
    learning_s: float = 1.0  # the pins are inferred from this much traffic, or from more if need be
    learning_frames: int = 8  # the chain length is inferred from at least this many
    most_edges: int = 8_000_000  # waiting to be judged, of all devices together
    most_device_edges: int = 900_000  # of one device, unless its frames are too long for that
    block_samples: int = 1 << 17  # turned into edges at a time
