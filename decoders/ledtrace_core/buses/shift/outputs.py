"""The outputs of a chain, which follow the latch unless a control pin overrides it."""

from ...drive import UNKNOWN_DRIVE, Drive
from ...levels import UNKNOWN
from ...timebase import Timebase
from .chip import ShiftChip
from .findings import at_position
from .observer import ShiftObserver

MYPY = False
if MYPY:
    from collections.abc import Container, Mapping, Sequence


class ShiftOutputs:
    def __init__(
        self, chip: ShiftChip, pins: "Container[str]", timebase: "Timebase | None", observer: ShiftObserver
    ) -> None:
        self.chip = chip
        self.observer = observer
        self._gates = [gate for gate in chip.gates if gate.pin in pins]
        self._mode_pins = [pin for pin in chip.mode_pins if pin in pins]
        self.pins = set([gate.pin for gate in self._gates] + self._mode_pins)
        self._may_exceed = chip.may_exceed()
        self._mode_logic = chip.mode_logic(timebase) if self._mode_pins else None
        self._mode_levels = {}  # type: dict[str, int]
        self._by_mode = None  # type: Sequence[Drive] | None
        self.overruled = None  # type: Sequence[Drive] | None
        power_on = tuple(map(chip.power_on_drive, chip.outputs))
        self._latched = [power_on] * (chip.chain or 1)  # type: Sequence[Sequence[Drive]]
        self._stale = True  # the outputs may have changed
        self._unchecked_since = None  # type: int | None

    def control(self, tick: int, levels: "Mapping[str, int]") -> None:
        self._stale = True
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

    def load(self, since: int, chips: "Sequence[Sequence[Drive]]") -> None:
        """Set what each chip shows. The words for it were sent from the tick `since` on."""
        self._latched = chips
        self._unchecked_since = since
        self._stale = True

    def show(self, tick: int) -> None:
        if not self._stale or not self.chip.outputs:
            return
        self._stale = False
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
        if not self._may_exceed:
            return
        chip = self.chip
        for position, drives in enumerate(chips):
            pulses_mA = [drive.pulse_mA for drive in drives]
            found = [
                chip.over_current(output.name, pulses_mA[index]) for index, output in enumerate(chip.outputs)
            ]
            found.append(chip.over_total(round(sum(filter(None, pulses_mA)), 9)))
            for excess in filter(None, found):
                self.observer.remark(start, end, at_position(excess, position, len(chips)))
