"""The PCA9685's registers and outputs, against its datasheet."""

import pytest

from chips.bench import analyze, at, finding, near, severities, timing
from chips.i2c_bench import to_address
from ledtrace import I2cTiming, Waveform, i2c

RESET = "S 00 A 06 A P"
AWAKE = f"{RESET} [00 21] 500us"
HALF = "[06 00 00 00 08]"  # 3 mA of the default 6


def pca9685(traffic, options="", samplerate=None):
    return analyze(i2c(to_address(0x40, traffic)), "pca9685" + options, samplerate=samplerate)


def led0(traffic, options=""):
    analysis = pca9685(traffic, options)
    return at(analysis)[0], at(analysis, column="basis")[0]


def held(analysis, position=0):
    return [each.value for each in analysis.devices[0].held(position, analysis.capture.end_tick)]


def test_power_on_values():
    values = held(pca9685("S 80 A P"))
    assert values[:6] == [0x11, 0x04, 0xE2, 0xE4, 0xE8, 0xE0]
    assert values[6:0x46] == [0x00, 0x00, 0x00, 0x10] * 16
    assert values[0xFA:] == [0, 0, 0, 0, 0x1E]


def test_pins_are_low_at_power_on_so_an_led_to_vdd_is_lit():
    assert led0("S 80 A P") == (0, "assumed")
    assert led0(f"{RESET} S 80 A P", ":active=low") == (6, "seen")


def test_a_servo_from_a_real_capture():
    analysis = pca9685("[00 10] [FE 79] [00 00] 500us [00 A1] [06 00 00 96 00]")
    servo = analysis.summary.iloc[0]
    assert (round(1 / servo.period_s, 2), round(servo.on_s * 1e6)) == (50.03, 732)
    assert servo.note == "50.03 Hz, high for 3.66 %, 732 µs"
    assert (servo.peak_mA, servo.average_mA) == pytest.approx((6, 6 * 150 / 4096))
    assert severities(analysis) == {}


def test_a_pulse_that_wraps_round_the_period():
    assert led0(f"{AWAKE} [06 65 0E CB 0C]", ":iref=4.096mA") == (pytest.approx(3.686), "seen")


@pytest.mark.parametrize("channel", range(16))
def test_each_channel_has_its_four_registers(channel):
    analysis = pca9685(f"{AWAKE} [{6 + 4 * channel:02X} 00 00 00 04]")
    assert at(analysis) == near(*[1.5 * (each == channel) for each in range(16)])
    assert list(analysis.writes.name[2:]) == [
        f"LED{channel}_{part}" for part in ("ON_L", "ON_H", "OFF_L", "OFF_H")
    ]


@pytest.mark.parametrize(
    ("counts", "mA"), [("00 10 00 08", 6), ("00 00 00 18", 0), ("00 10 00 10", 0), ("00 E0 00 E8", 3)]
)
def test_full_on_full_off_and_the_bits_that_do_not_exist(counts, mA):
    assert led0(f"{AWAKE} [06 {counts}]") == (mA, "seen")


def test_on_equal_to_off_is_forbidden_and_dark():
    analysis = pca9685(f"{AWAKE} [06 80 00 80 00]")
    assert (at(analysis)[0], severities(analysis)) == (0, {"on-equals-off": "warning"})
    assert severities(pca9685(f"{AWAKE} [09 00] [08 80]")) == {}


@pytest.mark.parametrize(("pre_scale", "hz"), [("03", 1526), ("1E", 197), ("FF", 24), ("01", 1526)])
def test_frequency(pre_scale, hz):
    analysis = pca9685(f"{RESET} [FE {pre_scale}] [00 21] 500us {HALF}")
    assert round(1 / analysis.summary.period_s[0]) == hz
    assert severities(analysis) == ({"prescale": "notice"} if pre_scale == "01" else {})


@pytest.mark.parametrize("answer", "AN")
def test_a_prescale_while_awake_is_blocked(answer):
    analysis = pca9685(f"{AWAKE} S 80 A FE A 79 {answer} P {HALF}")
    assert (round(1 / analysis.summary.period_s[0]), severities(analysis)) == (197, {"prescale": "warning"})


@pytest.mark.parametrize(
    ("mode2", "active", "mA"),
    [("04", "high", 1.5), ("14", "high", 4.5), ("04", "low", 4.5), ("10", "low", 1.5), ("00", "high", 0)],
)
def test_invrt_and_outdrv(mode2, active, mA):
    assert led0(f"{AWAKE} [01 {mode2}] [06 00 00 00 04]", f":active={active}") == (mA, "seen")


@pytest.mark.parametrize(
    ("mode2", "pin"), [("04", "low"), ("00", "low"), ("05", "high"), ("01", ""), ("06", ""), ("07", "")]
)
@pytest.mark.parametrize("active", ["high", "low"])
def test_oe_high_gives_the_level_of_outne(mode2, pin, active):
    waveform = i2c(to_address(0x40, f"{AWAKE} [01 {mode2}] {HALF}")).set("OE", 0).wait("10us").set("OE", 1)
    analysis = analyze(waveform.wait("10us"), f"pca9685:active={active}")
    assert at(analysis) == [6 if pin == active else 0] * 16


def test_oe_is_followed_edge_by_edge():
    waveform = i2c(to_address(0x40, f"{AWAKE} {HALF}")).set("OE", 0)
    for level in "10x0":
        waveform.wait("10us").set("OE", level)
    rows = analyze(waveform, "pca9685").currents.query("output == 'LED0'")
    assert rows.mA.fillna(-1).tolist()[-5:] == [3, 0, 3, -1, 3]
    assert rows.note.iloc[-4] == "blanked"


def test_without_auto_increment_all_go_to_one_register():
    analysis = pca9685(f"{RESET} [00 01] 500us {HALF}")
    assert (list(analysis.writes.register[2:]), at(analysis)[0]) == ([6] * 4, 0)
    assert severities(analysis) == {"auto-increment": "warning"}


def test_a_capture_that_begins_after_the_setup():
    assert "set mode1=0x21" in finding(pca9685(HALF), "auto-increment").message
    analysis = pca9685(HALF, ":mode1=0x21:prescale=121")
    assert (at(analysis)[0], at(analysis, column="basis")[0], severities(analysis)) == (3, "assumed", {})
    assert round(1 / analysis.summary.period_s[0]) == 50


def test_auto_increment_applies_at_once_and_wraps():
    assert list(pca9685("[00 31 04]").writes.register) == [0, 1]
    assert list(pca9685("[00 31] [45 10 31] [FD 10 1E 31]").writes.register[1:]) == [0x45, 0, 0xFD, 0xFE, 0]


def test_all_led_writes_every_channel_and_reads_0():
    analysis = pca9685(f"{AWAKE} [FA 00 00 00 08] S 80 A FD A Sr 81 A 00 N P")
    assert (at(analysis), severities(analysis)) == ([3] * 16, {})


def test_unused_bits_read_0():
    assert severities(pca9685("[01 E4] [02 E3] [01] S 81 A 04 N P [02] S 81 A E2 N P")) == {}


@pytest.mark.parametrize(
    ("traffic", "found"),
    [
        ("S 80 A 46 N P", {"register": "warning"}),
        ("S 80 A F9 N P", {"register": "warning"}),
        ("[FF 01]", {"test-bit": "warning"}),
        ("S 80 A 06 A 01 N P", {"nack": "error"}),
        ("S 80 A 06 N P", {"nack": "error"}),
        ("S E0 N P", {"nack": "error"}),
        ("S 00 A 04 N P", {}),
    ],
)
def test_refusals(traffic, found):
    assert severities(pca9685(f"{AWAKE} {traffic}")) == found


def lit_at_ns(traffic, options=""):
    waveform = i2c(to_address(0x40, traffic))
    rows = analyze(waveform, "pca9685" + options).currents.query("mA > 0")
    return [round(time_s * 1e9) for time_s in rows.time_s], waveform


def test_channels_change_at_the_stop_even_across_chips():
    second = to_address(0x41, "[00 21] 500us")
    times, waveform = lit_at_ns(f"{AWAKE} {second} S 80 A 09 A 08 A Sr 82 A 09 A 08 A P")
    assert times == [waveform.edges_ns("SDA", 1)[-1]] * 2


def test_with_och_at_the_acknowledge_of_the_fourth_byte():
    times, waveform = lit_at_ns(f"{AWAKE} [01 0C] [07 00 00 08] [06 00]")
    assert times == [waveform.edges_ns("SCL", 1)[-2]]


def test_a_write_that_is_cut_before_its_stop_has_not_applied():
    analysis = pca9685(f"{AWAKE} S 80 A 09 A 08 A")
    assert (at(analysis)[0], at(analysis, "1s", "basis")[0]) == (0, "assumed")


def test_all_call_reaches_every_chip_that_has_it_on():
    chips = f"{AWAKE} {to_address(0x41, '[00 21]')} {to_address(0x42, '[00 20]')} 500us"
    analysis = pca9685(f"{chips} {to_address(0x70, HALF)}")
    assert at(analysis)[::16] == [3, 3, 0]
    assert analysis.devices[0].traffic() == "5 transfers"


@pytest.mark.parametrize(
    ("bit", "register", "address"), [(8, 2, 0x71), (4, 3, 0x72), (2, 4, 0x74), (1, 5, 0x70)]
)
def test_each_group_address(bit, register, address):
    on, off = f"{RESET} [00 {0x20 | bit:02X}] 500us", f"{RESET} [00 {0x2F ^ bit:02X}] 500us"
    assert led0(f"{on} {to_address(address, HALF)}") == (3, "seen")
    assert led0(f"{off} {to_address(address, HALF)}") == (0, "seen")
    assert led0(f"{on} [{register:02X} B0] {to_address(address, HALF)}") == (0, "seen")
    assert led0(f"{on} [{register:02X} B0] {to_address(0x58, HALF)}") == (3, "seen")


def test_a_chip_that_is_only_ever_called_by_all_call():
    analysis = pca9685(to_address(0x70, f"[00 21] 500us {HALF}"))
    assert (at(analysis)[::16], at(analysis, column="basis")[0], severities(analysis)) == ([3], "assumed", {})


def test_other_devices_in_its_range_are_left_alone():
    clock = to_address(0x68, "[00 59 59 23]")
    assert severities(pca9685(f"{AWAKE} {clock}")) == {}
    far = to_address(0x60, "[00 21] [09 08]")
    assert "-c pca9685:address=0x60" in finding(pca9685(far), "no-traffic").message
    assert at(pca9685(far, ":address=0x60"), column="position")[0] == 0x20


def test_its_writes_show_a_chip_further_up_and_tell_a_sensor_among_its_usual_addresses():
    far, sensor = to_address(0x60, f"[00 21] 500us {HALF}"), to_address(0x41, "[05 10 00] [00 39 9F]")
    analysis = pca9685(f"{AWAKE} {HALF} {far} {sensor}")
    assert (at(analysis, column="position")[::16], at(analysis)[::16]) == ([0, 0x20], [3, 3])
    added, dropped = analysis.findings.query("rule == 'address'").message
    assert ("0x60 is assumed" in added, "0x41 is left out" in dropped) == (True, True)


def read(register, value):
    return f"[{register:02X}] S 81 A {value:02X} N P"


@pytest.mark.parametrize(
    "traffic",
    [
        f"[00 80] 10ms {read(0, 0x00)} [00 10] [FE 79] [00 00] 5ms [00 A0] [06 00 00 96 00]",
        f"{read(1, 0x04)} [01 04] {read(0, 0x11)} [00 10] [FC 00] [FD 10] [FA 00] [FB 10] [00 00] 500us "
        f"{read(0xFE, 0x1E)} [00 10] [FE 79] {read(0, 0x10)} [00 00] 500us [06 00] [07 00] [08 96] [09 00]",
    ],
    ids=["Adafruit's Arduino library", "Linux pwm-pca9685"],
)
def test_a_servo_as_real_drivers_set_it(traffic):
    analysis = pca9685(traffic)
    assert (analysis.summary.note[0], severities(analysis)) == ("50.03 Hz, high for 3.66 %, 732 µs", {})


@pytest.mark.parametrize(
    ("call", "mA"),
    [
        (RESET, 0),
        ("S 00 A 06 A 06 N P", 3),
        ("S 00 A 05 N P", 3),
        ("S 00 A 06 A Sr A0 A P", 3),
        ("S 06 A 06 A P", 3),
    ],
)
def test_only_the_one_byte_and_a_stop_reset_it(call, mA):
    assert led0(f"{AWAKE} {HALF} {call}") == (mA, "seen")


def test_left_asleep():
    analysis = pca9685(f"{RESET} [00 31] {HALF}")
    assert (at(analysis)[0], at(analysis, column="note")[0]) == (0, "asleep")
    assert severities(analysis) == {"asleep": "warning"}
    assert severities(pca9685(f"{RESET} [00 31] {HALF} [00 21]")) == {}
    assert severities(pca9685(f"{AWAKE} {HALF} [00 31]")) == {}


@pytest.mark.parametrize(
    ("then", "mA", "found"),
    [
        ("", 0, {"restart": "warning"}),
        ("[00 21]", 0, {"restart": "warning"}),
        ("[00 A1]", 3, {}),
        ("[0A 00]", 3, {}),
    ],
)
def test_after_sleep_the_channels_wait_for_restart(then, mA, found):
    analysis = pca9685(f"{AWAKE} {HALF} [00 31] [00 21] 500us {then}")
    assert (at(analysis)[0], at(analysis, column="basis")[0], severities(analysis)) == (mA, "seen", found)
    assert held(analysis)[0] == (0x21 if mA else 0xA1)


def test_sleeping_with_all_full_off_leaves_the_counts_in_doubt():
    assert led0(f"{AWAKE} {HALF} [FD 10] [00 31] [00 21] 500us [09 08]") == (3, "assumed")
    assert led0(f"{AWAKE} {HALF} [FD 10] [09 08]") == (3, "seen")


@pytest.mark.parametrize("touch", [HALF, "[00 A1]", "[FA 00]"])
def test_the_oscillator_needs_500_us(touch):
    assert severities(pca9685(f"{RESET} [00 21] {touch}")) == {"wake-delay": "warning"}


def test_extclk_is_set_only_in_sleep_stays_set_and_needs_no_wait():
    external = f"{RESET} [00 51] [00 21] {HALF}"
    analysis = pca9685(external, ":clock=50MHz")
    assert (held(analysis)[0], round(1 / analysis.summary.period_s[0]), severities(analysis)) == (
        0x61,
        394,
        {},
    )
    assert pca9685(external).summary.note[0] == "high for 50 %"
    assert held(pca9685(f"{external} {RESET}"))[0] == 0x11
    refused = pca9685(f"{AWAKE} [00 71]")
    assert (held(refused)[0], severities(refused)) == (0x31, {"extclk": "warning"})


def test_a_low_of_25_ms_drops_the_transfer():
    def stalled(low):
        waveform = Waveform()
        port = waveform.i2c().send(to_address(0x40, f"{AWAKE} S 80 A 09 A"))
        waveform.set("SCL", 0).wait(low)
        port.send("08 A P")
        return analyze(waveform, "pca9685")

    assert (at(stalled("24ms"))[0], severities(stalled("24ms"))) == (3, {})
    assert (at(stalled("26ms"))[0], severities(stalled("26ms"))) == (0, {"bus-timeout": "warning"})


def test_what_it_reports_overrules_the_model():
    analysis = pca9685(f"{AWAKE} {HALF} S 80 A 00 A Sr 81 A 11 N P")
    assert (at(analysis)[0], severities(analysis)) == (0, {"readback": "warning"})
    assert severities(pca9685("S 80 A 00 A Sr 81 A 21 N P " + HALF)) == {}


@pytest.mark.parametrize(
    ("options", "severity"),
    [
        (":iref=10mA", None),
        (":iref=11mA", "warning"),
        (":iref=25mA:active=low", None),
        (":iref=26mA:active=low", "error"),
    ],
)
def test_pin_ratings_bound_the_pulse(options, severity):
    assert severities(pca9685(f"{AWAKE} [06 00 00 10 00]", options)).get("over-current") == severity


def test_400_mA_in_all():
    found = pca9685(AWAKE, ":iref=26mA:active=low").findings
    assert any("together carry 416 mA" in message for message in found.message)


@pytest.mark.parametrize(
    ("vdd", "severity"),
    [("2.2V", "warning"), ("2.3V", None), ("5.5V", None), ("5.6V", "warning"), ("6.1V", "error")],
)
def test_supply(vdd, severity):
    assert severities(pca9685(AWAKE, f":vdd={vdd}")).get("supply") == severity


def test_a_spike_of_50_ns_is_ignored():
    waveform = i2c(to_address(0x40, f"{AWAKE} {HALF}"))
    analysis = analyze(waveform.glitch("SCL", waveform.edges_ns("SCL", 1)[-5] + 2000, 50), "pca9685")
    assert (at(analysis)[0], severities(analysis)) == (3, {"spike": "notice"})


@pytest.mark.parametrize(
    ("low", "high", "severity"), [(500, 500, None), (1250, 1250, "warning"), (450, 550, "error")]
)
def test_only_fast_mode_plus_binds_unless_a_mode_is_given(low, high, severity):
    analysis = analyze(
        i2c("S 80 A 00 A 21 A P", I2cTiming.fast(scl_low=low, scl_high=high, data_hold=200)), "pca9685"
    )
    assert severities(analysis) == ({"scl-low": severity} if severity else {})
    assert timing(analysis, "scl-period").verdict == "pass"


@pytest.mark.parametrize(
    ("write", "is_command"),
    [
        ((0x00, 0x21), False),
        ((0x00, 0xA1), True),
        ((0x06, 0x00), False),
        ((0xFD, 0x10), True),
        ((0x100, 6), True),
    ],
)
def test_which_writes_are_commands(write, is_command):
    assert pca9685(AWAKE).devices[0].chip.is_command(*write) == is_command
