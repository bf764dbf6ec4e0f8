"""SG Micro SGM31323: three constant-current sinks on I2C, with a timing unit that blinks them.

Dropout and thermal shutdown are left out: a logic capture cannot show them.
"""

from fractions import Fraction
from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    NOTICE,
    SCL_LOW,
    SDA_LOW,
    SDA_STILL,
    SEEN,
    UNKNOWN,
    UNKNOWN_DRIVE,
    WARNING,
    Blink,
    Drive,
    I2cChip,
    I2cModel,
    Limit,
    Log,
    Maximum,
    Minimum,
    Output,
    Rating,
    Register,
    Remark,
    borrowing,
    format_current,
    format_duration,
    i2c_findings,
    interpolate,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

REGISTERS = (
    Register("Reg0", "Reset/Control", 0x00),
    Register("Reg1", "Flash Period", 0x00),
    Register("Reg2", "PWM1 Timer", 0x01),
    Register("Reg3", "PWM2 Timer", 0x01),
    Register("Reg4", "Channel Enable", 0x00),
    Register("Reg5", "tRISE/tFALL", 0x00),
    Register("Reg6", "LED1 IOUT", 0x4F),
    Register("Reg7", "LED2 IOUT", 0x4F),
    Register("Reg8", "LED3 IOUT", 0x4F),
)
CONTROL, PERIOD, TIMER1, TIMER2, CHANNELS, RAMPS, CURRENT1, CURRENT2, CURRENT3 = range(9)
LEDS = ("D1", "D2", "D3")

# Reg0[2:0]; below these are the four timer slots.
DO_NOTHING, RESET_REGISTERS, RESET_TIMERS, RESET_CHIP = range(4, 8)
COMMANDS = {
    DO_NOTHING: "slot unchanged",
    RESET_REGISTERS: "reset the registers",
    RESET_TIMERS: "restart the timers",
    RESET_CHIP: "reset the whole chip",
}
# Reg0[4:3]: the mode in words, and the states of the lines that put the chip to sleep.
ENABLE_MODES = (
    ("on while SCL and SDA are high", (SCL_LOW, SDA_LOW)),
    ("on while SDA toggles", (SCL_LOW, SDA_STILL)),
    ("on while SCL is high", (SCL_LOW,)),
    ("always on", ()),
)
# Reg0[6:5]
RAMP_SCALES = (("1x", 1), ("2x slower", 2), ("4x slower", 4), ("8x faster", 1 / 8))
# Reg4, two bits an output
OFF, ON, PWM1, PWM2 = range(4)
CHANNEL_MODES = ("off", "on", "on PWM1", "on PWM2")
ON_A_TIMER = 0b101010
HIGHEST_CODE = 0xBF
# The chip's typical supply current, by the number of outputs that are on at 20 mA.
SUPPLY_MA_BY_LIT = {0: 0.041, 1: 0.12, 3: 0.28}

OWN_LIMITS = (
    Minimum("scl-period", "t1", ns=2500),
    Minimum("scl-low", "t2", ns=1300),
    Minimum("data-setup", "t3", ns=350, measure="controller-data-setup"),
    Minimum("data-hold", "t4", ns=0),
    Maximum("data-hold-max", "t4", ns=800, severity=WARNING),
    Minimum("data-out", "t5", ns=350, severity=WARNING),
    Minimum("start-hold", "t6", ns=600),
    Minimum("stop-setup", "t7", ns=600),
    Minimum("reset-delay", "Reg0=111", ns=200000, severity=WARNING),
)

TEST_BIT = Remark("test-bit", WARNING, "Reg0[7] is set. It is for factory test only: keep it 0.")
LONG_WRITE = (
    "A write has more than one value, which the datasheet does not define. It is read as burst={}. "
    "If that is wrong, set burst={}."
)
CLAMPED = Remark("code-clamped", NOTICE, "A current code is above BF; all such codes give 24 mA.")
NOT_DARK = Remark("not-dark", NOTICE, "Code 0 still sinks 0.125 mA. To turn an output off, use Reg4.")
SHARED_BUS = Remark(
    "shared-bus",
    NOTICE,
    "Another device used the bus while an LED was lit. In this enable mode the chip follows the bus levels, "
    "so the LED can flicker. Set Reg0[4:3] to 11 (always on).",
)


def current_mA(code: int) -> float:
    return (min(code, HIGHEST_CODE) + 1) * 0.125


def period_s(reg1: int) -> float:
    code = reg1 & 0x7F
    return (code + 2 if code else 1) * 128 / 1000


def ramp_s(code: int, reg0: int = 0) -> float:
    return (code * 96 * RAMP_SCALES[reg0 >> 5 & 3][1] if code else 1.5) / 1000


@lru_cache(maxsize=1024)
def blink(mode: int, code: int, reg0: int, reg1: int, reg2: int, reg3: int, reg5: int) -> Blink:
    period, rise, fall = period_s(reg1), ramp_s(reg5 & 0xF, reg0), ramp_s(reg5 >> 4, reg0)
    t1, t2 = period * reg2 / 256, period * reg3 / 256
    slots = ((0.0, t1), (t1 + fall, t2), (t1 + t2 + 2 * fall, t1), (2 * t1 + t2 + 3 * fall, t2))
    start, on = slots[reg0 & 3 if mode == PWM2 else 0]
    return Blink(current_mA(code), period, start, on, rise, fall, linear=bool(reg1 & 0x80))


@lru_cache(maxsize=1024)
def steady_drive(mA: float, seen: bool, note: str = "", held_off: bool = False) -> Drive:
    return Drive(mA, SEEN if seen else ASSUMED, note, held_off=held_off)


@lru_cache(maxsize=512)
def lit_drive(code: int, seen: bool) -> Drive:
    return steady_drive(current_mA(code), seen)


@lru_cache(maxsize=1024)
def blinking_drive(settings: "tuple[int, ...]", seen: bool, origin: int) -> Drive:
    pattern = blink(*settings)
    if not pattern.peak_mA and not pattern.overrun_s > 0:
        return steady_drive(0.0, seen, "on time 0")
    return Drive(pattern.peak_mA, SEEN if seen else ASSUMED, "", pattern, origin)


class Model(I2cModel):
    def __init__(self, chip: I2cChip, address: int, log: Log, increments: bool, burst_is_known: bool) -> None:
        """`increments` says how to read a write of several values, and `burst_is_known` if that is sure."""
        self.increments, self.burst_is_known = increments, burst_is_known
        self.register_in_read = chip.register_in_read
        self.line_states = set()  # type: set[str]
        self.never_enabled = set()  # type: set[int]  # the outputs that got a current, and no Reg4 since a reset
        self.awaits_enable = False
        self.asleep = ""  # why, if it is
        self.cycle_start = None  # type: int | None
        self.cycle_is_doubtful = False
        self.slot_basis = ASSUMED  # not Reg0's own, since some of its commands keep the slot
        super().__init__(chip, address, log)
        self.pointer = None  # type: int | None
        self.pointer_waits = False  # the last transfer gave a register number and nothing else
        self.is_first_transfer = True
        self.resetting = False
        self.reset_end = None  # type: int | None
        self.has_reported_shared_bus = False

    def output_drive(self, output: int) -> Drive:
        channels, code = self.values[CHANNELS], self.values[CURRENT1 + output]
        mode = None if channels is None else channels >> 2 * output & 3
        if mode == OFF:
            is_forgotten = output in self.never_enabled
            return steady_drive(0.0, self.seen[CHANNELS], "disabled", is_forgotten)
        if self.asleep:
            return steady_drive(0.0, self.seen[CONTROL], self.asleep, True)
        if mode is None or code is None:
            return UNKNOWN_DRIVE
        # Reg0 counts too, since its enable mode may have put the chip to sleep.
        seen = self.seen[CHANNELS] and self.seen[CURRENT1 + output] and self.seen[CONTROL]
        if mode == ON:
            return lit_drive(code, seen)
        return self.timer_drive(mode, code, seen)

    def timer_drive(self, mode: int, code: int, seen: bool) -> Drive:
        reg0, reg1, reg2, reg3, _, reg5 = self.values[:CURRENT1]
        if reg0 is None or reg1 is None or reg2 is None or reg5 is None or self.cycle_start is None:
            return UNKNOWN_DRIVE
        if mode == PWM2:
            if self.slot_basis == UNKNOWN:
                return UNKNOWN_DRIVE
            seen = seen and self.slot_basis == SEEN
        known = self.seen
        seen = seen and known[PERIOD] and known[TIMER1] and known[RAMPS] and not self.cycle_is_doubtful
        if mode == PWM2 and reg0 & 3:
            if reg3 is None:
                return UNKNOWN_DRIVE
            settings = (mode, code, reg0 & 0x63, reg1, reg2, reg3, reg5)
            return blinking_drive(settings, seen and known[TIMER2], self.cycle_start)
        return blinking_drive((PWM1, code, reg0 & 0x60, reg1, reg2, 0, reg5), seen, self.cycle_start)

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        self._end_reset_delay(start)
        if not (read and self.pointer_waits):
            self.pointer = None
        self.pointer_waits = False
        return super().begin(start, read, acked)

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        index = self.index
        self.index = index + 1
        if self.reading:
            self._read(tick, index, value, acked)
            return
        if self.resetting:
            self._end_reset_delay(tick)
        long_write = self.long_write_remark() if index == 2 else None
        if long_write:
            self.log.remark(tick, long_write)
        if not self._is_defined():
            self.doubt(tick)  # the datasheet does not say where these bytes go
        register = self.pointer
        if index == 0 or not (self.increments or index & 1):
            self.pointer = value
            if value is None or not acked:
                self._lose_pointer(tick, acked)
        elif register is not None:
            self.pointer = register + 1  # first, since a write of an unknown value may lose the pointer
            self._write(tick, register, value, acked)

    def pair(self, tick: int, first: int, second: int) -> bool:
        """A new current is nearly all the traffic of an animation."""
        if (
            not (CURRENT1 <= first <= CURRENT3 and 0 < second <= HIGHEST_CODE and self.reset_end is None)
            or self.awaits_enable
        ):
            return False
        self.pointer_waits = self.is_first_transfer = False
        self.log.write(tick, first, second)
        self.values[first], self.seen[first] = second, True
        self.refresh(tick, first - CURRENT1)
        return True

    def end(self, tick: int) -> None:
        self.pointer_waits = self.index == 1 and not self.reading
        self.is_first_transfer = False
        if self.resetting:
            self.reset_end, self.resetting = tick, False

    def foreign(self, tick: int) -> None:
        control = self.values[CONTROL]
        if self.has_reported_shared_bus or control is None or control >> 3 & 1:
            return
        if any(drive.mA for drive in self.drives):
            self.has_reported_shared_bus = True
            self.log.remark(tick, SHARED_BUS)

    def line(self, tick: int, state: str, holds: bool) -> None:
        if holds:
            self.line_states.add(state)
        else:
            self.line_states.discard(state)
        if self._follow_lines():
            self.refresh(tick)

    def forget(self, tick: int) -> None:
        self.pointer = self.cycle_start = None
        self.asleep = ""
        self.slot_basis = UNKNOWN
        super().forget(tick)

    def doubt(self, tick: int) -> None:
        self.cycle_is_doubtful = True
        if self.slot_basis == SEEN:
            self.slot_basis = ASSUMED
        super().doubt(tick)

    def cut_off(self, tick: int, concerns_it: bool) -> None:
        control = self.values[CONTROL]
        if control is not None and ENABLE_MODES[control >> 3 & 3][1]:
            self.seen[CONTROL] = False  # whether it sleeps depends on what the lines do next
            self.refresh(tick)
        super().cut_off(tick, concerns_it)

    def long_write_remark(self) -> "Remark | None":
        readings = ("increment", "pairs") if self.increments else ("pairs", "increment")
        return Remark("long-write", NOTICE, LONG_WRITE.format(*readings))

    def _is_defined(self) -> bool:
        """Whether it is known where the current byte goes: from the datasheet, or from the option burst."""
        return self.index <= 2 or self.burst_is_known

    def _end_reset_delay(self, tick: int) -> None:
        if self.reset_end is not None:
            self.log.interval("reset-delay", self.reset_end, tick)
            self.reset_end, self.resetting = None, False

    def _follow_lines(self) -> bool:
        """Fall asleep or wake; returns whether anything changed."""
        before, self.asleep = self.asleep, ""
        for state in ENABLE_MODES[(self.values[CONTROL] or 0) >> 3 & 3][1]:
            if state in self.line_states:
                self.asleep = "asleep: " + state
        return self.asleep != before

    def _lose_pointer(self, tick: int, acked: "bool | None") -> None:
        self.pointer = None
        if acked is False:
            self.log.remark(tick, i2c_findings.data_nack("A register number", ERROR))
        else:
            self.forget(tick)

    def _write(self, tick: int, register: int, value: "int | None", acked: "bool | None") -> None:
        if register == CONTROL and value is not None and value & 5 == 5:
            self._reset(tick, value)  # the chip does not acknowledge these, and that is correct
        elif acked is False and (register != CONTROL or value is not None):
            self.log.remark(tick, i2c_findings.data_nack("The value for Reg{}".format(register), ERROR))
        elif register >= len(self.values):
            self.log.write(tick, register, value)
            self.log.remark(tick, self._no_such_register(register))
        else:
            value = value if acked else None
            self.log.write(tick, register, value)
            self.store(tick, register, value)

    def store(self, tick: int, register: int, value: "int | None") -> None:
        if register == CONTROL:
            self._control(tick, value)
            return
        if register == CHANNELS:
            self._start_or_stop_cycle(tick, value)
        self.values[register] = value
        self.seen[register] = self._is_defined()
        self.awaits_enable &= register != CHANNELS
        if self.awaits_enable and register >= CURRENT1:
            self.never_enabled.add(register - CURRENT1)
        self.refresh(tick, register - CURRENT1 if register >= CURRENT1 else None)
        if register >= CURRENT1 and value is not None and value > HIGHEST_CODE:
            self.log.remark(tick, CLAMPED)
        if 0 in self.values[CURRENT1:] and self._sinks_at_code_0(register):
            self.log.remark(tick, NOT_DARK)

    def _sinks_at_code_0(self, written: int) -> bool:
        return any(
            self.values[CURRENT1 + output] == 0 and drive.mA and written in (CHANNELS, CURRENT1 + output)
            for output, drive in enumerate(self.drives)
        )

    def _start_or_stop_cycle(self, tick: int, channels: "int | None") -> None:
        before = self.values[CHANNELS]
        if channels is None or not channels & ON_A_TIMER:
            self._restart_cycle(None)
        elif before is not None and not before & ON_A_TIMER:
            # Unless Reg4 is known to have had no output on a timer, the cycle may have begun earlier.
            self.cycle_start, self.cycle_is_doubtful = tick, not self.seen[CHANNELS]

    def _restart_cycle(self, tick: "int | None") -> None:
        self.cycle_start, self.cycle_is_doubtful = tick, False

    def _control(self, tick: int, value: "int | None") -> None:
        if value is None:
            self.forget(tick)  # it may have been a reset
            return
        if value & 0x80:
            self.log.remark(tick, TEST_BIT)
        command = value & 7
        if command == RESET_TIMERS:
            self._restart_cycle(tick)
        slot = (self.values[CONTROL] or 0) & 3
        if command < DO_NOTHING:
            slot, self.slot_basis = command, SEEN
        self.values[CONTROL] = value & 0xF8 | slot
        self.seen[CONTROL] = self._is_defined()
        self._follow_lines()
        self.refresh(tick)

    def _reset(self, tick: int, value: int) -> None:
        self.log.write(tick, CONTROL, value)
        if value & 0x80:
            self.log.remark(tick, TEST_BIT)
        self.restore(is_seen=self._is_defined())
        self.awaits_enable = True
        self.slot_basis = SEEN
        self._restart_cycle(None)
        if value & 7 == RESET_CHIP:
            self.reset_end, self.resetting = tick, True
        self._follow_lines()
        self.refresh(tick)

    def _read(self, tick: int, index: int, value: "int | None", acked: "bool | None") -> None:
        register = self.pointer
        if register is None:
            # With no pointer set, an acknowledged first byte is the register number, sent by the controller.
            # In a burst it may be data instead, whose register number came before the capture began.
            is_number = index == 0 and acked and not (self.increments and self.is_first_transfer)
            self.pointer = value if is_number and self.register_in_read else None
            return
        self.pointer = register + 1 if self.increments else None
        self.log.read(tick, register, value)
        if register >= len(self.values):
            self.log.remark(tick, self._no_such_register(register))
        elif value is not None:
            self._compare(tick, register, value)

    def _compare(self, tick: int, register: int, value: int) -> None:
        expected = self.values[register]
        if register == CONTROL and value & 7 >= DO_NOTHING:
            value = value & 0xF8 | (expected or 0) & 3  # a command does not change the slot
        elif register == CONTROL:
            self.slot_basis = SEEN
        if expected not in (None, value):
            was_seen = self.seen[register]
            self.log.remark(
                tick, i2c_findings.readback(self.chip.registers[register].name, value, expected, was_seen)
            )
            if was_seen:
                self.doubt(tick)
            if register == CHANNELS:
                self.cycle_start = None  # a read does not show when a blink began
        self.values[register] = value
        self.seen[register] = True
        self._follow_lines()
        self.refresh(tick)

    def _no_such_register(self, register: int) -> Remark:
        message = "Register 0x{:02X} does not exist; the last one is {}.".format(
            register, len(self.values) - 1
        )
        if self.index > 2 and not self.increments:
            message += " If the driver expects auto-increment, set burst=increment."
        return Remark("register", WARNING, message)


def control_meaning(value: int) -> str:
    command = value & 7
    if command in (RESET_REGISTERS, RESET_CHIP):
        return COMMANDS[command]
    parts = [
        COMMANDS.get(command, "PWM2 in slot {}".format(command + 1)),
        ENABLE_MODES[value >> 3 & 3][0],
        "ramps " + RAMP_SCALES[value >> 5 & 3][0],
    ]
    return ", ".join(parts + ["factory test"] if value & 0x80 else parts)


def channels_meaning(value: int) -> str:
    modes = [value >> 2 * output & 3 for output in range(len(LEDS))]
    return "; ".join(
        ", ".join(led for output, led in enumerate(LEDS) if modes[output] == mode) + " " + CHANNEL_MODES[mode]
        for mode in sorted(set(modes), key=modes.index)
    )


def meaning(register: int, value: int) -> str:
    if register == CONTROL:
        return control_meaning(value)
    if register == PERIOD:
        shape = "linear" if value & 0x80 else "S-curve"
        return "period {}, {} ramps".format(format_duration(period_s(value)), shape)
    if register in (TIMER1, TIMER2):
        return "timer {} on for {:.1f} % of the period".format(register - PERIOD, value / 2.56)
    if register == CHANNELS:
        return channels_meaning(value)
    if register == RAMPS:
        rise, fall = format_duration(ramp_s(value & 0xF)), format_duration(ramp_s(value >> 4))
        return "rise {}, fall {}, before scaling".format(rise, fall)
    return "{} at {}".format(LEDS[register - CURRENT1], format_current(current_mA(value)))


def is_command(register: int, value: "int | None") -> bool:
    return register == CONTROL and (value is None or value & 7 > DO_NOTHING)


class SGM31323(I2cChip):
    id = "sgm31323"
    title = "SGM31323 constant-current RGB LED driver"
    source = "SG Micro, SGM31323 Constant Current RGB LED Driver with I2C Control, rev. A"
    addresses = (0x30,)
    options = (
        options.Choice("burst", ("pairs", "increment"), "How a write of several values is read"),
        options.Address("address", "0x30", "7-bit address, if a translator has moved it", 0x08, 0x77),
        options.vdd("3.6V"),
    )
    outputs = tuple(Output(name) for name in LEDS)
    registers = REGISTERS
    limits = borrowing(*OWN_LIMITS)
    idle_s = Fraction(600, 10**6)
    register_in_read = True
    filters_spikes = False
    accuracy = 0.05
    idd_mA = SUPPLY_MA_BY_LIT[0]
    standby_mA = {"asleep: " + state: 0.0003 for state in (SCL_LOW, SDA_LOW, SDA_STILL)}
    supply_V = Rating(2.5, 5.5, absolute=6)
    assumptions = (
        "A write of several values holds further (register, value) pairs; the twin KTD2026 "
        "auto-increments instead (option burst). Unless you set burst, every "
        "register is assumed after such a write.",
        "If no register number was written before a read, the read's first byte is the register number.",
        "Registers start at the register map's reset values. A steady current counts as seen once Reg0, Reg4 "
        "and its own code are; a blink needs the timer registers too.",
        "A value that is read replaces the model's. If it differs from a value that was seen, the other "
        "registers are only assumed from then on.",
        "Reg0[2:0] = 100 and 110 keep the timer slot, and the byte's other fields apply.",
        "The cycle starts when the first output is put on a timer. Only a reset restarts it; sleep and new "
        "timer values do not.",
        "No output is on a timer when the capture begins. So a blink is only assumed until its cycle is seen "
        "to start: after a reset, or after a Reg4 with no output on a timer.",
        "In slot 1 PWM2 equals PWM1, and slot 4 starts at 2 T1 + T2 + 3 tF and lasts T2.",
        "The S-curve is 3x^2 - 2x^3. If the on time ends during the rise, the fall starts from there.",
        "In the enable modes that follow the bus, only a low of over 600 us turns the outputs off.",
        "The chip itself draws the datasheet's typical 41 µA with no output on, 120 µA with one and "
        "280 µA with three, whatever their codes. Asleep with an output enabled, it draws 0.3 µA.",
        "The limits that the datasheet omits are borrowed from fast mode, as warnings. A transfer at "
        "standard speed has that mode's rise time.",
    )

    def running_mA(self, lit: int) -> float:
        return interpolate(SUPPLY_MA_BY_LIT.items(), lit)

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.4, 1.2

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.3, vdd + 0.3

    def follows_clock(self) -> bool:
        return True

    def limits_at(self, speed: str) -> "Sequence[Limit]":
        return borrowing(*OWN_LIMITS, speed=speed)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """A longer write must read as pairs of a register and a value."""
        if len(data) < 2:
            return None
        return len(data) % 2 == 0 and max(data[::2]) < len(REGISTERS)

    def is_command(self, register: int, value: "int | None") -> bool:
        return is_command(register, value)

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log, self.settings["burst"] == "increment", "burst" in self.given)

    def meaning(self, register: int, value: int) -> str:
        return meaning(register, value)


CHIP = SGM31323
