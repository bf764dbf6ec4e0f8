"""Telling the model of each chip on a bus what concerns it."""

from ...drive import Drive
from ...findings import Remark
from ..gauges import Gauges
from .chip import SDA_STILL, I2cChip, I2cModel, Log
from .framer import START, STOP, Segment
from .observer import I2cObserver


class _Relay(Log):
    def __init__(self, chip: I2cChip, address: int, gauges: Gauges, observer: I2cObserver) -> None:
        self.chip = chip
        self.address = address
        self.gauges = gauges
        self.observer = observer

    def write(self, tick: int, register: int, value: "int | None") -> None:
        self.observer.access(tick, self.address, register, value, False)

    def read(self, tick: int, register: int, value: "int | None") -> None:
        self.observer.access(tick, self.address, register, value, True)

    def drive(self, tick: int, output: int, drive: Drive) -> None:
        self.observer.drive(tick, self.address, output, drive)
        excess = self.chip.over_current(self.chip.outputs[output].name, drive.pulse_mA)
        if excess:
            self.remark(tick, excess)

    def remark(self, tick: int, remark: Remark) -> None:
        self.observer.remark(tick, tick, remark)

    def interval(self, measure: str, start: int, end: int) -> None:
        self.gauges.check(measure, start, end)


class I2cModels:
    """A chip that has a range of addresses gets a model for each one that appears."""

    def __init__(self, chip: I2cChip, first_tick: int, gauges: Gauges, observer: I2cObserver) -> None:
        self.chip = chip
        self.first_tick = first_tick
        self.gauges = gauges
        self.observer = observer
        self.own = chip.own_addresses() if chip.outputs else ()
        self._models = {}  # type: dict[int, I2cModel]
        self._listening = None  # type: I2cModel | None
        self._first_loss = None  # type: int | None
        self._line_states = {}  # type: dict[str, int]
        if len(self.own) == 1:
            self._add(self.own[0])

    def begin(self, segment: Segment) -> None:
        """A transfer whose address is final."""
        address = None if segment.ten_bit else segment.address
        if segment.address is None:
            self.forget(segment.start)
        if self.chip.idle_s is not None:
            for other in sorted(self._models):
                if other != address:
                    self._models[other].foreign(segment.start)
        if address is not None and address in self.own:
            model = self._models.get(address) or self._add(address)
            if model.begin(segment.start, segment.read, segment.address_ack):
                self._listening = model

    def byte(self, tick: int, segment: Segment) -> None:
        if self._listening is not None:
            self._listening.byte(tick, segment.values[-1], segment.acks[-1])

    def end(self, segment: Segment) -> None:
        model, self._listening = self._listening, None
        if model is not None and segment.ended_by in (START, STOP):
            model.end(segment.end)

    def forget(self, tick: int) -> None:
        if self._first_loss is None:
            self._first_loss = tick
        for address in sorted(self._models):
            self._models[address].forget(tick)

    def line(self, state: str, since: int, tick: int, holds: bool) -> None:
        if holds and state != SDA_STILL:
            tick = since  # a long low counts from its start
        if holds:
            self._line_states[state] = tick
        else:
            del self._line_states[state]
        for address in sorted(self._models):
            self._models[address].line(tick, state, holds)

    def _add(self, address: int) -> I2cModel:
        model = self.chip.model(address, _Relay(self.chip, address, self.gauges, self.observer))
        self._models[address] = model
        for output, drive in enumerate(model.drives):
            self.observer.drive(self.first_tick, address, output, drive)
        if self._first_loss is not None:
            model.forget(self._first_loss)
        for state, tick in sorted(self._line_states.items()):
            model.line(tick, state, True)
        return model
