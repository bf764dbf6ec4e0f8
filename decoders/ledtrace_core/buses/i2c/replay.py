"""Telling the model of each chip on a bus what concerns it."""

from collections import deque
from functools import partial

from ...chip import Gate
from ...drive import Drive
from ...findings import Remark
from ..gauges import Gauges
from .chip import I2cChip
from .model import SDA_STILL, I2cModel, Log
from .observer import I2cObserver
from .segment import EDGE, GENERAL_CALL, LOST_WRITE_CLOCKS, START, STOP, Segment, Stretch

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
    """The latest that a chip was sent through a group's address before it showed its own."""

    def __init__(self, relay: _Relay) -> None:
        self.relay = relay
        self.calls = deque(maxlen=_MOST_KEPT)  # type: deque[Callable[[], None]]

    def write(self, tick: int, register: int, value: "int | None") -> None:
        self.calls.append(partial(self.relay.write, tick, register, value))

    def remark(self, tick: int, remark: Remark) -> None:
        self.calls.append(partial(self.relay.remark, tick, remark))

    def state(self, tick: int, name: str, fault: "Remark | None", grace_s: float = 0.0) -> None:
        self.calls.append(partial(self.relay.state, tick, name, fault, grace_s))


class _Seat:
    """One model, and where it stands in the traffic."""

    def __init__(self, relay: _Relay) -> None:
        self.relay = relay
        self.backlog = _Backlog(relay)
        self.model = relay.chip.model(relay.address, self.backlog)
        self.is_present = False
        self.distrusts = False  # the rest of this transfer
        self.ended_at = None  # type: int | None  # its last transfer, until the STOP that it acts at


class I2cModels:
    """A chip that has a range of addresses has a model for each, which is shown once that one appears."""

    def __init__(self, chip: I2cChip, first_tick: int, gauges: Gauges, observer: I2cObserver) -> None:
        self.chip = chip
        self.first_tick = first_tick
        self._seats = [
            _Seat(_Relay(chip, address, gauges, observer))
            for address in (chip.own_addresses() if chip.outputs else ())
        ]
        self._listening = []  # type: list[_Seat]
        self._address_is_doubtful = False
        if len(self._seats) == 1:
            self._show(self._seats[0])

    def doubt_address(self, segment: Segment) -> None:
        self._address_is_doubtful = True
        self._tell_all(lambda model: model.doubt(segment.start))

    def begin(self, segment: Segment, is_probe: bool) -> bool:
        """A transfer whose address is final. Returns whether a chip that is present takes it."""
        address, start = None if segment.ten_bit else segment.address, segment.start
        if segment.address is None:
            self.forget(start)
        is_taken = False
        for seat in self._seats:
            model = seat.model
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
            if not seat.is_present and (model.address == address or self._is_first_group_call(segment)):
                self._show(seat)
            is_taken |= seat.is_present
            seat.distrusts = self._address_is_doubtful
            if model.begin(start, segment.read, segment.address_ack):
                self._listening.append(seat)
                seat.ended_at = None
        self._address_is_doubtful = False
        return is_taken

    def byte(self, tick: int, segment: Segment) -> None:
        for seat in self._listening:
            if segment.doubtful or seat.distrusts:
                seat.distrusts |= seat.model.doubtful_byte(tick, segment.values[-1], segment.acks[-1])
            else:
                seat.model.byte(tick, segment.values[-1], segment.acks[-1])

    def end(self, segment: Segment) -> None:
        seats, self._listening = self._listening, []
        is_closed = segment.ended_by in (START, STOP)
        is_broken = is_closed and bool(segment.values) and not segment.is_well_formed()
        if is_broken or (segment.doubtful and segment.ended_by != STOP and self.chip.acts_at_stop):
            self._tell_all(lambda model: model.doubt(segment.last_rise))
        if is_closed:
            for seat in seats:
                seat.model.end(segment.end)
                seat.ended_at = segment.end

    def stop(self, tick: int) -> None:
        for seat in self._seats if self.chip.acts_at_stop else ():
            if seat.ended_at is not None:
                seat.model.stop(tick, seat.ended_at == tick)
                seat.ended_at = None

    def strayed(self, stretch: Stretch) -> None:
        """The clocks may be a write whose START came before the capture, or was lost."""
        is_cut = stretch.opened_by == EDGE and stretch.clock_count > 1
        if is_cut or stretch.clock_count >= LOST_WRITE_CLOCKS:
            self._tell_all(lambda model: model.doubt(stretch.start))

    def forget(self, tick: int) -> None:
        self._tell_all(lambda model: model.forget(tick))

    def gate(self, tick: int, gate: Gate, level: int) -> None:
        self._tell_all(lambda model: model.gate(tick, gate, level))

    def line(self, state: str, since: int, tick: int, holds: bool) -> None:
        if holds and state != SDA_STILL:
            tick = since  # a long low counts from its start
        self._tell_all(lambda model: model.line(tick, state, holds))

    def _tell_all(self, tell: "Callable[[I2cModel], None]") -> None:
        for seat in self._seats:
            tell(seat.model)

    def _is_first_group_call(self, segment: Segment) -> bool:
        """Some chip answers, and none has shown its own address: it is taken to have the first."""
        is_answered = bool(segment.address_ack) and segment.address != GENERAL_CALL
        return is_answered and not any(seat.is_present for seat in self._seats)

    def _show(self, seat: _Seat) -> None:
        """Of what its outputs did before it appeared, the start and the outcome are told."""
        model, observer = seat.model, seat.relay.observer
        seat.is_present, model.log = True, seat.relay
        for output, drive in enumerate(self.chip.model(model.address, Log()).drives):
            observer.drive(self.first_tick, model.address, output, drive)
        while seat.backlog.calls:
            seat.backlog.calls.popleft()()
        if model.changed_at is not None:
            for output, drive in enumerate(model.drives):
                observer.drive(model.changed_at, model.address, output, drive)
