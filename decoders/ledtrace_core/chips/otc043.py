"""Opto Tech OTC-043: three current sinks behind a 24-bit shift register, with a colour scan."""

from functools import lru_cache

from .. import options
from ..chip import Output, Rating
from ..drive import ASSUMED, UNKNOWN_DRIVE, Drive, Pattern
from ..findings import WARNING
from ..levels import HIGH, LOW, UNKNOWN
from ..limits import Limit, Maximum, Minimum
from ..pins import Pin
from ..shift_chip import Gate, ModeLogic, ShiftChip
from ..timebase import Timebase
from ..units import format_current, format_duration

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence

CURRENT_GAIN = 132
VREXT_V = 1.8
SCAN_STEP_S = 0.5
SCAN_COUNTS = 512
SCAN_SHIFTS = (6, 3, 0)  # s8..6, s5..3 and s2..0 belong to OUT1, OUT2 and OUT3


def scan_code(count: int, shift: int) -> int:
    """Three counter bits above five ones."""
    return (count >> shift & 0b111) << 5 | 0b11111


class Scan(Pattern):
    """One output while the scan counter runs on from `first_count`: a staircase of eight steps."""

    stepped = True

    def __init__(self, full_scale_mA: float, shift: int, first_count: int) -> None:
        self.shift = shift
        self.first_count = first_count
        self.peak_mA = full_scale_mA
        self.period_s = self.on_s = SCAN_STEP_S * (8 << shift)

    def mA_at(self, offset_s: float) -> float:
        return scan_code(self.first_count + int(offset_s / SCAN_STEP_S), self.shift) / 255 * self.peak_mA

    def corners(self) -> "list[float]":
        stride = 1 << self.shift
        steps = range(-self.first_count % stride, 8 * stride, stride)
        return sorted({0.0} | {step * SCAN_STEP_S for step in steps})

    def average_mA(self) -> float:
        return sum(scan_code(count, 0) for count in range(8)) / 8 / 255 * self.peak_mA

    def describe(self) -> str:
        return "scan: 8 steps up to {} every {}".format(
            format_current(self.peak_mA), format_duration(self.period_s)
        )


# Equal staircases share one object, so that a pin change with no effect is not logged as a change.
shared_scan = lru_cache(maxsize=64)(Scan)


class ScanCounter(ModeLogic):
    def __init__(self, chip: "OTC043", timebase: "Timebase | None") -> None:
        self.chip = chip
        self.timebase = timebase
        self.count = 0  # type: int | None
        self.started = None  # type: int | None
        self.scan_level = UNKNOWN
        self.driven = set()  # type: set[str]  # a simulation's pins may be x until they first get a level

    def change(self, tick: int, levels: "Mapping[str, int]") -> "Sequence[Drive] | None":
        mode, scan = levels.get("mode", HIGH), levels.get("scan", LOW)
        triggered = scan == HIGH and self.scan_level == LOW
        self.scan_level = scan
        self.driven.update(pin for pin, level in levels.items() if level != UNKNOWN)
        if mode == HIGH:
            self._stop(tick)
            return None
        if any(levels[pin] == UNKNOWN for pin in self.driven) or (triggered and mode == UNKNOWN):
            self.count = None  # a trigger may have been missed, or may not have counted
        if triggered:
            if self.started is None:
                self.started = tick
            else:
                self._stop(tick)
        return [self._drive(shift) if mode == LOW else UNKNOWN_DRIVE for shift in SCAN_SHIFTS]

    def _stop(self, tick: int) -> None:
        if self.started is None:
            return
        if self.count is None or self.timebase is None:
            self.count = None
        else:
            steps = int(self.timebase.duration_s(tick - self.started) / SCAN_STEP_S)
            self.count = (self.count + steps) % SCAN_COUNTS
        self.started = None

    def _drive(self, shift: int) -> Drive:
        if self.count is None:
            return UNKNOWN_DRIVE
        if self.started is None:
            held_mA = self.chip.drive(scan_code(self.count, shift)).mA
            return Drive(held_mA, ASSUMED, "scan held at {}".format(self.count))
        scan = shared_scan(self.chip.full_scale_mA, shift, self.count)
        return Drive(scan.peak_mA, ASSUMED, pattern=scan, origin=self.started)


class OTC043(ShiftChip):
    id = "otc043"
    title = "OTC-043 3-channel LED display driver"
    source = "Opto Tech, OTC-043 3-Channel LED Display Driver IC, preliminary, 9 March 2001"
    pins = (
        Pin("clk", "CLK_I", "Clock in"),
        Pin("data", "SDATA_I", "Serial data in"),
        Pin("latch", "LATCH_I", "Latch in"),
        Pin("pwdn", "PWDN", "Power down, active low", optional=True),
        Pin("mode", "MODE_I", "Low selects scan mode", optional=True, floats_to=HIGH),
        Pin("scan", "SCAN", "Starts and stops the scan", optional=True),
        Pin("dout", "SDATA_O", "Serial data out of the last chip", optional=True),
        Pin("clk_out", "CLK_O", "Buffered clock", optional=True),
        Pin("latch_out", "LATCH_O", "Buffered latch", optional=True),
    )
    options = (
        options.rext("12k"),
        options.iref("Measured full-scale current, in place of rext"),
        options.vdd("5V"),
    )
    bits = 24
    edge = "falling"
    bit_order = "lsb"
    gates = (Gate("pwdn", HIGH, "powered down"),)
    mode_pins = ("mode", "scan")
    outputs = (Output("OUT1", bits=(16, 23)), Output("OUT2", bits=(8, 15)), Output("OUT3", bits=(0, 7)))
    limits = (
        Minimum("clk-period", "1/FCLK", kHz=10000),
        Minimum("clk-period-recommended", "1/FCLK", kHz=8000, severity=WARNING, measure="clk-period"),
        Minimum("clk-high", "A", ns=50),
        Minimum("clk-low", "A", ns=50),
        Minimum("data-setup", "B", ns=10),
        Minimum("data-hold", "C", ns=10),
        Minimum("data-width", "D", ns=50),
        Minimum("clk-to-latch", "E", ns=50),
        Minimum("latch-width", "F", ns=50),
        Maximum("out-delay", "TD", ns=15),
    )
    supply_V = Rating(4.5, 5.5, absolute=5.5)
    output_mA = Rating(0, 20, absolute=25)
    idd_mA = 4.0
    standby_mA = {gates[0].dark.note: 0.001}
    assumptions = (
        "An output's current is the total over its A and B pins.",
        "The latch is unknown until it is first loaded.",
        "The minimum supply is the recommended 4.5 V; the electrical characteristics give 2.5 V.",
        "A rising edge of SCAN is a trigger, and counts only in scan mode.",
        "The scan counter is 0 and stopped when the capture begins. It takes its first step half a second "
        "after a trigger and runs at the typical 2 Hz; a real one runs at 1.6 to 2.4 Hz.",
        "PWDN changes neither the latch nor the scan counter.",
        "The chip itself draws 4 mA, the datasheet's maximum, and 1 µA while it is powered down.",
        "The buffered outputs are probed at the last chip, so out-delay allows 15 ns for each chip.",
    )

    def configure(self) -> None:
        amperes = self.settings["iref"] or CURRENT_GAIN * VREXT_V / self.settings["rext"]
        self.full_scale_mA = round(float(amperes * 1000), 9)

    def datasheet_limits(self) -> "list[Limit]":
        return [
            limit.moved_to(limit.seconds * (self.chain or 1)) if limit.rule == "out-delay" else limit
            for limit in self.limits
        ]

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.2 * vdd, 0.8 * vdd

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.3, vdd + 0.3

    def current_mA(self, code: int) -> float:
        return code / 255 * self.full_scale_mA

    def mode_logic(self, timebase: "Timebase | None") -> ScanCounter:
        return ScanCounter(self, timebase)


CHIP = OTC043
