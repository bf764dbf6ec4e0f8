"""The supply current and the highest instantaneous total, against the datasheets' figures."""

import json

import pytest

from ledtrace import Waveform, analyze, pixels
from ledtrace_core.chips.ws2812b import CHIP as WS2812B

MAX7219_SETUP = (0x0900, 0x0A0F, 0x0B07, *(digit << 8 for digit in range(1, 9)))


def shifted(chip, *frames):
    waveform = Waveform()
    chain = waveform.shift(chip)
    for frame in frames:
        chain.frame(*frame) if isinstance(frame, tuple) else chain.frame(frame)
    return waveform.wait("1ms")


def at_end(waveform, spec):
    [row] = analyze(waveform.capture(), spec).prediction.total(at="end").rows()
    return row


@pytest.mark.parametrize(
    ("spec", "word", "leds_mA", "own_mA"),
    [
        ("m1355", 0xFF0000, 20, 2),
        ("m1355:vdd=3.3V", 0xFF0000, 20, 1),
        ("mbi1009:iref=5mA", 0x0003, 10, 8),
        ("mbi1009:iref=5mA:vdd=3.3V", 0x0003, 10, 3),
        ("otc043", 0xFF0000, 19.8, 4),
        ("74hc595", 0x03, 12, 0.08),
        ("mbi5026:idd=7mA", 0x0001, 26.25, 7),
        ("m1355:idd=0", 0xFF0000, 20, 0),
    ],
)
def test_each_chip_of_a_chain_adds_its_own_current(spec, word, leds_mA, own_mA):
    row = at_end(shifted(spec, (word, 0, 0), (word, 0, 0)), spec + ":chain=3")
    assert (row["mA"], row["supply_mA"]) == pytest.approx((leds_mA, leds_mA + 3 * own_mA))


@pytest.mark.parametrize("chip", ["mbi5026", "tlc5947"])
def test_a_chip_with_no_figure_has_no_supply_current_and_says_so(cli, chip):
    shifted(chip, 1, 1).save("board.vcd")
    data = json.loads(cli("currents", "board.vcd", "-c", chip, "--format", "json").stdout)
    [budget] = data["budget"]
    assert budget["peak_mA"] > 0
    assert budget["peak_supply_mA"] is budget["mean_supply_mA"] is data["total"][-1]["supply_mA"] is None
    assert "no figure" in budget["supply_note"]
    assert "no figure" in cli("currents", "board.vcd", "-c", chip).stdout


def test_one_lit_max7219_row_averages_39_mA_and_pulses_at_320():
    row = at_end(shifted("max7219", *MAX7219_SETUP, 0x01FF, 0x0203, 0x0200, 0x0C01), "max7219")
    assert (row["mA"], row["supply_mA"], row["pulse_mA"]) == (38.75, 46.75, 320)


def test_digits_take_turns_but_chips_do_not():
    frames = [(word, word) for word in (*MAX7219_SETUP, 0x0C01)] + [(0x0107, 0x0501), (0x0203, 0)]
    assert at_end(shifted("max7219", *frames), "max7219")["pulse_mA"] == (3 + 1) * 40


def test_each_max7219_has_its_own_shutdown():
    frames = [(word, word) for word in MAX7219_SETUP] + [(0x0C01, 0x0C00)]
    assert at_end(shifted("max7219", *frames), "max7219")["supply_mA"] == 8.15


def test_the_mean_follows_power_down():
    waveform = Waveform()
    waveform.set("PWDN", 1).shift("otc043").frame(0)
    waveform.wait(2_000_000 - waveform.now_ns).set("PWDN", 0).wait("3ms")
    analysis = analyze(waveform.capture(), "otc043:chain=1:pwdn=PWDN", from_time="1ms", to_time="5ms")
    [budget] = analysis.prediction.budgets()
    assert budget.peak_supply_mA == 4
    assert budget.mean_supply_mA == pytest.approx((4 + 3 * 0.001) / 4)


def test_a_dim_pwm_pulses_at_full_height():
    analysis = analyze(shifted("m1355", 0x010100, 0x010100).capture(), "m1355")
    assert analysis.budget.peak_pulse_mA.tolist() == [40]
    assert analysis.total.pulse_mA.tolist()[-1] == 40


def test_steady_outputs_have_no_line_on_pulses(cli):
    shifted("74hc595", 3, 3).save("board.vcd")
    text = cli("currents", "board.vcd", "-c", "74hc595").stdout
    assert "Supply current, LEDs and chips: peak 12.08 mA" in text
    assert "instantaneous" not in text


def test_leds_in_series_draw_the_highest_of_their_currents(monkeypatch):
    monkeypatch.setattr(WS2812B, "outputs_in_series", True)
    row = at_end(pixels("ws2812b", (0xFFFFFF, 0x003300)), "ws2812b:iref=10mA:idd=2mA")
    assert (row["mA"], row["supply_mA"], row["pulse_mA"]) == pytest.approx((32, 10 + 2 + 2 * 2, 20))


def test_the_own_current_may_depend_on_the_lit_outputs(monkeypatch):
    monkeypatch.setattr(WS2812B, "running_mA", lambda _, lit: 1 + lit / 10)
    row = at_end(pixels("ws2812b", (0xFFFF00, 0)), "ws2812b:iref=10mA")
    assert row["supply_mA"] == pytest.approx(20 + 1.2 + 1)


def test_the_band_may_depend_on_the_code_and_the_colour(monkeypatch):
    monkeypatch.setattr(WS2812B, "band_mA", lambda _, mA, colour: (mA - 1, mA + len(colour)))
    now = analyze(pixels("ws2812b", (0xFF3366,)).capture(), "ws2812b:iref=10mA").prediction.at("end").columns
    assert (now["min_mA"], now["max_mA"]) == ([1, 9, 3], [5, 15, 8])


def test_the_report_has_the_supply_current_and_the_pulse(cli, tmp_path):
    shifted("max7219", *MAX7219_SETUP, 0x01FF, 0x0C01).save("board.vcd")
    cli("report", "board.vcd", "-c", "max7219", "-o", "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Supply current, LEDs and chips: peak 46.75 mA" in text
    assert "Highest instantaneous total of the LEDs: 320 mA" in text
