"""What real drivers send to the SGM31323 and its relatives."""

import pytest

import ledtrace
from chips.bench import at, finding, near, severities, sgm31323
from needs import EXAMPLES

RESET = "S 60 A 00 A 07 N P"
SEEED_INIT = f"S 60 A P {RESET} 200us [04 15]"
SAMSUNG = "[00 01 29 E8 17 30 00 00 00 20]"


def pattern(analysis, output=0):
    row = analysis.summary.iloc[output]
    return [row.period_s, row.on_s, row.peak_mA]


def test_seeed_init():
    analysis = sgm31323(SEEED_INIT)
    assert (at(analysis), severities(analysis)) == (near(10, 10, 10), {})


def test_seeed_colour():
    analysis = sgm31323(f"{SEEED_INIT} [06 FF] [07 60] [08 00]")
    assert at(analysis) == near(24, 12.125, 0.125)
    assert severities(analysis) == {"code-clamped": "notice", "not-dark": "notice"}


def test_seeed_blink():
    analysis = sgm31323(f"{SEEED_INIT} [04 2A] [01 06] [02 7F]")
    assert [pattern(analysis, output) for output in range(3)] == [near(1.024, 0.508, 10)] * 3
    assert [at(analysis, time_s) for time_s in (0.25, 0.75, 1.25)] == [[10] * 3, [0] * 3, [10] * 3]
    assert (set(analysis.summary.basis), severities(analysis)) == ({"seen"}, {})


def test_linux_on_blink_and_off():
    analysis = sgm31323("[00 00] [06 BF] [04 01] 1s [01 05] [02 80] [04 02] 2s [04 00] [00 08]")
    assert [at(analysis, time_s)[0] for time_s in (0.5, 1.4, 1.5, 1.85, 2, 3.1)] == [24, 24, 0, 0, 24, 0]
    assert severities(analysis) == {}


def assert_android_breathes(analysis):
    assert pattern(analysis) == near(6.4, 2.15, 24)
    assert analysis.summary.average_mA[0] == pytest.approx(24 * 2.15 / 6.4)  # the two ramps are alike
    start_s = analysis.writes.time_s[6]
    assert [at(analysis, start_s + s)[0] for s in (0.96, 2, 3.11, 5)] == near(12, 24, 12, 0, within=1e-4)
    assert severities(analysis) == {}


def test_android_breathe():
    assert_android_breathes(sgm31323("[00 20] [04 00] [06 BF] [05 AA] [01 30] [02 00] [04 02] [02 56]"))


def test_samsung_needs_auto_increment():
    analysis = sgm31323(SAMSUNG, ":burst=increment")
    assert pattern(analysis, 2) == near(5.504, 0.4945, 4.125)
    assert [at(analysis, time_s) for time_s in (4.9, 5.2)] == [[0, 0, 0], [0, 0, 4.125]]
    assert severities(analysis) == {"long-write": "notice"}


def test_samsung_read_as_pairs_says_so():
    assert "burst=increment" in finding(sgm31323(SAMSUNG), "register").message


def test_esp32_pulse_overruns():
    analysis = sgm31323("[00 1C 01 0E 02 FD 03 FD 04 02 05 33 06 4F 07 4F 08 4F]")
    assert pattern(analysis) == near(2.048, 2.024, 10)
    assert severities(analysis) == {"overrun": "warning", "long-write": "notice"}


def test_sgm31324_init_does_not_wait():
    analysis = sgm31323(f"{RESET} [06 9F] [04 01]")
    assert (at(analysis), severities(analysis)) == (near(20, 0, 0), {"reset-delay": "warning"})


def test_the_examples_hold_these_drivers():
    assert_android_breathes(ledtrace.analyze(EXAMPLES / "sgm31323_android.sr", "sgm31323"))
    seeed = ledtrace.analyze(EXAMPLES / "sgm31323_seeed.sr", "sgm31323")
    assert (at(seeed, 0.25), at(seeed, 0.75)) == (near(24, 12.125, 0.125), near(0, 0, 0))
