"""The IS31FL3731, against the datasheet's figures and Adafruit's driver."""

import pytest
from adafruit_is31fl3731.matrix import Matrix

from chips.bench import analyze, at, finding, severities
from chips.i2c_bench import DrawnBus, lit, run, suggested

ONE_LED = "[FD 00] [00 02] [25 80] [FD 0B] [0A 01]"
# C1-1 is lit in frames 4 and 6, and C1-2 in frames 4 to 7.
FRAMES = " ".join(
    f"[FD 0{page}] [00 03] [24 {code} 40]" for page, code in enumerate(("80", "00", "FF", "00"), 3)
)


def is31(traffic, options=""):
    return run("is31fl3731" + options, 0x74, traffic)


def test_one_led():
    analysis = is31(ONE_LED)
    assert lit(analysis) == {"C1_2": pytest.approx(1.62, abs=0.005)}
    assert lit(analysis, column="pulse_mA") == {"C1_2": pytest.approx(34, abs=0.1)}
    assert (at(analysis)[2:9], severities(analysis)) == ([0] * 6 + [None], {})


def test_another_frame_shows_only_once_it_is_selected():
    hidden = f"{ONE_LED} [FD 01] [11 80] [B3 FF]"
    assert set(lit(is31(hidden))) == {"C1_2"}
    assert lit(is31(f"{hidden} [FD 0B] [01 01]")) == {"C9_16": pytest.approx(3.22, abs=0.005)}


def test_an_led_is_seen_only_once_the_function_registers_are():
    assert lit(is31(ONE_LED), column="basis") == {"C1_2": "assumed"}
    assert lit(is31(f"[FD 0B] [00 {'00 ' * 13}] {ONE_LED}"), column="basis") == {"C1_2": "seen"}


def test_every_frame_can_use_the_pwm_of_the_first():
    assert lit(is31(f"{ONE_LED} [FD 01] [00 02] [25 FF] [FD 0B] [01 01] [05 20]")) == lit(is31(ONE_LED))


def test_blinking():
    row = is31(f"[12 02] {ONE_LED} [05 0A]").summary.iloc[1]
    assert (row.period_s, row.on_s) == pytest.approx((0.54, 0.27))


def test_endless_auto_play():
    analysis = is31(f"{FRAMES} [FD 0B] [0A 01] [02 03] [03 17] [00 0B]")
    currents = [at(analysis, f"{ms}ms")[0] for ms in (120, 370, 620, 880)]
    assert currents == pytest.approx([1.6175, 0, 3.2224, 1.6175], abs=1e-4)
    assert analysis.summary.period_s[0] == pytest.approx(3 * 0.253)


def test_auto_play_that_stops_is_described_and_not_guessed():
    analysis = is31(f"{FRAMES} [FD 0B] [0A 01] [02 33] [03 17] [00 0B]")
    assert at(analysis)[:3] == [None, pytest.approx(0.80875), 0]
    message = finding(analysis, "not-predicted").message
    assert "3 frames from frame 4 on, for 253 ms each. After 3 loops it stops on frame 7" in message


@pytest.mark.parametrize("write", ["[06 01]", "[09 10]", "[00 10]"])
def test_audio_and_fading_are_unknown(write):
    analysis = is31(f"{ONE_LED} {write}")
    assert (at(analysis)[1], severities(analysis)) == (None, {"not-predicted": "notice"})


@pytest.mark.parametrize(
    ("traffic", "found"),
    [
        ("[FD 00] [00 02] [25 80]", {"never-lit": "warning"}),
        ("[FD 00] [00 00] [25 80] [FD 0B] [0A 01]", {"never-lit": "warning"}),
        (f"{ONE_LED} [25 40]", {"register": "warning"}),
        (f"{ONE_LED} [FD 08] [25 40]", {"register": "warning"}),
        (f"{ONE_LED} [FD 00] [B3 40 40]", {"register": "warning"}),
        (f"{ONE_LED} [FD 00] S E8 A 25 A Sr E9 A 80 N P", {"read": "warning"}),
        (f"{ONE_LED} S E8 A 0A A Sr E9 A 00 N P", {"readback": "warning"}),
    ],
)
def test_mistakes(traffic, found):
    assert severities(is31(traffic)) == found


def test_rext():
    assert (severities(is31(ONE_LED, ":rext=18k")), severities(is31(ONE_LED, ":rext=17k"))) == (
        {},
        {"over-current": "warning"},
    )
    assert lit(is31(ONE_LED, ":rext=40k")) == {"C1_2": pytest.approx(0.809, abs=0.001)}


def test_adafruits_driver():
    bus = DrawnBus()
    display = Matrix(bus, frames=(0,))
    display.pixel(3, 2, 128)
    display.pixel(15, 8, 255)
    analysis = analyze(bus.waveform, "is31fl3731", samplerate="24MHz")
    assert lit(analysis) == pytest.approx({"C3_4": 1.6175, "C9_16": 3.2224}, abs=1e-4)
    assert None not in at(analysis)
    assert set(severities(analysis).values()) <= {"notice"}
    assert suggested(bus.waveform) == ["is31fl3731:scl=SCL:sda=SDA"]
