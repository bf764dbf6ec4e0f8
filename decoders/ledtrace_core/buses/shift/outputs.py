"""What a chain's outputs do: show the latch, or follow a control pin that overrules it."""

from ...drive import UNKNOWN_DRIVE, Drive
from ...findings import Remark
from ...levels import UNKNOWN
from ...timebase import Timebase
from .chip import ShiftChip
from .observer import ShiftObserver

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence


def drives_of(chip: ShiftChip, word: "int | None") -> "tuple[Drive, ...]":
    return tuple([chip.drive(None if word is None else output.code(word)) for output in chip.outputs])


def at_position(remark: Remark, position: int, chain: int) -> Remark:
    place = "Position {}: ".format(position) if chain > 1 else ""
    return Remark(remark.rule, remark.severity, place + remark.message, remark.kind)


class ShiftOutputs:
    def __init__(
        self, chip: ShiftChip, pins: "Sequence[str]", timebase: "Timebase | None", observer: ShiftObserver
    ) -> None:
        self.chip = chip
        self.observer = observer
        self._gates = [gate for gate in chip.gates if gate.pin in pins]
        self._mode_pins = [pin for pin in chip.mode_pins if pin in pins]
        self.pins = set([gate.pin for gate in self._gates] + self._mode_pins)
        self._mode_logic = chip.mode_logic(timebase) if self._mode_pins else None
        self._mode_levels = {}  # type: dict[str, int]
        self._by_mode = None  # type: Sequence[Drive] | None
        self.overruled = None  # type: Sequence[Drive] | None
        self._latched = [tuple(map(chip.power_on_drive, chip.outputs))] * (chip.chain or 1)
        self._unchecked_since = None  # type: int | None

    def control(self, tick: int, levels: "Mapping[str, int]") -> None:
        mode_levels = {pin: levels[pin] for pin in self._mode_pins}
        if self._mode_logic is not None and mode_levels != self._mode_levels:
            self._mode_levels = mode_levels
            self._by_mode = self._mode_logic.change(tick, mode_levels)
        gated = None
        for gate in self._gates:
            if levels[gate.pin] == UNKNOWN:
                gated = gated or UNKNOWN_DRIVE
            elif levels[gate.pin] != gate.on_level:
                gated = gate.dark
        self.overruled = self._by_mode if gated is None else (gated,) * len(self.chip.outputs)

    def load(self, since: int, words: "Sequence[int | None]") -> None:
        """The latch takes words that were sent from the tick `since` on."""
        self._latched = [drives_of(self.chip, word) for word in words]
        self._unchecked_since = since

    def show(self, tick: int) -> None:
        if self.overruled is not None:
            drives = [tuple(self.overruled)] * len(self._latched)
            self.observer.shown(tick, drives, self.overruled is self._by_mode)
            self._check_currents(tick, tick, drives[:1])
            return
        self.observer.shown(tick, self._latched, False)
        if self._unchecked_since is not None:
            self._check_currents(self._unchecked_since, tick, self._latched)
            self._unchecked_since = None

    def _check_currents(self, start: int, end: int, chips: "Sequence[Sequence[Drive]]") -> None:
        if self.chip.output_mA is None:
            return
        for position, drives in enumerate(chips):
            for index, output in enumerate(self.chip.outputs):
                excess = self.chip.over_current(output.name, drives[index].pulse_mA)
                if excess:
                    self.observer.remark(start, end, at_position(excess, position, len(chips)))
