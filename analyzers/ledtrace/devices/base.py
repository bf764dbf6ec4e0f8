"""What every device in a capture can tell."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence

from ledtrace.axis import Axis
from ledtrace.buses.arrays import with_pull
from ledtrace.buses.intervals import NO_INTERVALS, Intervals
from ledtrace.capture import Signal
from ledtrace.findings import Occurrences
from ledtrace.timeline import Timeline
from ledtrace_core.chip import Chip, Output
from ledtrace_core.findings import Remark
from ledtrace_core.limits import Limit


class Device(ABC):
    def __init__(self, chip: Chip, wiring: Mapping[str, str], axis: Axis) -> None:
        self.chip = chip
        self.name = chip.name
        self.wiring = wiring  # the signal on each pin
        self.axis = axis
        self.remarks: list[Remark] = list(chip.remarks)  # findings that have no place in time
        self.lines = {
            pin.key: with_pull(self._line(pin.key), pin.floats_to) for pin in chip.pins if pin.key in wiring
        }

    def _line(self, pin: str) -> Signal:
        capture, name = self.axis.capture, self.wiring[pin]
        if name in capture.signals:
            return capture.signals[name]
        from ledtrace.devices.analog_pins import logic_line

        return logic_line(self.chip, name, capture.analog[name], self.remarks)

    def intervals(self, limit: Limit) -> Intervals:
        """Those that the limit bounds, and that begin in the reported window."""
        if self.axis.timebase is None:
            return NO_INTERVALS
        found = self._measure(limit.measure)
        return found.where(self.axis.in_window(found.starts)) if self.axis.restricted else found

    def occurrences(self) -> list[Occurrences]:
        """The findings that have a place, within the reported window."""
        found = [group for group in self._find() if len(group.ticks)]
        if self.axis.restricted:
            return [group.where(self.axis.in_window(group.ticks)) for group in found]
        return found

    def describe_wiring(self) -> str:
        return " ".join(f"{pin}={name}" for pin, name in self.wiring.items())

    def timelines(self) -> Iterator[tuple[int, Output, Timeline]]:
        for position in self.positions if self.chip.outputs else ():
            yield from (
                (position, output, timeline)
                for output, timeline in zip(self.chip.outputs, self.timelines_of(position), strict=True)
            )

    @property
    @abstractmethod
    def positions(self) -> Sequence[int]: ...

    @abstractmethod
    def timelines_of(self, position: int) -> list[Timeline]:
        """One for each output of the chip at this position."""

    @abstractmethod
    def traffic(self) -> str:
        """How much was sent to it, in words."""

    @abstractmethod
    def _measure(self, name: str) -> Intervals: ...

    @abstractmethod
    def _find(self) -> Iterator[Occurrences]: ...
