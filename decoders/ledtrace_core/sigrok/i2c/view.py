"""An I2C bus as annotations, and as the Python packets of sigrok's own `i2c` decoder."""

from functools import lru_cache

from ...buses.i2c.observer import I2cObserver
from ...buses.i2c.segment import BIT, RISE, START, STOP, Segment
from ...findings import Remark
from ...i2c_chip import I2cChip
from ...timebase import Timebase
from ..canvas import Canvas
from ..view import View

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from ...buses.i2c.segment import Clock
    from ..canvas import Label


def hex_byte(value: "int | None") -> str:
    return "??" if value is None else "{:02X}".format(value)


class I2cView(View, I2cObserver):
    def __init__(self, chip: I2cChip, timebase: "Timebase | None", canvas: Canvas) -> None:
        super().__init__(chip, timebase, canvas)
        self.chip = chip
        self.cause_start = self.cause_end = 0  # the bytes that the model is acting on
        self._bits = [canvas.label("bit", [digit]) for digit in "01?"]
        self._acks = {
            True: canvas.label("ack", ("ACK", "A")),
            False: canvas.label("nack", ("NACK", "N")),
            None: canvas.label("nack", ("ACK unknown", "?")),
        }
        self._start = canvas.label("start", ("START", "S"))
        self._restart = canvas.label("start", ("Repeated START", "Sr"))
        self._stop = canvas.label("stop", ("STOP", "P"))
        self._byte_label = lru_cache(maxsize=1024)(self._byte_label_for)

    def opened(self, segment: Segment) -> None:
        self.cause_start = self.cause_end = segment.start
        label = self._restart if segment.preceded_by == START else self._start
        self.canvas.draw(segment.start, segment.start, label)

    def byte(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        put, output, bits = self.canvas.put, self.canvas.annotations, self._bits
        start = first = clocks[0][RISE]
        for index in range(8):
            end = clocks[index + 1][RISE]
            put(start, end, output, bits[clocks[index][BIT]])
            start = end
        # The acknowledge gets the byte's usual bit length, which a stretched clock must not distort.
        self.cause_end = end + clocks[7][RISE] - clocks[6][RISE]
        if len(segment.values) > segment.address_bytes:
            label = self._byte_label(None, segment.values[-1], segment.read)
        elif segment.addressed:
            label = self._byte_label(3 if segment.ten_bit else 2, segment.address, segment.read)
        else:
            label = self.canvas.label("address", ("10-bit address", "10-bit"))
        put(first, end, output, label)
        put(end, self.cause_end, output, self._acks[segment.acks[-1]])

    def closed(self, segment: Segment) -> None:
        self.cause_start, self.cause_end = segment.start, segment.end
        if segment.ended_by == STOP:
            self.canvas.draw(segment.end, segment.end, self._stop)

    def remark(self, start: int, end: int, remark: Remark) -> None:
        """An annotation with no width is unreadable, so it is widened to the bytes that caused it."""
        if start == end and self.cause_start <= start <= self.cause_end:
            start, end = self.cause_start, self.cause_end
        super().remark(start, end, remark)

    def _byte_label_for(self, address_digits: "int | None", value: "int | None", read: bool) -> "Label":
        if address_digits is None:
            byte = hex_byte(value)
            return self.canvas.label("data", (("Data read: " if read else "Data write: ") + byte, byte))
        address = "??" if value is None else "{:0{}X}".format(value, address_digits)
        way = "read" if read else "write"
        texts = ("Address {}: {}".format(way, address), way[0].upper() + " " + address, address)
        return self.canvas.label("address", texts)


class PlainI2cView(I2cView):
    """Emits the same packets as the stock `i2c` decoder, so that other decoders can stack on it."""

    def opened(self, segment: Segment) -> None:
        super().opened(segment)
        kind = "START REPEAT" if segment.preceded_by == START else "START"
        self.canvas.packet(segment.start, segment.start, kind)

    def byte(self, segment: Segment, clocks: "Sequence[Clock]") -> None:
        super().byte(segment, clocks)
        value = segment.values[-1]
        if value is None:
            return
        rises = [clock[RISE] for clock in clocks]
        ninth, bit_length = rises.pop(), rises[7] - rises[6]
        rises.append(rises[7] + bit_length)
        bits = [[clocks[index][BIT], rises[index], rises[index + 1]] for index in reversed(range(8))]
        kind, value = ("ADDRESS", value >> 1) if len(segment.values) == 1 else ("DATA", value)
        self.canvas.packet(rises[0], rises[8], "BITS", bits)
        self.canvas.packet(rises[0], rises[8], kind + (" READ" if segment.read else " WRITE"), value)
        self.canvas.packet(ninth, ninth + bit_length, "ACK" if segment.acks[-1] else "NACK")

    def closed(self, segment: Segment) -> None:
        super().closed(segment)
        if segment.ended_by == STOP:
            self.canvas.packet(segment.end, segment.end, "STOP")
