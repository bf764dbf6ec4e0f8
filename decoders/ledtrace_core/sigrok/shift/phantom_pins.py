"""Optional pins that only seem to be in the capture.

Given no channel names, sigrok-cli assigns every channel in order, and those past the last signal read low.
"""

from ...buses.observer import ABSENT
from ...findings import NOTICE, WARNING, Remark
from ...levels import LOW
from ...shift_chip import ShiftChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

_REMEDY = " If it is not in the capture, name the other channels and leave it out."


class PhantomPins:
    def __init__(self, chip: ShiftChip, levels: "Sequence[int]") -> None:
        self.labels = {pin.key: pin.label for pin in chip.pins}
        low = {pin.key for index, pin in enumerate(chip.pins) if pin.optional and levels[index] == LOW}
        self.suspects = set() if ABSENT in levels else low
        self._untold = {gate.pin for gate in chip.gates if gate.on_level != LOW} | {"clear", "mode"}
        self._told_of_dout = False

    def at_frame(self) -> "list[Remark]":
        """Once, for each suspect whose low level changes the currents."""
        pins, self._untold = sorted(self.suspects & self._untold), set()
        message = "{} has been low since the start, and the currents follow that." + _REMEDY
        return [Remark("unassigned", WARNING, message.format(self.labels[pin])) for pin in pins]

    def screen(self, remark: Remark) -> "Remark | None":
        """A dout that is a suspect proves no broken chain."""
        if remark.rule != "chain-out" or "dout" not in self.suspects:
            return remark
        if self._told_of_dout:
            return None
        self._told_of_dout = True
        message = "{} stays low, though ones should come out of it: look for a broken link." + _REMEDY
        return Remark("unassigned", NOTICE, message.format(self.labels["dout"]))
