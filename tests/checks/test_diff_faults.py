"""A fault that leaves legal traffic is a difference on every chip. The way it was captured is not."""

import random

import pytest

import ledtrace
from checks.boards import TOO_FAST, status, strip
from ledtrace import I2cTiming, ShiftTiming, Waveform, i2c
from ledtrace.checks.diff import compare
from ledtrace.checks.syntax.values import Allowance
from ledtrace.specs.registry import find_chip

# For each I2C chip, the bytes of some transfers. The second is overwritten at once.
TRANSFERS = {
    "sgm31323": [(0x60, 0x00, 0x18), (0x60, 0x06, 0x21), (0x60, 0x06, 0x35), (0x60, 0x04, 0x01)],
    "m1357": [(0x40, 1, 2, 3, 4), (0x40, 0x21), (0x40, 0x35, 6), (0x40, 0x35, 6, 7, 8, 9)],
    "pca9685": [(0x80, 0x00, 0x21), (0x80, 0x08, 0x21), (0x80, 0x08, 0x35, 0x01), (0x80, 0x0C)],
    "i2c_timing": [(0xA0, 0x01), (0xA0, 0x06, 0x21), (0xA0, 0x06, 0x35), (0xA0, 0x04, 0x01)],
}
CHAINS = ["74hc595", "apa102", "m1355", "max7219", "mbi1009", "mbi5026", "otc043", "tlc5947", "ws2801"]
CHAINS += ["shift_chain", "sk6812", "ws2812b"]


def comparison(old, new, spec, rates=(None, None), **options):
    sides = (ledtrace.analyze(each.capture(rate), spec) for each, rate in zip((old, new), rates, strict=True))
    return compare(*sides, **options)


def verdict(*arguments, **options):
    return comparison(*arguments, **options).verdict


def healthy(chip):
    """The bits of each transfer, or of each frame for a chain of two."""
    if chip in TRANSFERS:
        return ["".join(f"{byte:08b}" for byte in transfer) for transfer in TRANSFERS[chip]]
    if chip == "max7219":  # Each frame pads one chip with a no-op, and the last frame pads both.
        return [f"{frame:032b}" for frame in (0x0C01_0000, 0x0000_0121, 0x0000_0135, 0)]
    bits, rng = ledtrace.analyze(drawn(chip, []).capture(), chip).devices[0].chip.bits, random.Random(1)
    header = 0b111 << 29 if chip == "apa102" else 0
    return ["".join(f"{rng.getrandbits(bits) | header:0{bits}b}" for _ in range(2)) for _ in range(4)]


def drawn(chip, units, delay_ns=1_000_000):
    waveform = Waveform()
    if chip in TRANSFERS:
        port = waveform.i2c()
    else:
        port = waveform.pixels(chip) if find_chip(chip).bus == "pixel" else waveform.shift(chip)
    waveform.wait(delay_ns)
    for bits in units:
        if chip in TRANSFERS:
            port.send("S " + "".join(f"0b{bits[at : at + 8]} A " for at in range(0, len(bits), 8)) + "P")
        elif find_chip(chip).bus == "pixel":
            port.send(bits).reset()
        else:
            port.clock("0" * 32 * (chip == "apa102") + bits).latch()
    return waveform.wait("1ms")


def flipped(units, index, bit):
    bits = list(units[index])
    bits[bit] = "10"[int(bits[bit])]
    return [*units[:index], "".join(bits), *units[index + 1 :]]


def faults(units):
    for index in (0, 1, len(units) - 1):
        yield f"first bit of {index}", flipped(units, index, 8 if len(units[index]) > 16 else 0)
        yield f"last bit of {index}", flipped(units, index, -1)
        yield f"{index} dropped", units[:index] + units[index + 1 :]
        yield f"{index} repeated", units[: index + 1] + units[index:]
    yield "bit order", [bits[:-8] + bits[:-9:-1] for bits in units]


def spec_of(chip):
    return chip if chip in TRANSFERS else f"{chip}:chain=2"


@pytest.mark.parametrize("chip", [*TRANSFERS, *CHAINS])
def test_every_change_of_the_traffic_differs(chip):
    units = healthy(chip)
    old = ledtrace.analyze(drawn(chip, units).capture(), spec_of(chip))
    missed = [
        name
        for name, faulty in faults(units)
        if compare(old, ledtrace.analyze(drawn(chip, faulty).capture("24MHz"), spec_of(chip))).verdict
        == "same"
    ]
    assert missed == []


@pytest.mark.parametrize("chip", [*TRANSFERS, *CHAINS])
def test_another_sample_rate_and_start_time_are_the_same(chip):
    old, new = (drawn(chip, healthy(chip), delay_ns) for delay_ns in (1_000_000, 7_654_321))
    assert verdict(old, new, spec_of(chip), (None, "16MHz")) == "same"


READ = "S 80 A 00 A Sr 81 A {} N P "
WAKE = "S 80 A 00 A 21 A P "


@pytest.mark.parametrize("other", ["", READ.format("21") * 2, READ.format("A1")])
def test_a_read_counts_unless_repeats_are_ignored(other):
    old, new = i2c(WAKE + READ.format("21")), i2c(WAKE + other)
    [device] = comparison(old, new, "pca9685").devices
    assert (device.unit, device.same) == ("transfer", False)
    assert comparison(old, new, "pca9685", ignore_repeats=True).devices[0].first_difference is None


def test_the_answer_of_an_unknown_target_does_not_count():
    assert verdict(i2c(READ.format("21")), i2c(READ.format("22")), "i2c_timing") == "same"


def test_a_burst_is_the_same_as_its_writes_one_by_one():
    burst, single = "S 80 A 08 A 11 A 01 A P ", "S 80 A 08 A 11 A P S 80 A 09 A 01 A P "
    assert verdict(i2c(WAKE + burst), i2c(WAKE + single), "pca9685") == "same"
    assert verdict(i2c(WAKE + burst), i2c(WAKE + single + READ.format("21")), "pca9685") == "different"


def test_a_first_frame_that_fills_only_part_of_the_chain():
    def begun_with(bits):
        return drawn("74hc595", [bits, "0" * 16])

    assert verdict(begun_with("0" * 8), begun_with("0" * 7 + "1"), "74hc595:chain=2") == "different"
    old, new = (begun_with("01" * 8) for _ in range(2))
    starts = ((old, "1.007ms"), (new, "1.015ms"))  # Both captures begin inside that frame.
    sides = (ledtrace.analyze(each.capture(start=start), "74hc595:chain=2") for each, start in starts)
    assert compare(*sides).verdict == "same"


def asleep(from_ms, length_ms, total_ms=1000, then_off=True):
    """D1 of an SGM31323 is lit at 20 mA. The chip sleeps while SCL is held low."""
    waveform = status((0, 0x00), (6, 0x9F), (4, 1)).wait(from_ms * 10**6)
    if length_ms:
        waveform.set("SCL", 0).wait(length_ms * 10**6).set("SCL", 1)
    waveform.wait((total_ms - from_ms - length_ms) * 10**6)
    if then_off:
        waveform.i2c().write(0x30, 4, 0)
    return waveform.wait("1ms")


@pytest.mark.parametrize("then_off", [True, False])
@pytest.mark.parametrize(("from_ms", "length_ms"), [(550, 440), (5, 300), (100, 20), (960, 20)])
def test_a_dark_time_anywhere_in_a_state_differs(from_ms, length_ms, then_off):
    steady, broken = asleep(0, 0, then_off=then_off), asleep(from_ms, length_ms, then_off=then_off)
    for sides, currents in (((steady, broken), (20, 0)), ((broken, steady), (0, 20))):
        [change] = comparison(*sides, "sgm31323").devices[0].durations
        assert (change.kind, change.number, change.old, change.new) == ("output", 3, *currents)
        assert f"for {length_ms} ms" in change.message


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ((500, 100), "same"),
        ((530, 105), "same"),
        ((470, 95), "same"),
        ((540, 108, 1080), "same"),
        ((500, 130), "different"),
        ((500, 70), "different"),
        ((700, 100), "different"),
        ((300, 100), "different"),
    ],
)
def test_a_dark_time_may_move_within_the_tolerance(new, expected):
    assert verdict(asleep(500, 100), asleep(*new), "sgm31323") == expected


def test_a_dark_time_that_the_end_cuts_may_begin_a_little_later():
    old, new = (status((0, 0x00), (4, 1)).wait(ms * 10**6).set("SCL", 0) for ms in (950, 980))
    assert verdict(old.wait("50ms"), new.wait("20ms"), "sgm31323") == "same"


def test_a_new_error_differs_and_a_mended_one_does_not(cli):
    strip().save("good.vcd")
    strip(TOO_FAST).save("bad.vcd")
    result = cli("diff", "good.vcd", "bad.vcd", "-c", "m1355")
    assert (result.exit_code, "error        m1355: clk-period" in result.stdout) == (1, True)
    assert cli("diff", "bad.vcd", "good.vcd", "-c", "m1355").exit_code == 0
    assert cli("diff", "bad.vcd", "bad.vcd", "-c", "m1355").exit_code == 0


def test_a_new_warning_is_shown_and_is_no_difference():
    old, new = (status((0, 0x18), (4, 0)) for _ in range(2))
    result = comparison(old.wait("1s"), new.wait("1ms").set("SCL", 0).wait("1s"), "sgm31323")
    assert (result.verdict, [each.rule for each in result.new_findings]) == ("same", ["stuck-low"])


def test_an_error_that_only_faster_sampling_proves_is_not_new():
    """The latch pulse is 45 ns against a minimum of 50 ns."""
    waveform = strip(ShiftTiming(latch_width=45))
    assert ledtrace.analyze(waveform.capture(), "m1355").verdict == "fail"
    assert verdict(waveform, waveform, "m1355", ("40MHz", None)) == "same"
    assert verdict(strip(ShiftTiming(latch_width=60)), waveform, "m1355") == "different"


def test_bus_speed_does_not_move_the_outputs_even_with_a_tight_tolerance():
    tight = Allowance.parser("s")("1us")
    old, new = (i2c(WAKE + "S 80 A 09 A 08 A P 5ms " + WAKE, each) for each in (None, I2cTiming.fast()))
    assert verdict(old, new, "pca9685", tolerance=tight) == "same"


def under_timer(phase_us, on_us=300, frame_us=730, stop_us=30_000):
    """A timer pulses OE every millisecond, while frames go out at a rate of their own."""
    waveform = Waveform().set("OE", 1)
    chain = waveform.shift("74hc595")
    for index in range(15_000 // frame_us):
        waveform.wait(100_000 + index * frame_us * 1000 - waveform.now_ns)
        chain.frame(index + 1)
    for start_us in range(phase_us, stop_us, 1000):
        waveform.set("OE", 0, at=start_us * 1000).set("OE", 1, at=(start_us + on_us) * 1000)
    return waveform.wait(30_000_000 - waveform.now_ns)


@pytest.mark.parametrize("frame_us", [170, 730, 1570])
def test_the_phase_of_a_free_running_enable_pin_does_not_count(frame_us):
    old = under_timer(50, frame_us=frame_us)
    assert verdict(old, under_timer(610, frame_us=frame_us), "74hc595", (None, "4MHz")) == "same"
    assert verdict(old, under_timer(610, on_us=150, frame_us=frame_us), "74hc595") == "different"
    assert verdict(old, under_timer(50, frame_us=frame_us, stop_us=20_000), "74hc595") == "different"


def test_the_phase_counts_if_it_always_hides_the_same_frames():
    assert verdict(under_timer(150, frame_us=500), under_timer(650, frame_us=500), "74hc595") == "different"


def test_a_capture_may_end_while_its_last_frame_is_still_blanked():
    waveform = Waveform().set("OE", 0)
    chain = waveform.shift("74hc595")
    for word in (1, 2, 4, 8):
        waveform.wait("5ms").set("OE", 1)
        chain.frame(word)
        waveform.set("OE", 0)
    cut = waveform.capture(end=waveform.now_ns - 1000)
    sides = (ledtrace.analyze(each, "74hc595") for each in (waveform.wait("1s").capture(), cut))
    assert compare(*sides).verdict == "same"
