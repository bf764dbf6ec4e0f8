"""Optional pins that only seem to be in the capture.

If no channels are named, sigrok-cli assigns them all in order, and those past the last signal read low.
"""

from ...buses.observer import ABSENT
from ...findings import NOTICE, WARNING, Remark
from ...levels import LOW
from ...shift_chip import ShiftChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

_REMEDY = " If that pin is not in the capture, assign the other channels by name and omit it."


class PhantomPins:
    def __init__(self, chip: ShiftChip, levels: "Sequence[int]") -> None:
        self.labels = {pin.key: pin.label for pin in chip.pins}
        low = {pin.key for index, pin in enumerate(chip.pins) if pin.optional and levels[index] == LOW}
        self.suspects = set() if ABSENT in levels else low
        self._unreported = {gate.pin for gate in chip.gates if gate.on_level != LOW} | {"clear", "mode"}
        self._reported_dout = False

    def at_frame(self) -> "list[Remark]":
        """One warning for each possibly absent pin whose low level changes the currents."""
        pins, self._unreported = sorted(self.suspects & self._unreported), set()
        message = "{} has been low since the start, and the currents depend on that." + _REMEDY
        return [Remark("unassigned", WARNING, message.format(self.labels[pin])) for pin in pins]

    def screen(self, remark: Remark) -> "Remark | None":
        """If dout may be absent, a mismatch does not prove a broken chain."""
        if remark.rule != "chain-out" or "dout" not in self.suspects:
            return remark
        if self._reported_dout:
            return None
        self._reported_dout = True
        message = "{} stays low, although ones should come out of it: look for a broken link." + _REMEDY
        return Remark("unassigned", NOTICE, message.format(self.labels["dout"]))
