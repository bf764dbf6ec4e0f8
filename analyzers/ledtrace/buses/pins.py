"""Assigns a capture's signals to a device's pins. The traffic is searched only if names are not enough."""

from collections.abc import Sequence

from ledtrace.capture import Capture, Channel
from ledtrace.specs.hints import Hints
from ledtrace.specs.wiring import (
    MOST_ANALYZER_LINES,
    Clues,
    Wired,
    absent_gates,
    gates_by_word,
    read_clues,
    word_channels,
)
from ledtrace_core.findings import Remark


class Wiring:
    """Wires a capture's devices. The reader calls `select` and `glimpse`, and `finish` follows."""

    def __init__(self, devices: Sequence[Hints]) -> None:
        self._devices = devices
        self._clues: list[Clues] = []
        self.remarks: list[Remark] = []  # about the lines that no device uses
        self.has_glimpsed = False

    def select(self, channels: Sequence[Channel]) -> list[str]:
        self._clues = [read_clues(hints, channels) for hints in self._devices]
        names = self.certain()
        for hints, clues in zip(self._devices, self._clues, strict=True):
            names += [name for allowed in clues.open.values() for name in allowed]
            gates = absent_gates(hints.chip, clues.settled)
            names += [channel.name for pin in gates for channel in word_channels(pin, channels)]
            if not all(clues.open.values()):
                from ledtrace.buses.detect import searched_names

                names += searched_names(channels)
        return list(dict.fromkeys(names))

    def glimpse(self, channels: Sequence[Channel]) -> list[str]:
        """The other lines of a logic analyzer. A simulation has too many that are not real wires."""
        lines = [channel.name for channel in channels if channel.bits is None and not channel.analog]
        self.has_glimpsed = len(self.certain()) < len(lines) <= MOST_ANALYZER_LINES
        return lines if self.has_glimpsed else []

    def certain(self) -> list[str]:
        """The signals that are needed whatever the traffic shows."""
        return [name for clues in self._clues for name in clues.settled.values()]

    def finish(self, capture: Capture) -> list[Wired]:
        """For each device, with its signals in the order of its pins."""
        found = [Wired(dict(clues.settled)) for clues in self._clues]
        if any(clues.open for clues in self._clues):
            from ledtrace.buses.detect.pins import search

            found = search(capture, self._devices, self._clues)
        channels = [
            each for each in capture.channels if each.name in capture.signals or each.name in capture.analog
        ]
        for hints, wired in zip(self._devices, found, strict=True):
            taken = {name for each in found for name in each.pins.values()}
            wired.pins |= gates_by_word(
                hints.chip, wired.pins, [each for each in channels if each.name not in taken]
            )
            wired.pins = {pin.key: wired.pins[pin.key] for pin in hints.chip.pins if pin.key in wired.pins}
        used = {name for each in found for name in each.pins.values()}
        others = [each for each in channels if each.name in capture.signals and each.name not in used]
        gates = (
            pin
            for hints, each in zip(self._devices, found, strict=True)
            for pin in absent_gates(hints.chip, each.pins)
        )
        if any(capture.signals[each.name].edge_count for each in others) or any(
            word_channels(pin, others) for pin in gates
        ):
            from ledtrace.buses.detect.spare import account_for_lines

            self.remarks = account_for_lines(capture, self._devices, found)
        return found
