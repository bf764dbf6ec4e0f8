"""The text of `check` is short, and `-v` has the rest."""

import random

import pytest

import ledtrace
from chips.bench import to_sgm31323
from ledtrace import I2cTiming, i2c, pixels
from ledtrace.outputs.check.leds import with_leds
from ledtrace_core.units import format_current
from needs import corpus


@pytest.mark.parametrize(
    ("name", "spec", "most"),
    [("ws2812b_neopixel24_24mhz.sr", "ws2812b", 8), ("ws281x_4ch_5mhz.sr", "ws2812b:data=UNI1", 14)],
)
def test_real_strips_take_few_lines(cli, name, spec, most):
    assert len(cli("check", corpus() / "pixels" / name, "-c", spec).stdout.splitlines()) <= most


def test_it_says_what_the_leds_did_and_what_was_inferred(cli):
    pixels("ws2812b", (0xFF0000, 0, 0, 0), (0xFFFF00, 0x0000FF, 0, 0)).save("a.vcd")
    text = cli("check", "a.vcd", "-c", "ws2812b:iref=20mA").stdout
    assert "2 of 4 lit; peak current 60 mA\n" in text
    [inferred] = [line for line in text.splitlines() if "inferred" in line]
    assert "chain=4" in inferred
    assert "edition=" in inferred
    early = cli("check", "a.vcd", "-c", "ws2812b:iref=20mA:chain=4", "--to", "600us").stdout
    assert "1 of 4 lit; peak current 20 mA\n" in early


def test_verbose_lists_every_check_and_notice(cli):
    waveform = pixels("ws2812b", (1, 2), (3, 4))
    analysis = ledtrace.analyze(waveform.capture(), "ws2812b")
    short, verbose = (cli("check", waveform.save("a.vcd"), "-c", "ws2812b", *v).stdout for v in ([], ["-v"]))
    assert "t0h-min" not in short
    assert [rule for rule in [*analysis.timing.rule, *analysis.findings.rule] if rule not in verbose] == []


def test_checks_that_are_undecided_for_one_reason_get_one_rate_that_decides_them(cli):
    waveform = pixels("ws2812b", *[(0x123456, 0xABCDEF, 0x55AA33)] * 4)
    text = cli("check", waveform.save("a.sr", "5MHz"), "-c", "ws2812b").stdout
    assert text.count("  undecided ") == 1
    rate = text.partition("Capture at ")[2].partition(" or more")[0]
    assert "undecided" not in set(ledtrace.analyze(waveform.capture(rate), "ws2812b").timing.verdict)


@pytest.mark.parametrize("seed", range(6))
def test_the_peak_of_blinking_outputs_is_that_of_the_budget(seed):
    dice = random.Random(seed)
    writes = "[00 07] 1ms " + "".join(
        f"[{dice.randint(1, 8):02X} {dice.randrange(256):02X}] {dice.choice(('1ms', '300ms', '4s'))} "
        for _ in range(dice.choice((8, 30, 400)))
    )
    analysis = ledtrace.analyze(i2c(to_sgm31323(writes), I2cTiming()).capture(), "sgm31323")
    [device], peak_mA = with_leds(analysis.outcome(), analysis).devices, analysis.budget.peak_mA[0]
    assert format_current(peak_mA) in device.leds if peak_mA else "0 of 1 lit" in device.leds
