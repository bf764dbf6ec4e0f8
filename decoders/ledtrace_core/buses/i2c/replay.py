"""Passes the traffic of a bus to the model of each chip that it concerns."""

from collections import deque
from functools import partial

from ...chip import Gate
from ...drive import Drive
from ...findings import Remark
from ..gauges import Gauges
from .chip import I2cChip
from .model import SDA_STILL, I2cModel, Log
from .observer import I2cObserver
from .segment import EDGE, LOST_WRITE_CLOCKS, START, STOP, Section, Segment

MYPY = False
if MYPY:
    from collections.abc import Callable

_MOST_KEPT = 1000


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
        if self.chip.output_mA is not None:
            excess = self.chip.over_current(self.chip.outputs[output].name, drive.pulse_mA)
            if excess:
                self.remark(tick, excess)

    def remark(self, tick: int, remark: Remark) -> None:
        self.observer.remark(tick, tick, remark)

    def state(self, tick: int, name: str, fault: "Remark | None", grace_s: float = 0.0) -> None:
        self.observer.state(tick, self.address, name, fault, grace_s)

    def interval(self, measure: str, start: int, end: int) -> None:
        self.gauges.check(measure, start, end)


class _Backlog(Log):
    """Holds what a chip received through a group address, until its own address appears."""

    def __init__(self, relay: _Relay) -> None:
        self.relay = relay
        self.calls = deque(maxlen=_MOST_KEPT)  # type: deque[Callable[[], None]]

    def write(self, tick: int, register: int, value: "int | None") -> None:
        self.calls.append(partial(self.relay.write, tick, register, value))

    def remark(self, tick: int, remark: Remark) -> None:
        self.calls.append(partial(self.relay.remark, tick, remark))

    def state(self, tick: int, name: str, fault: "Remark | None", grace_s: float = 0.0) -> None:
        self.calls.append(partial(self.relay.state, tick, name, fault, grace_s))


class _Instance:
    """The model of one chip, and its state in the current transfer."""

    def __init__(self, relay: _Relay) -> None:
        self.relay = relay
        self.backlog = _Backlog(relay)
        self.model = relay.chip.model(relay.address, self.backlog)
        self.is_present = False
        self.distrusts = False  # the rest of this transfer may have been misread
        self.ended_at = None  # type: int | None  # its last transfer, until the STOP that it acts at


class I2cModels:
    """There is a model for each possible address. Its results are reported once that address appears."""

    def __init__(self, chip: I2cChip, first_tick: int, gauges: Gauges, observer: I2cObserver) -> None:
        self.chip = chip
        self.first_tick = first_tick
        self._instances = [
            _Instance(_Relay(chip, address, gauges, observer))
            for address in (chip.own_addresses() if chip.outputs else ())
        ]
        self._listening = []  # type: list[_Instance]
        self._address_is_doubtful = False
        if len(self._instances) == 1:
            self._show(self._instances[0])

    def doubt_address(self, segment: Segment) -> None:
        self._address_is_doubtful = True
        self._for_each_model(lambda model: model.doubt(segment.start))

    def begin(self, segment: Segment, is_probe: bool) -> bool:
        """A transfer whose address is final. Returns whether a chip that is present takes it."""
        address, start = None if segment.ten_bit else segment.address, segment.start
        if segment.address is None:
            self.forget(start)
        is_taken = False
        for instance in self._instances:
            model = instance.model
            if model.address != address and self.chip.idle_s is not None:
                model.foreign(start)
            if address is None or is_probe:
                continue
            if model.address != address and not (
                self.chip.hears_groups and model.hears(address, segment.read)
            ):
                if self.chip.hears_groups and segment.address_ack is False:
                    model.unheard(start, address)
                continue
            if not instance.is_present and (model.address == address or self._is_first_group_call(segment)):
                self._show(instance)
            is_taken |= instance.is_present
            instance.distrusts = self._address_is_doubtful
            if model.begin(start, segment.read, segment.address_ack):
                self._listening.append(instance)
                instance.ended_at = None
        self._address_is_doubtful = False
        return is_taken

    def byte(self, tick: int, segment: Segment) -> None:
        for instance in self._listening:
            if segment.doubtful or instance.distrusts:
                instance.distrusts |= instance.model.doubtful_byte(tick, segment.values[-1], segment.acks[-1])
            else:
                instance.model.byte(tick, segment.values[-1], segment.acks[-1])

    def end(self, segment: Segment) -> None:
        instances, self._listening = self._listening, []
        is_closed = segment.ended_by in (START, STOP)
        is_broken = is_closed and bool(segment.values) and not segment.is_well_formed()
        if is_broken or (segment.doubtful and segment.ended_by != STOP and self.chip.acts_at_stop):
            self._for_each_model(lambda model: model.doubt(segment.last_rise))
        if is_closed:
            for instance in instances:
                instance.model.end(segment.end)
                instance.ended_at = segment.end

    def stop(self, tick: int) -> None:
        for instance in self._instances if self.chip.acts_at_stop else ():
            if instance.ended_at is not None:
                instance.model.stop(tick, instance.ended_at == tick)
                instance.ended_at = None

    def strayed(self, section: Section) -> None:
        """The clocks may be a write whose START came before the capture, or was lost."""
        is_cut = section.opened_by == EDGE and section.clock_count > 1
        if is_cut or section.clock_count >= LOST_WRITE_CLOCKS:
            self._for_each_model(lambda model: model.doubt(section.start))

    def forget(self, tick: int) -> None:
        self._for_each_model(lambda model: model.forget(tick))

    def gate(self, tick: int, gate: Gate, level: int) -> None:
        self._for_each_model(lambda model: model.gate(tick, gate, level))

    def line(self, state: str, since: int, tick: int, holds: bool) -> None:
        if holds and state != SDA_STILL:
            tick = since  # a long low counts from its start
        self._for_each_model(lambda model: model.line(tick, state, holds))

    def _for_each_model(self, action: "Callable[[I2cModel], None]") -> None:
        for instance in self._instances:
            action(instance.model)

    def _is_first_group_call(self, segment: Segment) -> bool:
        """Whether a group address is acknowledged before any chip is known. The first address is assumed."""
        is_answered = bool(segment.address_ack) and segment.address != self.chip.reset_address
        return is_answered and not any(instance.is_present for instance in self._instances)

    def _show(self, instance: _Instance) -> None:
        """Start to report a chip. Its earlier outputs are reported only as their first and last state."""
        model, observer = instance.model, instance.relay.observer
        instance.is_present, model.log = True, instance.relay
        for output, drive in enumerate(self.chip.model(model.address, Log()).drives):
            observer.drive(self.first_tick, model.address, output, drive)
        while instance.backlog.calls:
            instance.backlog.calls.popleft()()
        if model.changed_at is not None:
            for output, drive in enumerate(model.drives):
                observer.drive(model.changed_at, model.address, output, drive)
