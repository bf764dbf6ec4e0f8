"""Lumissil IS31FL3731: a charlieplexed matrix of 144 LEDs on I2C. From its datasheet, rev. F.

Not predicted: the audio modes, fading, and an animation that stops by itself. The LEDs that depend on
these are unknown.
"""

from functools import lru_cache

from ..api import (
    ASSUMED,
    ERROR,
    HIGH,
    NOTICE,
    SCL,
    SDA,
    SEEN,
    UNKNOWN_DRIVE,
    WARNING,
    Drive,
    Gate,
    I2cChip,
    I2cModel,
    Log,
    Maximum,
    Minimum,
    Output,
    Pin,
    Rating,
    Register,
    Remark,
    Steps,
    fast_mode_with,
    format_current,
    format_duration,
    format_quantity,
    i2c_findings,
    options,
    plural,
)

MYPY = False
if MYPY:
    from collections.abc import Iterator, Sequence

ROWS, COLUMNS, FRAMES = 9, 16, 8
LEDS = ROWS * COLUMNS
# Where each part of a frame begins.
ON_BITS, BLINK_BITS, PWM, FRAME_BYTES = 0x00, 0x12, 0x24, 0xB4
PAGE_POINTER, FUNCTION_PAGE = 0xFD, 0x0B

# The model numbers the registers in one sequence: the eight frames, the function page, and register FD.
FUNCTIONS = FRAMES * FRAME_BYTES
FUNCTION_REGISTERS = (
    Register("Configuration", "Display mode, and first frame of auto play", 0),
    Register("PictureDisplay", "Frame shown in picture mode", 0),
    Register("AutoPlay1", "Loops and frames played", 0),
    Register("AutoPlay2", "Time of each frame", 0),
    Register("Reserved04", "No function", 0),
    Register("DisplayOption", "Intensity source and blinking", 0),
    Register("AudioSync", "Audio modulation", 0),
    Register("FrameState", "Frame being shown (read-only)", 0),
    Register("Breath1", "Fade times", 0),
    Register("Breath2", "Fading on or off, and dark time", 0),
    Register("Shutdown", "Shut down or running", 0),
    Register("AGC", "Audio gain", 0),
    Register("AudioRate", "Audio sample time", 0),
)
CONFIGURATION, PICTURE, PLAY1, PLAY2, _, DISPLAY_OPTION, AUDIO_SYNC = range(FUNCTIONS, FUNCTIONS + 7)
FRAME_STATE, BREATH1, BREATH2, SHUTDOWN, AGC, AUDIO_RATE, PAGE = range(FUNCTIONS + 7, FUNCTIONS + 14)

AUTO_PLAY, AUDIO_PLAY = 0x08, 0x10  # in CONFIGURATION
BLINK_ON, SHARED_INTENSITY = 0x08, 0x20  # in DISPLAY_OPTION
BREATH_ON = 0x10  # in BREATH2
FRAME_STEP_S, BLINK_STEP_S = 0.011, 0.27

REXT_V, PULSE_RATIO, LEAST_REXT_OHMS = 64.7, 10.5, 18000

READ_WHILE_RUNNING = Remark(
    "read",
    WARNING,
    "A frame was read while the chip was running. The datasheet allows that only in shutdown.",
)
READ_ONLY = Remark("read-only", NOTICE, "FrameState (register 07) was written, but it is read-only.")


class _UnknownRegisterError(Exception):
    """An output depends on a register whose value is not known."""


def frame_registers(frame: int) -> "Iterator[Register]":
    prefix = "Frame{}_".format(frame + 1)
    for part, title in (("On", "On bits"), ("Blink", "Blink bits")):
        for index in range(2 * ROWS):
            yield Register("{}{}_C{}{}".format(prefix, part, "AB"[index % 2], index // 2 + 1), title, 0)
    for led in range(LEDS):
        yield Register(prefix + "PWM_" + led_name(led), "PWM", 0)


def led_name(led: int) -> str:
    return "C{}_{}".format(led // COLUMNS + 1, led % COLUMNS + 1)


def frame_time_s(play2: int) -> float:
    return round((play2 & 0x3F or 64) * FRAME_STEP_S, 9)


@lru_cache(maxsize=1024)
def lit_drive(full_mA: float, code: int, seen: bool) -> Drive:
    return Drive(round(full_mA * code / 256, 9), SEEN if seen else ASSUMED, pulse_mA=pulse_mA(full_mA))


@lru_cache(maxsize=4096)
def stepping_drive(full_mA: float, codes: "tuple[int, ...]", step_s: float, origin: int) -> Drive:
    """The chip's times are only typical, so such a drive is never `seen`."""
    pattern = Steps([(round(full_mA * code / 256, 9), step_s) for code in codes])
    return Drive(pattern.peak_mA, ASSUMED, "", pattern, origin, pulse_mA(full_mA))


@lru_cache(maxsize=16)
def dark_drive(note: str, seen: bool, held_off: bool = False) -> Drive:
    return Drive(0.0, SEEN if seen else ASSUMED, note, held_off=held_off)


def pulse_mA(full_mA: float) -> float:
    return round(PULSE_RATIO * full_mA, 9)


class Model(I2cModel):
    def __init__(self, chip: "IS31FL3731", address: int, log: Log) -> None:
        self.full_mA = chip.full_mA
        self.origins = {CONFIGURATION: 0, DISPLAY_OPTION: 0}  # when auto play and blinking began
        self.all_seen = True  # of the registers that `_get` has read for the current output
        super().__init__(chip, address, log)
        self.pointer = None  # type: int | None  # within the page

    def first_values(self) -> "list[int | None]":
        is_running = self.chip.settings["start"] == "running"
        frame = [None] * FRAME_BYTES  # type: list[int | None]
        if is_running:
            frame[:PWM] = [0xFF] * BLINK_BITS + [0x00] * (PWM - BLINK_BITS)
        values = frame * FRAMES + super().first_values()[FUNCTIONS:]
        values[SHUTDOWN] = int(is_running)
        return values

    # The outputs.

    def output_drive(self, output: int) -> Drive:
        self.all_seen = True
        try:
            if not self._get(SHUTDOWN) & 1:
                return dark_drive("shut down", self.all_seen, self._is_set(output))
            if self._get(CONFIGURATION) & (AUTO_PLAY | AUDIO_PLAY):
                return self._animated_drive(output)
            return self._picture_drive(output)
        except _UnknownRegisterError:
            return UNKNOWN_DRIVE

    def _get(self, register: int) -> int:
        value = self.values[register]
        if value is None:
            raise _UnknownRegisterError
        self.all_seen &= self.seen[register]
        return value

    def _bit(self, frame: int, part: int, led: int) -> int:
        return self._get(frame * FRAME_BYTES + part + led // 8) >> led % 8 & 1

    def _pwm_register(self, frame: int, led: int) -> int:
        return (0 if self._get(DISPLAY_OPTION) & SHARED_INTENSITY else frame * FRAME_BYTES) + PWM + led

    def _code(self, frame: int, led: int) -> int:
        """0 if either the PWM code or the on bit is 0, even if the other is unknown."""
        register = self._pwm_register(frame, led)
        if self.values[register] != 0 and not self._bit(frame, ON_BITS, led):
            return 0
        return self._get(register)

    def _is_set(self, led: int) -> bool:
        """Whether the frame selected for picture mode has a PWM code for this LED."""
        return bool(self.values[((self.values[PICTURE] or 0) & 7) * FRAME_BYTES + PWM + led])

    def _is_modulated(self) -> bool:
        return bool(self._get(AUDIO_SYNC) & 1 or self._get(BREATH2) & BREATH_ON)

    def _blinks(self, frame: int, led: int) -> bool:
        return bool(self._get(DISPLAY_OPTION) & BLINK_ON and self._bit(frame, BLINK_BITS, led))

    def _picture_drive(self, led: int) -> Drive:
        frame = self._get(PICTURE) & 7
        code = self._code(frame, led)
        if not code:
            has_code = bool(self.values[self._pwm_register(frame, led)])
            return dark_drive("on bit is 0" if has_code else "code 0", self.all_seen, has_code)
        if self._is_modulated():
            return UNKNOWN_DRIVE
        if not self._blinks(frame, led):
            return lit_drive(self.full_mA, code, self.all_seen)
        half_s = (self._get(DISPLAY_OPTION) & 7) * BLINK_STEP_S / 2
        if not half_s:
            return UNKNOWN_DRIVE
        return stepping_drive(self.full_mA, (code, 0), half_s, self.origins[DISPLAY_OPTION])

    def _animated_drive(self, led: int) -> Drive:
        configuration, play = self._get(CONFIGURATION), self._get(PLAY1)
        follows_audio, stops = bool(configuration & AUDIO_PLAY), bool(play & 0x70)
        # Auto play stops on the frame after the last one played.
        count = FRAMES if follows_audio else (play & 7 or FRAMES) + stops
        frames = [(configuration + step) % FRAMES for step in range(count)]
        codes = tuple(self._code(frame, led) for frame in frames)
        if not any(codes):
            return dark_drive("code 0", self.all_seen)
        if self._is_modulated() or any(self._blinks(frame, led) for frame in frames):
            return UNKNOWN_DRIVE
        if len(set(codes)) == 1:
            return lit_drive(self.full_mA, codes[0], self.all_seen)
        if follows_audio or stops:
            return UNKNOWN_DRIVE
        step_s = frame_time_s(self._get(PLAY2))
        return stepping_drive(self.full_mA, codes, step_s, self.origins[CONFIGURATION])

    # The bus.

    def byte(self, tick: int, value: "int | None", acked: "bool | None") -> None:
        self.index += 1
        if self.reading:
            self._read(tick, value)
        elif acked is None or (value is None and self.index == 1):
            self.forget(tick)
        elif not acked:
            what = "A register number" if self.index == 1 else "A value"
            self.log.remark(tick, i2c_findings.data_nack(what, ERROR))
            self.pointer = None
            if self.index > 1:
                self.doubt(tick)  # it is not known what the chip does with the rest of the write
        elif self.index == 1:
            self.pointer = value
        elif self.pointer is not None:
            self._write(tick, self.pointer, value)

    def end(self, tick: int) -> None:
        if not self.reading and self.index > 1:
            self.log.state(tick, "prediction", self._why_unpredictable(), 1.0)

    def forget(self, tick: int) -> None:
        self.pointer = None
        super().forget(tick)

    def _register_at(self, pointer: int) -> "int | None":
        page = self.values[PAGE]
        if pointer == PAGE_POINTER:
            return PAGE
        if page == FUNCTION_PAGE and pointer < len(FUNCTION_REGISTERS):
            return FUNCTIONS + pointer
        if page is not None and page < FRAMES and pointer < FRAME_BYTES:
            return page * FRAME_BYTES + pointer
        return None

    def _write(self, tick: int, pointer: int, value: "int | None") -> None:
        register, page = self._register_at(pointer), self.values[PAGE]
        if register is None:
            self.pointer = None
            if page is None:
                self.forget(tick)
            else:
                self._report_missing_register(tick, page, pointer, value)
            return
        self.pointer = pointer + 1
        self.log.write(tick, register, value)
        if register == FRAME_STATE:
            if self.index == 2:  # in a longer write, drivers only step over it
                self.log.remark(tick, READ_ONLY)
            return
        if register in self.origins and value != self.values[register]:
            self.origins[register] = tick
        self.values[register], self.seen[register] = value, register == PAGE or self.seen[PAGE]
        self._refresh_register(tick, register)

    def _report_missing_register(self, tick: int, page: int, pointer: int, value: "int | None") -> None:
        if self.index > 2:
            message = "A write runs past the last register of its page, to 0x{:02X}.".format(pointer)
            if value == 0:
                message += " The byte is 0, and is assumed to be ignored."
                self.log.remark(tick, Remark("long-write", NOTICE, message))
                return
        elif page == FUNCTION_PAGE:
            message = (
                "The function page has no register 0x{:02X}. To write a frame, select it in register FD."
            )
            message = message.format(pointer)
        elif page < FRAMES:
            message = "A frame has no register 0x{:02X}; its last one is 0xB3.".format(pointer)
        else:
            message = (
                "Page 0x{:02X} is reserved. Frames 1 to 8 are pages 00 to 07, and the function page is 0B."
            )
            message = message.format(page)
        self.log.remark(tick, Remark("register", WARNING, message))
        self.doubt(tick)

    def _read(self, tick: int, value: "int | None") -> None:
        """The datasheet does not say whether the pointer moves in a read, so only one byte is used."""
        register = None if self.pointer is None else self._register_at(self.pointer)
        self.pointer = None
        if register is None:
            return
        if register < FUNCTIONS and self.seen[PAGE] and (self.values[SHUTDOWN] or 0) & 1:
            self.log.remark(tick, READ_WHILE_RUNNING)
        elif register in (PAGE, FRAME_STATE) or not self.seen[PAGE]:
            self.log.read(tick, register, value)
        elif register >= FUNCTIONS or self.seen[SHUTDOWN]:
            self.read_back(tick, register, value)
            self._refresh_register(tick, register)

    def _refresh_register(self, tick: int, register: int) -> None:
        place = register % FRAME_BYTES
        if register >= FUNCTIONS:
            if register != PAGE:
                self.refresh(tick)
        elif place >= PWM:
            self.refresh(tick, place - PWM)
        else:
            first = 8 * (place % BLINK_BITS)
            for led in range(first, first + 8):
                self.refresh(tick, led)

    def _why_unpredictable(self) -> "Remark | None":
        configuration, play, audio, breath = (
            self.values[register] or 0 for register in (CONFIGURATION, PLAY1, AUDIO_SYNC, BREATH2)
        )
        if configuration & AUDIO_PLAY or audio & 1:
            return _unpredictable("The display follows the audio input")
        if breath & BREATH_ON:
            return _unpredictable("Fading is on, and the datasheet does not give its curve")
        if configuration & AUTO_PLAY and play & 0x70:
            first, count = configuration & 7, play & 7 or FRAMES
            cause = "Auto play shows {} from frame {} on, for {} each. After {} it stops on frame {}".format(
                plural(count, "frame"),
                first + 1,
                format_duration(frame_time_s(self.values[PLAY2] or 0)),
                plural(play >> 4 & 7, "loop"),
                (first + count) % FRAMES + 1,
            )
            return _unpredictable(cause)
        return None


def _unpredictable(cause: str) -> Remark:
    return Remark("not-predicted", NOTICE, cause + ". The currents that depend on this are unknown.")


def function_meaning(register: int, value: int) -> str:
    low, high = value & 7, value >> 4 & 7
    if register == CONFIGURATION:
        if value & AUDIO_PLAY:
            return "frame chosen by audio"
        return "auto play from frame {}".format(low + 1) if value & AUTO_PLAY else "picture mode"
    if register == DISPLAY_OPTION:
        blinking = (
            "blink period " + format_duration(low * BLINK_STEP_S) if value & BLINK_ON else "no blinking"
        )
        return blinking + (", PWM of frame 1 for all frames" if value & SHARED_INTENSITY else "")
    fades = format_duration(0.026 * 2**low), format_duration(0.026 * 2**high)
    return {
        PICTURE: "show frame {}".format(low + 1),
        PLAY1: "{}, {}".format(plural(low or FRAMES, "frame"), plural(high, "loop") if high else "endless"),
        PLAY2: format_duration(frame_time_s(value)) + " per frame",
        AUDIO_SYNC: "audio modulates the intensity" if value & 1 else "no audio modulation",
        FRAME_STATE: "frame {}{}".format(low + 1, ", play finished" if value & 0x10 else ""),
        BREATH1: "fade in {}, fade out {}".format(*fades),
        BREATH2: "fading on, dark for " + format_duration(0.0035 * 2**low)
        if value & BREATH_ON
        else "no fading",
        SHUTDOWN: "running" if value & 1 else "shut down",
        AGC: "gain {} dB, AGC {}".format(
            3 * low, "off" if not value & 8 else "fast" if value & 0x10 else "slow"
        ),
        AUDIO_RATE: "sample time " + format_duration((value or 256) * 46e-6),
    }.get(register, "no function")


class IS31FL3731(I2cChip):
    id = "is31fl3731"
    title = "IS31FL3731 144-LED matrix driver"
    source = "Lumissil, IS31FL3731 Audio Modulated Matrix LED Driver, rev. F"
    pins = (SCL, SDA, Pin("sdb", "SDB", "Shutdown, active low", optional=True))
    gates = (Gate("sdb", HIGH, "shut down by SDB"),)
    addresses = range(0x74, 0x78)
    options = (
        options.rext("20k"),
        options.iref("Measured average current of an LED at full scale, in place of rext"),
        options.START_STATE,
        options.vdd("3.3V"),
    )
    outputs = tuple(Output(led_name(led)) for led in range(LEDS))
    default_layout = "16x9"
    scan_slots = tuple(led // COLUMNS for led in range(LEDS))
    registers = (
        tuple(register for frame in range(FRAMES) for register in frame_registers(frame))
        + FUNCTION_REGISTERS
        + (Register("Page", "Register FD, which selects the page", 0),)
    )
    limits = fast_mode_with(
        Minimum("scl-high", "tHIGH", ns=700),
        Maximum("data-hold-max", "tHD,DAT", ns=900, severity=WARNING, measure="data-valid"),
    )
    supply_V = Rating(2.7, 5.5, absolute=6)
    assumptions = (
        "The capture begins at power-on: shut down, with frame 1 selected and every frame unknown. With "
        "start=running the chip is running, every on bit is set and no LED blinks.",
        "A lit LED averages 64.7 V / rext x PWM / 256, in pulses of 10.5 times the full-scale average.",
        "A write takes effect at its ACK. Only the first byte of a read is used.",
        "Blinking and endless auto play are timed from the write that starts them. The datasheet's times are "
        "only typical, so these currents are always assumed.",
        "tHD,DAT is checked only in bytes that the chip sends, because a controller may stretch SCL.",
        "If SDB is not captured, it is high.",
    )

    def configure(self) -> None:
        iref, rext = self.settings["iref"], self.settings["rext"]
        self.full_mA = round(1000 * float(iref or REXT_V / rext), 9)
        if not iref and rext < LEAST_REXT_OHMS:
            message = "rext={} is below the datasheet's minimum of 18 kΩ. Raise the resistor."
            self.remarks.append(Remark("over-current", WARNING, message.format(format_quantity(rext, "Ω"))))

    def input_levels_V(self, vdd: float) -> "tuple[float, float]":
        return 0.4, 1.4

    def most_mA(self) -> float:
        return pulse_mA(self.full_mA)

    def model(self, address: int, log: Log) -> Model:
        return Model(self, address, log)

    def is_typical(self, data: "Sequence[int]") -> "bool | None":
        if data[0] == PAGE_POINTER and len(data) > 1:
            return len(data) == 2 and (data[1] < FRAMES or data[1] == FUNCTION_PAGE)
        return False if FRAME_BYTES <= data[0] != PAGE_POINTER else None

    def is_command(self, register: int, value: "int | None") -> bool:
        return register == PAGE and value is None

    def meaning(self, register: int, value: int) -> str:
        if register == PAGE:
            if value == FUNCTION_PAGE:
                return "function registers"
            return "frame {}".format(value + 1) if value < FRAMES else "reserved"
        if register >= FUNCTIONS:
            return function_meaning(register, value)
        place = register % FRAME_BYTES
        if place >= PWM:
            return "{}/256, {}".format(value, format_current(self.full_mA * value / 256))
        leds = [led_name(8 * (place % BLINK_BITS) + bit) for bit in range(8) if value >> bit & 1]
        listed = "{} to {}".format(leds[0], leds[-1]) if value == 0xFF else " ".join(leds) or "none"
        return listed + (" on" if place < BLINK_BITS else " blinking")


CHIP = IS31FL3731
