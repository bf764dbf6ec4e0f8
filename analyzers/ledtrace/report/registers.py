"""What each chip holds when the capture, or the reported window, ends."""

from dataclasses import dataclass

from ledtrace.buses.device import Device
from ledtrace.capture.arrays import NEVER
from ledtrace.report import ruler
from ledtrace.results.sent import Held


@dataclass(frozen=True)
class Registers:
    device: str
    rows: list[Held]
    note: str = ""


def registers_of(device: Device, most_chips: int) -> Registers:
    tick = ruler.last_tick(device.axis)
    tick = NEVER if tick is None else tick
    left_out = len(device.positions) - most_chips
    note = f"Left out: the {left_out:,} chips farthest from the controller." if left_out > 0 else ""
    rows = [held for position in device.positions[:most_chips] for held in device.held(position, tick)]
    return Registers(device.name, rows, note)
