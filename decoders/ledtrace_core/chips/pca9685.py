"""NXP PCA9685: sixteen 12-bit PWM outputs on I2C. From its datasheet, rev. 4.

It does not regulate current, so the user sets that of a lit LED. Left out: the phase of each pulse
within its period, and the 60 ns that the outputs take to follow OE.
"""

from fractions import Fraction
from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    GENERAL_CALL,
    LOW,
    NOTICE,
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
    format_duration,
    format_quantity,
    i2c_findings,
    i2c_limits,
    options,
)

MYPY = False
if MYPY:
    from collections.abc import Sequence

CHANNELS = 16
STEPS = 4096
MODE1, MODE2, SUBADR1, SUBADR2, SUBADR3, ALLCALLADR, LED0 = range(7)
RESERVED, ALL_LED, PRE_SCALE, TEST_MODE = 0x46, 0xFA, 0xFE, 0xFF
# The software reset has no register. It is logged as a write to this number.
SWRST, SWRST_BYTE = 0x100, 0x06

MODE1_BITS = ("ALLCALL", "SUB3", "SUB2", "SUB1", "SLEEP", "AI", "EXTCLK", "RESTART")
ALLCALL, SUB3, SUB2, SUB1, SLEEP, AI, EXTCLK, RESTART = (1 << bit for bit in range(8))
OUTNE, OUTDRV, OCH, INVRT = 0x03, 0x04, 0x08, 0x10
GROUPS = ((SUB1, SUBADR1), (SUB2, SUBADR2), (SUB3, SUBADR3), (ALLCALL, ALLCALLADR))
# A channel's four registers, and the bit of ON_H and of OFF_H that overrules the counts.
ON_L, ON_H, OFF_L, OFF_H = range(4)
FULL = 0x10
LEAST_PRE_SCALE = 3


def _channel_registers(name: str, off_h: int) -> "list[Register]":
    return [
        Register(name + "_ON_L", "Count at which it goes high", 0x00),
        Register(name + "_ON_H", "Count at which it goes high, and full on", 0x00),
        Register(name + "_OFF_L", "Count at which it goes low", 0x00),
        Register(name + "_OFF_H", "Count at which it goes low, and full off", off_h),
    ]


REGISTERS = tuple(
    [
        Register("MODE1", "Mode register 1", 0x11),
        Register("MODE2", "Mode register 2", 0x04),
        Register("SUBADR1", "Subaddress 1", 0xE2),
        Register("SUBADR2", "Subaddress 2", 0xE4),
        Register("SUBADR3", "Subaddress 3", 0xE8),
        Register("ALLCALLADR", "All Call address", 0xE0),
    ]
    + [each for channel in range(CHANNELS) for each in _channel_registers("LED{}".format(channel), FULL)]
    + [Register("", "reserved", 0x00)] * (ALL_LED - RESERVED)
    + _channel_registers("ALL_LED", 0x00)
    + [Register("PRE_SCALE", "Prescaler of the PWM frequency", 0x1E)]
)

# Drivers that write a byte at a time pass through odd states, and some wake the chip last.
SETUP_S = 1.0
UNSEEN_MODE1 = (
    " This assumes MODE1's power-on value. If the chip was set up before the capture, set mode1=0x21."
)
ASLEEP = "Channels are set, but the chip is left asleep, so the PWM does not run. Clear SLEEP in MODE1."
NO_INCREMENT = "A write has several values while AI is off, so all go to one register. Set AI in MODE1."
HALTED = Remark(
    "restart",
    WARNING,
    "The chip slept with channels running, and they stay off after it woke. Wait 500 µs, then write 1 to "
    "RESTART in MODE1.",
)
AWAKE = Remark(
    "prescale",
    WARNING,
    "PRE_SCALE was written while the chip was awake, so the frequency stays as it was. Set SLEEP first.",
)
CLAMPED = Remark("prescale", NOTICE, "PRE_SCALE is below 3, so the chip uses 3.")
NO_EXTCLK = Remark("extclk", WARNING, "EXTCLK was ignored. Set SLEEP first, and keep it set in that write.")
TEST_REGISTER = Remark("test-bit", WARNING, "Register 0xFF was written. It is for factory test only.")
TIMEOUT = Remark(
    "bus-timeout", WARNING, "A line was low for over 25 ms, so the chip dropped the rest of the transfer."
)


def high_steps(registers: "Sequence[int | None]") -> "tuple[int | None, Sequence[int]]":
    """The number of steps in which a channel is high before INVRT, and the registers that decide it."""
    on_l, on_h, off_l, off_h = registers
    if off_h is not None and off_h & FULL:
        return 0, (OFF_H,)
    if on_h is not None and off_h is not None and on_h & FULL:
        return STEPS, (ON_H, OFF_H)
    if on_l is None or on_h is None or off_l is None or off_h is None:
        return None, ()
    return ((off_h << 8 | off_l) - (on_h << 8 | on_l)) % STEPS, (ON_L, ON_H, OFF_L, OFF_H)


@lru_cache(maxsize=16384)
def pin_drive(mA: float, level: str, steps: int, period_s: "float | None", seen: bool, why: str) -> Drive:
    """A pin that is at the `level` which lights its LED for `steps` of a period."""
    basis, duty = SEEN if seen else ASSUMED, steps / STEPS
    if steps in (0, STEPS):
        return Drive(mA * duty, basis, why, held_off=why == "open drain")
    note, pwm_s = "{} for {:.3g} %".format(level, 100 * duty), None
    if period_s is not None:
        pwm_s = period_s, period_s * duty
        note = "{}, {}, {}".format(format_quantity(1 / period_s, "Hz"), note, format_duration(pwm_s[1]))
    return Drive(
        round(mA * duty, 9), basis, note + (why and ", " + why), pulse_mA=mA, pwm_s=pwm_s, held_off=not mA
    )


class Model(I2cModel):
    def __init__(self, chip: "PCA9685", address: int, log: Log) -> None:
        self.lit_mA = float(chip.settings["iref"] * 1000)
        self.lit_level = chip.settings["active"]
        self.clock_hz = chip.settings["clock"]
        self.steps = [0] * CHANNELS  # type: list[int | None]  # the duty that is in effect for each channel
        self.steps_seen = [False] * CHANNELS
        self.restart_is_seen = False  # not MODE1's own, since a write of 0 leaves the bit alone
        super().__init__(chip, address, log)
        self.values[MODE1], self.values[PRE_SCALE] = chip.settings["mode1"], chip.settings["prescale"]
        self.drives = [self.output_drive(output) for output in range(CHANNELS)]
        self.loaded = [0] * CHANNELS  # a bit for each register written since the channel was last updated
        self.full_on_is_last = [False] * CHANNELS  # its ON_H was written after its OFF_H
        self.pointer = None  # type: int | None
        self.woke_at = None  # type: int | None
        self.is_left_asleep = False
        self.group = None  # type: tuple[int, bool] | None  # the next transfer's, and if that is proved
        self.former_groups = {}  # type: dict[int, str]  # by address, the MODE1 bit of each that it has answered
        # Of the transfer under way:
        self.called, self.group_bit = address, ""
        self.is_open = self.is_timed_out = False
        self.is_sure = False  # that it reaches this chip, and the registers that the model thinks
        self.mode_is_seen = False  # MODE1 was proved when it began, or has been since
        self.reset_at = None  # type: int | None

    # The outputs.

    def output_drive(self, output: int) -> Drive:
        mode1, mode2, steps = self.values[MODE1], self.values[MODE2], self.steps[output]
        if mode2 is None or steps is None or (steps and mode1 is None):
            return UNKNOWN_DRIVE
        seen, period_s = self.steps_seen[output] and self.seen[MODE2], None
        why = "full on" if steps == STEPS else "" if steps else "off"
        if steps and mode1 is not None:
            seen = seen and self.seen[MODE1]
            if mode1 & (SLEEP | RESTART):
                # The datasheet says only that the PWM stops, so no more than a dark LED is proved.
                is_dark = (self.lit_level == "high") != bool(mode2 & INVRT)
                seen = seen and is_dark and steps < STEPS
                steps, why = 0, "asleep" if mode1 & SLEEP else "not restarted"
            elif steps < STEPS:
                seen, period_s = seen and self.seen[PRE_SCALE], self._period_s(mode1)
            seen = seen and (self.restart_is_seen or bool(mode1 & SLEEP))
        return self._pin(STEPS - steps if mode2 & INVRT else steps, period_s, seen, why, mode2)

    def gated_drive(self, output: int, gate: Gate) -> Drive:
        mode2 = self.values[MODE2]
        if mode2 is None:
            return UNKNOWN_DRIVE
        is_high = mode2 & OUTNE == 1 and mode2 & OUTDRV
        is_lit = is_high if self.lit_level == "high" else not mode2 & OUTNE
        why = "OE is high, and the pin " + self.lit_level if is_lit else gate.dark.note
        return pin_drive(self.lit_mA, self.lit_level, STEPS if is_lit else 0, None, self.seen[MODE2], why)

    def _pin(self, high: int, period_s: "float | None", seen: bool, why: str, mode2: int) -> Drive:
        if self.lit_level == "low" or mode2 & INVRT:
            why = why + ", so {}".format("high" if high else "low") if why else ""
        if self.lit_level == "low":
            return pin_drive(self.lit_mA, "low", STEPS - high, period_s, seen, why)
        if high and not mode2 & OUTDRV:
            return pin_drive(0.0, "released", high, period_s, seen, "open drain")
        return pin_drive(self.lit_mA, "high", high, period_s, seen, why)

    def _period_s(self, mode1: int) -> "float | None":
        pre_scale = self.values[PRE_SCALE]
        if pre_scale is None or (mode1 & EXTCLK and "clock" not in self.chip.given):
            return None
        return float(STEPS * (pre_scale + 1) / self.clock_hz)

    # The bus.

    def hears(self, address: int, read: bool) -> bool:
        self.group = (address, True) if address == GENERAL_CALL and not read else None
        for enable, register in GROUPS:
            if self._likely(MODE1) & enable and self._likely(register) >> 1 == address:
                self.group = address, self.seen[MODE1] and self.seen[register]
                self.group_bit = MODE1_BITS[enable.bit_length() - 1]
        return self.group is not None

    def unheard(self, start: int, address: int) -> None:
        if address in self.former_groups:
            message = (
                "Address 0x{:02X} was not acknowledged (NACK), though the chip answered it earlier. "
                "A write has since cleared {} in MODE1, or changed that address. Keep the bit set."
            )
            self.log.remark(
                start, Remark("nack", ERROR, message.format(address, self.former_groups[address]), "group")
            )

    def begin(self, start: int, read: bool, acked: "bool | None") -> bool:
        (self.called, self.is_sure), self.group = self.group or (self.address, True), None
        self.mode_is_seen, self.is_timed_out, self.reset_at = self.seen[MODE1], False, None
        if acked is False and self.called != self.address:
            if (self.is_sure or self.called in self.former_groups) and self.called != GENERAL_CALL:
                self.log.remark(start, i2c_findings.address_nack(self.called, ERROR))
            return False
        if acked and self.called not in (self.address, GENERAL_CALL):
            self.former_groups[self.called] = self.group_bit
        self.is_open = super().begin(start, read, acked)
        return self.is_open

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        self.index += 1
        if self.is_timed_out:
            if acked:
                self.doubt(tick)  # then the chip did not drop it
        elif self.reading:
            self._read(tick, value)
        elif acked is None or (value is None and (self.index == 1 or self.pointer == MODE1)):
            self.forget(tick)
        elif self.called == GENERAL_CALL:
            self.reset_at = tick if self.index == 1 and value == SWRST_BYTE and acked else None
            if self.index == 1 and value == SWRST_BYTE and not acked:
                self.log.remark(tick, i2c_findings.data_nack("The software reset", ERROR))
        elif self.index == 1:
            self._point(tick, value or 0, acked)
        elif self.pointer is not None:
            self._write(tick, self.pointer, value, acked)

    def end(self, tick: int) -> None:
        self.is_open = False
        if self.index > 1 and not (self.mode_is_seen and self.is_sure):
            self.pointer = None  # it may or may not have moved on

    def stop(self, tick: int, at_once: bool) -> None:
        if self.reset_at is not None and at_once:
            self._reset(tick, self.reset_at)
        elif not self._likely(MODE2) & OCH:
            for channel in range(CHANNELS):
                if self.loaded[channel]:
                    self._update_channel(tick, channel)
        self.reset_at = None

    def line(self, tick: int, state: str, holds: bool) -> None:
        if holds and state != SDA_STILL and self.is_open and not self.is_timed_out:
            self.is_timed_out = True
            self.log.remark(tick, TIMEOUT)

    def forget(self, tick: int) -> None:
        self.steps = [None] * CHANNELS
        self.pointer = self.woke_at = self.reset_at = None
        self.is_open = False
        self._end_faults(tick)
        self._lose_proof()
        super().forget(tick)

    def doubt(self, tick: int) -> None:
        self._lose_proof()
        super().doubt(tick)

    def _lose_proof(self) -> None:
        self.steps_seen = [False] * CHANNELS
        self.is_sure = self.mode_is_seen = self.restart_is_seen = False

    def _likely(self, register: int) -> int:
        value = self.values[register]
        return REGISTERS[register].reset if value is None else value

    def _point(self, tick: int, register: int, acked: bool) -> None:
        self.pointer = register if acked and not RESERVED <= register < ALL_LED else None
        if RESERVED <= register < ALL_LED:
            message = "Register 0x{:02X} is reserved; the channels end at 0x45.".format(register)
            self.log.remark(tick, Remark("register", WARNING, message))
        elif not acked:
            self.log.remark(tick, i2c_findings.data_nack("A register number", ERROR))

    def _advance(self, register: int) -> None:
        if self._likely(MODE1) & AI:
            self.pointer = MODE1 if register == RESERVED - 1 or register >= PRE_SCALE else register + 1

    # Writes.

    def _write(self, tick: int, register: int, value: "int | None", acked: bool) -> None:
        if self.index == 3:
            self._begin_burst(tick)
        is_blocked = register == PRE_SCALE and not self._likely(MODE1) & SLEEP
        if is_blocked:
            self.log.remark(tick, AWAKE)
        elif not acked:
            name = self.chip.describe(register, None)[0]
            self.log.remark(tick, i2c_findings.data_nack("The value for " + name, ERROR))
            return
        else:
            self.log.write(tick, register, value)
            self._store(tick, register, value)
        if register == PRE_SCALE and not self.mode_is_seen:
            self.seen[PRE_SCALE] = False  # nor is it proved whether the write was blocked
            self.refresh(tick)
        self._advance(register)

    def _begin_burst(self, tick: int) -> None:
        if self.values[MODE1] is None:
            self.forget(tick)
            return
        if not self._likely(MODE1) & AI:
            self.log.remark(tick, self._about_mode1("auto-increment", NO_INCREMENT))
        if not self.mode_is_seen:
            self.doubt(tick)  # the values may be going to other registers

    def _about_mode1(self, rule: str, message: str) -> Remark:
        is_guess = not self.mode_is_seen and self.values[MODE1] == REGISTERS[MODE1].reset
        return Remark(rule, WARNING, message + (UNSEEN_MODE1 if is_guess else ""))

    def _store(self, tick: int, register: int, value: "int | None") -> None:
        if register == TEST_MODE:
            self.log.remark(tick, TEST_REGISTER)
            self.doubt(tick)
        elif LED0 <= register < RESERVED:
            channel, part = divmod(register - LED0, 4)
            self.full_on_is_last[channel] = part == ON_H or (self.full_on_is_last[channel] and part != OFF_H)
            self._load(tick, channel, part, value)
        elif ALL_LED <= register < PRE_SCALE:
            for channel in range(CHANNELS):
                self.full_on_is_last[channel] = False  # Linux sets both bits here, to turn every channel off
                self._load(tick, channel, register - ALL_LED, value)
        else:
            if register == PRE_SCALE and value is not None and value < LEAST_PRE_SCALE:
                self.log.remark(tick, CLAMPED)
            if register == MODE1 and value is not None:
                value = self._change_mode(tick, value)
            self.values[register], self.seen[register] = kept_of(register, value), self.is_sure
            self.refresh(tick)

    def _load(self, tick: int, channel: int, part: int, value: "int | None") -> None:
        register = LED0 + 4 * channel + part
        self.values[register], self.seen[register] = kept_of(register, value), self.is_sure
        self._end_wake_delay(tick)
        self.loaded[channel] |= 1 << part
        if self.loaded[channel] == 0b1111 and self._likely(MODE2) & OCH:
            self._update_channel(tick, channel)

    def _update_channel(self, tick: int, channel: int) -> None:
        steps = self._show_registers(channel)
        self.loaded[channel] = 0
        mode1, was_seen = self._likely(MODE1), self.restart_is_seen
        self.restart_is_seen |= self.is_sure
        if mode1 & RESTART:
            self.values[MODE1] = mode1 & ~RESTART
            self.log.state(tick, "restart", None)
        if steps and mode1 & SLEEP and self.values[MODE1] is not None and not self.is_left_asleep:
            self.is_left_asleep = True
            self.log.state(tick, "asleep", self._about_mode1("asleep", ASLEEP), SETUP_S)
        self._watch_counts(tick, channel, steps)
        self.refresh(tick, None if mode1 & RESTART or was_seen != self.restart_is_seen else channel)

    def _show_registers(self, channel: int) -> "int | None":
        first = LED0 + 4 * channel
        self.steps[channel], deciding = high_steps(self.values[first : first + 4])
        self.steps_seen[channel] = all(self.seen[first + part] for part in deciding)
        return self.steps[channel]

    def _watch_counts(self, tick: int, channel: int, steps: "int | None") -> None:
        name, fault = "LED{}".format(channel), None
        if steps == 0 and self.steps_seen[channel] and not self._likely(LED0 + 4 * channel + OFF_H) & FULL:
            message = "{}: ON equals OFF, which the datasheet forbids. To turn it off, set bit 4 of {}_OFF_H."
            fault = Remark("on-equals-off", WARNING, message.format(name, name))
        self.log.state(tick, name + " counts", fault, SETUP_S)
        on_h, off_h = (self.values[LED0 + 4 * channel + part] or 0 for part in (ON_H, OFF_H))
        # Setting full off over a channel that is full on is the usual way to turn it off.
        is_overruled = on_h & off_h & FULL and self.full_on_is_last[channel]
        message = "{0}: full on is set while full off still is, and full off wins. Clear bit 4 of {0}_OFF_H."
        fault = Remark("full-off-wins", WARNING, message.format(name)) if is_overruled else None
        self.log.state(tick, name + " full", fault, SETUP_S)

    def _change_mode(self, tick: int, written: int) -> int:
        """Returns what MODE1 then holds: a write cannot set RESTART, nor clear EXTCLK."""
        before = self._likely(MODE1)
        mode = written & ~(RESTART | EXTCLK) | before & (RESTART | EXTCLK)
        if written & EXTCLK and before & written & SLEEP:
            mode |= EXTCLK
        elif written & EXTCLK and not before & EXTCLK:
            self.log.remark(tick, NO_EXTCLK)
        if before & SLEEP and not mode & SLEEP:
            self._wake(tick, mode)
        if mode & SLEEP and not (before & SLEEP and self.mode_is_seen):
            mode |= self._fall_asleep(tick, was_awake=not before & SLEEP)
        elif written & RESTART and not mode & SLEEP:
            if mode & RESTART or not before & SLEEP:
                self._end_wake_delay(tick)
            mode &= ~RESTART
            self.restart_is_seen = self.is_sure
            self.log.state(tick, "restart", None)
        self.mode_is_seen = self.is_sure
        return mode

    def _fall_asleep(self, tick: int, was_awake: bool) -> int:
        """Returns RESTART if that gets set."""
        self.woke_at = None
        self.log.state(tick, "restart", None)
        running = [channel for channel in range(CHANNELS) if self.steps[channel] != 0]
        self.restart_is_seen = self.mode_is_seen and any(self.steps_seen[channel] for channel in running)
        if was_awake and not running:  # an orderly shutdown, after which the counts are not valid
            for register in range(LED0, RESERVED):
                self.seen[register] &= (register - LED0) % 4 == OFF_H
        return RESTART if was_awake and running else 0

    def _wake(self, tick: int, mode: int) -> None:
        self._end_faults(tick)
        if self.mode_is_seen and not mode & EXTCLK:
            self.woke_at = tick
        if mode & RESTART:
            self.log.state(tick, "restart", HALTED, SETUP_S)

    def _end_wake_delay(self, tick: int) -> None:
        if self.woke_at is not None:
            self.log.interval("wake-delay", self.woke_at, tick)
            self.woke_at = None

    def _end_faults(self, tick: int) -> None:
        self.is_left_asleep = False
        self.log.state(tick, "asleep", None)
        self.log.state(tick, "restart", None)

    def _reset(self, tick: int, written_at: int) -> None:
        self.log.write(written_at, SWRST, SWRST_BYTE)
        self.restore(self.is_sure)
        self.pointer, self.woke_at, self.restart_is_seen = MODE1, None, self.is_sure
        self._end_faults(tick)
        for channel in range(CHANNELS):
            self.loaded[channel] = 0
            self._watch_counts(tick, channel, self._show_registers(channel))
        self.refresh(tick)

    # Reads.

    def _read(self, tick: int, value: "int | None") -> None:
        register = self.pointer
        if register is None or self.called != self.address:  # a group's chips all answer at once
            self.pointer = None
            return
        self.log.read(tick, register, value)
        if value is not None and (register < RESERVED or register == PRE_SCALE):
            self._learn(tick, register, value)
        self._advance(register)
        if not self.mode_is_seen:
            self.pointer = None

    def _learn(self, tick: int, register: int, value: int) -> None:
        """A value that is read from the chip replaces the model's."""
        expected, is_sure = self.values[register], self.is_sure
        unproved = (0 if self.restart_is_seen else RESTART) | EXTCLK if register == MODE1 else 0
        if self.seen[register] and expected is not None and (expected ^ value) & ~unproved:
            self.log.remark(tick, i2c_findings.readback(REGISTERS[register].name, value, expected, True))
            self.doubt(tick)
        self.values[register], self.seen[register], self.is_sure = value, is_sure, is_sure
        if register == MODE1:
            self.mode_is_seen = self.restart_is_seen = is_sure
            if not value & (SLEEP | RESTART):
                self._end_faults(tick)
        elif LED0 <= register < RESERVED and not self.loaded[(register - LED0) // 4]:
            self._show_registers((register - LED0) // 4)
        self.refresh(tick)


def kept_of(register: int, value: "int | None") -> "int | None":
    """The bits of a value that a register stores. The others read as 0."""
    if value is None or register == MODE1:
        return value
    if register == PRE_SCALE:
        return max(LEAST_PRE_SCALE, value)
    if SUBADR1 <= register < LED0:
        return value & 0xFE
    return value & 0x1F if register & 1 else value


def mode2_meaning(value: int) -> str:
    blanked = ("low", "high" if value & OUTDRV else "floating", "floating", "floating")[value & OUTNE]
    parts = [
        "push-pull" if value & OUTDRV else "open drain",
        "change at " + ("ACK" if value & OCH else "STOP"),
        blanked + " while OE is high",
    ]
    return ", ".join(["inverted"] + parts if value & INVRT else parts)


class PCA9685(I2cChip):
    id = "pca9685"
    title = "PCA9685 16-channel PWM controller"
    source = "NXP, PCA9685 16-channel, 12-bit PWM Fm+ I2C-bus LED controller, rev. 4"
    pins = (SCL, SDA, Pin("oe", "OE", "Output enable, active low", optional=True))
    addresses = range(0x40, 0x80)
    # Higher addresses are shared with memories, clocks and sensors. Its group addresses begin at 0x70.
    usual_addresses, further_addresses = range(0x40, 0x48), range(0x48, 0x70)
    options = (
        options.Address("address", "", "7-bit address (default: each that is found)", 0x40, 0x7F),
        options.iref("Current of a lit LED", default="6mA"),
        options.Choice("active", ("high", "low"), "Output level that lights an LED"),
        options.Quantity("clock", "25MHz", "Oscillator as measured, or EXTCLK", "Hz", "1Hz", "50MHz"),
        options.Integer("mode1", "0x11", "MODE1 when the capture begins", 0, 0xFF),
        options.Integer("prescale", "30", "PRE_SCALE when the capture begins", LEAST_PRE_SCALE, 0xFF),
        i2c_limits.SPEED,
        i2c_limits.CAPACITANCE,
        options.vdd("3.3V"),
    )
    outputs = tuple(Output("LED{}".format(channel)) for channel in range(CHANNELS))
    registers = REGISTERS
    gates = (Gate("oe", LOW, "blanked"),)
    limits = i2c_limits.nxp_limits("fast-plus") + i2c_limits.least_edges(0)
    idle_s = Fraction(25, 1000)
    hears_groups = acts_at_stop = True
    supply_V = Rating(2.3, 5.5, absolute=6)
    output_mA = Rating(0, 10, absolute=25)  # sourced; see `configure`
    total_mA = Rating(0, 400, absolute=400)
    assumptions = (
        "The chip does not regulate current. A lit LED carries iref, and mA is that times the duty cycle.",
        "The oscillator runs at its typical 25 MHz, with no stated tolerance (option clock).",
        "Registers start at their power-on values (options mode1 and prescale). A PWM counts as seen once "
        "MODE1, MODE2, PRE_SCALE and its own counts are.",
        "A new duty cycle shows at once. The real chip first finishes the current period.",
        "A repeated START does not count as a STOP. MODE1, MODE2 and PRE_SCALE take effect at their ACK.",
        "A channel behaves as full off during sleep, until it is restarted, and if its ON equals its OFF.",
        "An update of any channel restarts them all.",
        "A blocked write of PRE_SCALE may or may not be acknowledged.",
        "If OE is not captured, it is low.",
        "speed=auto infers each transfer's mode from its clock. What another mode allows is only a warning.",
    )

    def configure(self) -> None:
        self.speed = "fast-plus" if self.follows_clock() else self.settings["speed"]
        if self.settings["active"] == "low":
            self.output_mA = Rating(0, 25, absolute=25)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        first, values = data[0], data[1:]
        if first == PRE_SCALE and values:
            return len(values) == 1
        if first < LED0 or not values:
            return None if len(values) <= 1 + (first == MODE1) else False
        high_bytes = values[(first + 1) % 2 :: 2]
        if RESERVED <= first < ALL_LED or first == TEST_MODE or any(value > 0x1F for value in high_bytes):
            return False
        return (len(values) % 4 == 0 and (first - LED0) % 4 == 0) or None

    def input_range_V(self, vdd: float) -> "tuple[float, float]":
        return -0.5, 6.0  # the inputs tolerate 5.5 V whatever the supply

    def most_mA(self) -> float:
        return float(self.settings["iref"] * 1000)

    def follows_clock(self) -> bool:
        return bool(self.settings["speed"] == "auto")

    def limits_at(self, speed: str) -> "Sequence[Limit]":
        return i2c_limits.nxp_limits(speed, is_inferred=True)

    def datasheet_limits(self) -> "Sequence[Limit]":
        edges = (
            i2c_limits.least_edges(self.settings["cb"] * 10**12) if self.settings["speed"] == "fast" else ()
        )
        return i2c_limits.nxp_limits(self.speed) + edges

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def is_command(self, register: int, value: "int | None") -> bool:
        if register == MODE1:
            return value is None or bool(value & (RESTART | EXTCLK | SLEEP))
        return register >= ALL_LED and register != PRE_SCALE

    def describe(self, register: int, value: "int | None") -> "tuple[str, str]":
        if register > PRE_SCALE:
            return ("SWRST", "software reset") if register == SWRST else ("TestMode", "for factory test only")
        return super().describe(register, value)

    def meaning(self, register: int, value: int) -> str:
        if register == MODE1:
            named = [name for bit, name in enumerate(MODE1_BITS) if value >> bit & 1 and name != "SLEEP"]
            return ", ".join(["asleep" if value & SLEEP else "awake"] + named[::-1])
        if register == MODE2:
            return mode2_meaning(value)
        if register < LED0:
            return "address 0x{:02X}".format(value >> 1)
        if register == PRE_SCALE:
            return format_quantity(self.settings["clock"] / STEPS / (max(LEAST_PRE_SCALE, value) + 1), "Hz")
        if RESERVED <= register < ALL_LED:
            return "reserved"
        edge = "on" if (register - LED0) % 4 < OFF_L else "off"
        if register & 1:
            full = "full on, unless full off is set" if edge == "on" else "full off"
            return full if value & FULL else "{} count, high part {}".format(edge, (value & 0xF) << 8)
        return "{} count, low part {}".format(edge, value)


CHIP = PCA9685
