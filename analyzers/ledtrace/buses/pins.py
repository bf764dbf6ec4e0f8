"""Puts a device's pins on a capture's signals. The traffic is searched only where the clues leave a doubt."""

from collections.abc import Sequence

from ledtrace.capture import Capture, Channel
from ledtrace.specs.hints import Hints
from ledtrace.specs.wiring import Clues, Pins, read_clues
from ledtrace_core.findings import Remark


class Wiring:
    """The wiring of a capture's devices: `select` is for the reader, and `finish` follows it."""

    def __init__(self, devices: Sequence[Hints]) -> None:
        self._devices = devices
        self._clues: list[Clues] = []

    def select(self, channels: Sequence[Channel]) -> list[str]:
        self._clues = [read_clues(hints, channels) for hints in self._devices]
        names = self.certain()
        for clues in self._clues:
            names += [name for allowed in clues.open.values() for name in allowed]
            if not all(clues.open.values()):
                from ledtrace.buses.detect import searched_names

                names += searched_names(channels)
        return list(dict.fromkeys(names))

    def certain(self) -> list[str]:
        """The signals that are needed whatever the traffic shows."""
        return [name for clues in self._clues for name in clues.settled.values()]

    def finish(self, capture: Capture) -> list[tuple[Pins, list[Remark]]]:
        """For each device, its signals in the order of its pins, and what the user should know of them."""
        found: list[tuple[Pins, list[Remark]]] = [(clues.settled, []) for clues in self._clues]
        if any(clues.open for clues in self._clues):
            from ledtrace.buses.detect.pins import search

            found = search(capture, self._devices, self._clues)
        return [
            ({pin.key: pins[pin.key] for pin in hints.chip.pins if pin.key in pins}, remarks)
            for hints, (pins, remarks) in zip(self._devices, found, strict=True)
        ]
