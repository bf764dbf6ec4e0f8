"""NXP PCA9633: four 8-bit PWM outputs on I2C, with group dimming and blinking. From its datasheet, rev. 05.

The chip does not regulate current, so the user sets the current of a lit LED.
"""

from fractions import Fraction
from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    LOW,
    SCL,
    SDA,
    SDA_STILL,
    SEEN,
    UNKNOWN_DRIVE,
    WARNING,
    Drive,
    Gate,
    I2cChip,
    I2cModel,
    Limit,
    Log,
    Output,
    Pin,
    Rating,
    Register,
    Remark,
    Steps,
    format_duration,
    i2c_findings,
    i2c_limits,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

LEDS = 4
REGISTERS = (
    (Register("MODE1", "Mode register 1", 0x91), Register("MODE2", "Mode register 2", 0x05))
    + tuple(Register("PWM{}".format(led), "Brightness of LED{}".format(led), 0x00) for led in range(LEDS))
    + (
        Register("GRPPWM", "Group duty cycle", 0xFF),
        Register("GRPFREQ", "Group blink period", 0x00),
        Register("LEDOUT", "LED output state", 0x00),
        Register("SUBADR1", "Subaddress 1", 0xE2),
        Register("SUBADR2", "Subaddress 2", 0xE4),
        Register("SUBADR3", "Subaddress 3", 0xE8),
        Register("ALLCALLADR", "All Call address", 0xE0),
    )
)
MODE1, MODE2, PWM0 = range(3)
GRPPWM, GRPFREQ, LEDOUT, SUBADR1, SUBADR2, SUBADR3, ALLCALLADR = range(6, 13)
# The software reset has no register. It is logged as a write to this number.
SWRST, SWRST_ADDRESS, SWRST_BYTES = 0x100, 0x03, [0xA5, 0x5A]

ALLCALL, SUB3, SUB2, SUB1, SLEEP = (1 << bit for bit in range(5))
GROUPS = ((SUB1, SUBADR1), (SUB2, SUBADR2), (SUB3, SUBADR3), (ALLCALL, ALLCALLADR))
OUTNE, OUTDRV, OCH, INVRT, DMBLNK = 0x03, 0x04, 0x08, 0x10, 0x20
OFF, ON, INDIVIDUAL, GROUP = range(4)
LED_STATES = ("off", "on", "PWM", "PWM and group")
# By bits 7:5 of the control byte: the first and the last register of the auto-increment loop.
LOOPS = {4: (MODE1, ALLCALLADR), 5: (PWM0, PWM0 + 3), 6: (GRPPWM, GRPFREQ), 7: (PWM0, GRPFREQ)}

# Drivers often write the outputs first and wake the chip last.
SETUP_S = 1.0
ASLEEP = "Outputs are turned on, but the chip is left asleep, so they do not switch. Clear SLEEP in MODE1."
SLEEP_IS_ASSUMED = " If the chip was set up before the capture began, set start=running."
NO_INCREMENT = Remark(
    "auto-increment",
    WARNING,
    "A write has several values but no auto-increment, so all of them go to one register. "
    "Add 0x80 to the register number.",
)
BAD_RESET = Remark(
    "register",
    WARNING,
    "A software reset must be exactly A5, 5A and a STOP. The chip ignores this one.",
    "reset",
)
TIMEOUT = Remark(
    "bus-timeout", WARNING, "A line was low for over 25 ms, so the chip dropped the rest of the transfer."
)


def blink_period_s(grpfreq: int) -> float:
    return (grpfreq + 1) / 24


def kept_of(register: int, value: "int | None") -> "int | None":
    """The bits of a value that a register stores. MODE1's top bits only mirror the control byte."""
    if value is None:
        return None
    return value & (
        0x1F if register == MODE1 else 0x3F if register == MODE2 else 0xFE if register > LEDOUT else 0xFF
    )


@lru_cache(maxsize=4096)
def steady_drive(lit_mA: float, duty: float, seen: bool, note: str = "", held_off: bool = False) -> Drive:
    return Drive(round(lit_mA * duty, 9), SEEN if seen else ASSUMED, note, pulse_mA=lit_mA, held_off=held_off)


@lru_cache(maxsize=1024)
def blinking_drive(lit_mA: float, steps: "tuple[tuple[float, float], ...]", origin: int) -> Drive:
    """Each step is a duty and a time. The phase of the blink is not specified, so it is never `seen`."""
    pattern = Steps([(round(lit_mA * duty, 9), seconds) for duty, seconds in steps])
    return Drive(pattern.peak_mA, ASSUMED, "", pattern, origin, lit_mA)


class Model(I2cModel):
    def __init__(self, chip: "PCA9633", address: int, log: Log) -> None:
        self.lit_mA, self.is_active_low = chip.most_mA(), bool(chip.settings["active"] == "low")
        # For each register that was written but waits for a STOP: the value in effect, and if that was seen.
        self.until_stop = {}  # type: dict[int, tuple[int | None, bool]]
        self.blink_start = 0
        super().__init__(chip, address, log)
        self.pointer, self.increment = None, 0  # type: int | None, int
        self.woke_at = None  # type: int | None
        self.is_left_asleep = False
        self.group = None  # type: tuple[int, bool] | None  # the next transfer's address, and if it is proved
        # Of the current transfer:
        self.called, self.started_at = address, 0
        self.is_open = self.is_timed_out = False
        self.is_sure = False  # that it reaches this chip, at the register that the model expects
        self.reset_bytes = []  # type: list[int | None]

    def first_values(self) -> "list[int | None]":
        values = [kept_of(number, value) for number, value in enumerate(super().first_values())]
        if self.chip.settings["start"] == "running":
            values[MODE1], values[PWM0:GRPPWM], values[LEDOUT] = ALLCALL, [None] * LEDS, 0xAA
        return values

    # The outputs.

    def output_drive(self, output: int) -> Drive:
        ledout = self._in_effect(LEDOUT)[0]
        if ledout is None:
            return UNKNOWN_DRIVE
        state = ledout >> 2 * output & 3
        needed = (LEDOUT, MODE2, MODE1, PWM0 + output, GRPPWM)[: 2 + state]
        if any(self._in_effect(register)[0] is None for register in needed):
            return UNKNOWN_DRIVE
        seen = all(self._in_effect(register)[1] for register in needed)
        mode2, code = self._likely(MODE2), self._in_effect(PWM0 + output)[0] or 0
        duty = float(state) if state <= ON else code / 256
        if duty and self._likely(MODE1) & SLEEP:
            return self._drive(0.0, False, "asleep", True)  # the datasheet does not give the pin's level
        if state == GROUP:
            share = (self._in_effect(GRPPWM)[0] or 0) / 256
            if mode2 & DMBLNK and duty and share:
                return self._blink(duty, share)
            duty *= share
        if state == OFF:
            code_is_set = bool(code and self.seen[PWM0 + output] and not ledout)
            return self._drive(0.0, seen, "off in LEDOUT", code_is_set)
        return self._drive(duty, seen, "" if duty else "duty 0")

    def gated_drive(self, output: int, gate: Gate) -> Drive:
        mode2 = self.values[MODE2]
        if mode2 is None or mode2 & OUTNE == OUTNE:
            return UNKNOWN_DRIVE
        is_lit = not mode2 & OUTNE if self.is_active_low else mode2 & (OUTNE | OUTDRV) == 1 | OUTDRV
        note = "OE is high, and OUTNE lights it" if is_lit else gate.dark.note
        return steady_drive(self.lit_mA, float(is_lit), self.seen[MODE2], note)

    def _in_effect(self, register: int) -> "tuple[int | None, bool]":
        return self.until_stop.get(register) or (self.values[register], self.seen[register])

    def _likely(self, register: int) -> int:
        value = self.values[register]
        return REGISTERS[register].reset if value is None else value

    def _is_inverted(self) -> bool:
        """An output that is on pulls its pin low, unless INVRT is set."""
        return self.is_active_low == bool(self._likely(MODE2) & INVRT)

    def _cannot_source(self) -> bool:
        return not self.is_active_low and not self._likely(MODE2) & OUTDRV

    def _drive(self, duty: float, seen: bool, note: str, held_off: bool = False) -> Drive:
        if self._is_inverted():
            duty, note, held_off = 1 - duty, "inverted", False
        if duty and self._cannot_source():
            duty, note, held_off = 0.0, "open drain", True
        return steady_drive(self.lit_mA, duty, seen, note, held_off)

    def _blink(self, duty: float, share: float) -> Drive:
        grpfreq = self._in_effect(GRPFREQ)[0]
        if grpfreq is None:
            return UNKNOWN_DRIVE
        if self._cannot_source():
            return self._drive(duty, self.seen[MODE2], "")
        first, second = (1 - duty, 1.0) if self._is_inverted() else (duty, 0.0)
        period_s = blink_period_s(grpfreq)
        steps = (first, period_s * share), (second, period_s * (1 - share))
        return blinking_drive(self.lit_mA, steps, self.blink_start)

    # The bus.

    def hears(self, address: int, read: bool) -> bool:
        self.group = (address, True) if address == SWRST_ADDRESS and not read else None
        for enable, register in GROUPS:
            if self._likely(MODE1) & enable and self._likely(register) >> 1 == address:
                self.group = address, self.seen[MODE1] and self.seen[register]
        return self.group is not None

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        (self.called, self.is_sure), self.group = self.group or (self.address, True), None
        self.started_at, self.is_timed_out, self.reset_bytes = start, False, []
        if acked is False and self.called != self.address:
            if self.is_sure:
                self.log.remark(start, i2c_findings.address_nack(self.called, ERROR))
            return False
        self.is_open = super().begin(start, read, acked)
        return self.is_open

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        self.index += 1
        if self.is_timed_out:
            if acked:
                self.doubt(tick)  # the chip did not drop the transfer after all
        elif self.reading:
            self._read(tick, value)
        elif acked is None or (value is None and (self.index == 1 or self.called == SWRST_ADDRESS)):
            self.forget(tick)
        elif self.called == SWRST_ADDRESS:
            self._take_reset_byte(tick, value, acked)
        elif self.index == 1:
            self._take_control_byte(tick, value or 0, acked)
        elif self.pointer is not None:
            self._write(tick, self.pointer, value, acked)

    def end(self, tick: int) -> None:
        self.is_open = False
        if self.reset_bytes == SWRST_BYTES[:1]:
            self.log.remark(self.started_at, BAD_RESET)

    def stop(self, tick: int, at_once: bool) -> None:
        if self.reset_bytes == SWRST_BYTES and at_once:
            self.log.write(tick, SWRST, SWRST_BYTES[-1])
            self.restore(self.is_sure)
            self.values[MODE1] = kept_of(MODE1, self.values[MODE1])
            self.pointer, self.increment, self.woke_at = MODE1, 4, None
        self.reset_bytes = []
        self.until_stop.clear()
        self._update(tick)

    def line(self, tick: int, state: str, holds: bool) -> None:
        if holds and state != SDA_STILL and self.is_open and not self.is_timed_out:
            self.is_timed_out = True
            self.log.remark(tick, TIMEOUT)

    def forget(self, tick: int) -> None:
        self.until_stop.clear()
        self.pointer = self.woke_at = None
        self.is_open, self.reset_bytes = False, []
        super().forget(tick)
        self._update(tick)

    def doubt(self, tick: int) -> None:
        self.until_stop = {register: (value, False) for register, (value, _) in self.until_stop.items()}
        self.is_sure = False
        super().doubt(tick)

    def _take_reset_byte(self, tick: int, value: "int | None", acked: bool) -> None:
        is_expected = self.reset_bytes + [value] == SWRST_BYTES[: self.index]
        self.reset_bytes.append(value if acked else None)
        if not is_expected:
            self.log.remark(tick, BAD_RESET)
        elif not acked:
            self.log.remark(tick, i2c_findings.data_nack("The software reset", ERROR))

    def _take_control_byte(self, tick: int, control: int, acked: bool) -> None:
        self.pointer, self.increment = None, control >> 5
        if control & 0x1F >= len(REGISTERS):
            message = "Register 0x{:02X} does not exist; the last one is 0x0C.".format(control & 0x1F)
            self.log.remark(tick, Remark("register", WARNING, message))
        elif not acked:
            self.log.remark(tick, i2c_findings.data_nack("A register number", ERROR))
        elif self.increment and self.increment not in LOOPS:
            message = (
                "Control byte {:02X} has a reserved auto-increment mode. Use 000, or 100 to 111, in bits 7:5."
            )
            self.log.remark(tick, Remark("register", WARNING, message.format(control), "increment"))
            self.doubt(tick)
        else:
            self.pointer = control & 0x1F

    def _advance(self, register: int) -> None:
        if self.increment:
            first, last = LOOPS[self.increment]
            self.pointer = first if register == last else (register + 1) % len(REGISTERS)

    def _write(self, tick: int, register: int, value: "int | None", acked: bool) -> None:
        if not acked:
            self.log.remark(tick, i2c_findings.data_nack("The value for " + REGISTERS[register].name, ERROR))
            self.pointer = None
            self.doubt(tick)
            return
        if self.index == 3 and not self.increment:
            self.log.remark(tick, NO_INCREMENT)
        self.log.write(tick, register, value)
        before, value = self.values[register], kept_of(register, value)
        if register == MODE1 and value is not None:
            wakes = self.seen[MODE1] and (before or 0) & ~value & SLEEP
            self.woke_at = tick if wakes else None if value & SLEEP else self.woke_at
        elif PWM0 <= register <= GRPFREQ and self.woke_at is not None:
            self.log.interval("wake-delay", self.woke_at, tick)
            self.woke_at = None
        if register in (MODE2, GRPFREQ) and value != before:
            self.blink_start = tick
        if PWM0 <= register <= LEDOUT and not self._likely(MODE2) & OCH:
            self.until_stop.setdefault(register, (before, self.seen[register]))
        else:
            self.until_stop.pop(register, None)
        self.values[register], self.seen[register] = value, self.is_sure
        self._update(tick)
        self._advance(register)

    def _read(self, tick: int, value: "int | None") -> None:
        register = self.pointer
        if register is None or self.called != self.address:  # all the chips of a group answer at once
            self.pointer = None
            return
        self.read_back(tick, register, kept_of(register, value))
        self._update(tick)
        self._advance(register)

    def _update(self, tick: int) -> None:
        self.refresh(tick)
        is_left_asleep = any(drive.note == "asleep" for drive in self.drives)
        if is_left_asleep != self.is_left_asleep:
            self.is_left_asleep = is_left_asleep
            fault = Remark("asleep", WARNING, ASLEEP + ("" if self.seen[MODE1] else SLEEP_IS_ASSUMED))
            self.log.state(tick, "asleep", fault if is_left_asleep else None, SETUP_S)


def mode2_meaning(value: int) -> str:
    blanked = ("low", "high" if value & OUTDRV else "floating", "floating", "reserved")[value & OUTNE]
    parts = [
        "group blinks" if value & DMBLNK else "group dims",
        "push-pull" if value & OUTDRV else "open drain",
        "change at " + ("ACK" if value & OCH else "STOP"),
        blanked + " while OE is high",
    ]
    return ", ".join(["inverted"] + parts if value & INVRT else parts)


class PCA9633(I2cChip):
    id = "pca9633"
    title = "PCA9633 4-channel PWM LED driver"
    source = "NXP, PCA9633 4-bit Fm+ I2C-bus LED driver, rev. 05"
    pins = (SCL, SDA, Pin("oe", "OE", "Output enable, active low (16-pin package)", optional=True))
    gates = (Gate("oe", LOW, "blanked"),)
    addresses = range(0x60, 0x64)
    options = (
        options.Address("address", "", "7-bit address (default: all of 0x60 to 0x63)", 0x08, 0x7F),
        options.iref("Current of a lit LED", default="10mA"),
        options.Choice("active", ("low", "high"), "Output level that lights an LED"),
        options.START_STATE,
        i2c_limits.SPEED,
        i2c_limits.CAPACITANCE,
        options.vdd("3.3V"),
    )
    outputs = tuple(Output("LED{}".format(led)) for led in range(LEDS))
    registers = REGISTERS
    limits = i2c_limits.nxp_limits("fast-plus") + i2c_limits.least_edges(0)
    idle_s = Fraction(25, 1000)
    reset_address = SWRST_ADDRESS
    hears_groups = acts_at_stop = True
    supply_V = Rating(2.3, 5.5, absolute=6)
    output_mA = Rating(0, 25, absolute=25)  # when it sinks; see `configure`
    total_mA = Rating(0, 100, absolute=100)
    assumptions = (
        "The chip does not regulate current. A lit LED carries iref, and mA is that times the duty cycle.",
        "The registers start at their power-on values. With start=running the chip is awake, and each output "
        "follows its own PWM register.",
        "While the chip sleeps, every output is assumed to be off.",
        "A repeated START does not count as a STOP. MODE1 and MODE2 take effect at their ACK.",
        "A blink is counted from the last change of MODE2 or GRPFREQ. The datasheet does not give the phase, "
        "so a blinking current is always assumed.",
        "If OE is not captured, it is low.",
        "speed=auto infers each transfer's mode from its clock. What another mode allows is only a warning.",
    )

    def configure(self) -> None:
        self.speed = "fast-plus" if self.follows_clock() else self.settings["speed"]
        if self.settings["active"] == "high":
            self.output_mA = Rating(0, 10, absolute=25)

    def most_mA(self) -> float:
        return float(self.settings["iref"] * 1000)

    def follows_clock(self) -> bool:
        return bool(self.settings["speed"] == "auto")

    def limits_at(self, speed: str) -> "Sequence[Limit]":
        return i2c_limits.nxp_limits(speed, is_inferred=True)

    def datasheet_limits(self) -> "Sequence[Limit]":
        is_fast = self.settings["speed"] == "fast"
        return i2c_limits.nxp_limits(self.speed) + (
            i2c_limits.least_edges(self.settings["cb"] * 10**12) if is_fast else ()
        )

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        """DACs and clock generators share these addresses."""
        register, increment, count = data[0] & 0x1F, data[0] >> 5, len(data) - 1
        if register >= len(REGISTERS) or (increment and increment not in LOOPS):
            return False
        if count > 1:
            return True if increment else None
        return True if count and PWM0 <= register <= LEDOUT else None

    def is_command(self, register: int, value: "int | None") -> bool:
        return register == SWRST or (value is None and register <= MODE2)

    def describe(self, register: int, value: "int | None") -> "tuple[str, str]":
        return ("SWRST", "software reset") if register == SWRST else super().describe(register, value)

    def meaning(self, register: int, value: int) -> str:
        if register == MODE1:
            groups = [
                name for bit, name in enumerate(("ALLCALL", "SUB3", "SUB2", "SUB1")) if value >> bit & 1
            ]
            return ", ".join(["asleep" if value & SLEEP else "awake"] + groups[::-1])
        if register == MODE2:
            return mode2_meaning(value)
        if register == GRPFREQ:
            return "blink period " + format_duration(blink_period_s(value))
        if register == LEDOUT:
            return ", ".join("LED{} {}".format(led, LED_STATES[value >> 2 * led & 3]) for led in range(LEDS))
        return (
            "address 0x{:02X}".format(value >> 1)
            if register > LEDOUT
            else "duty {:.3g} %".format(value / 2.56)
        )


CHIP = PCA9633
