"""The expectations `max_supply_current` and `shortest_flash`, and why an output is unknown."""

import random

import pytest

from checks.boards import STATUS, STRIP, entry, status, strip, write_board
from checks.test_expectations import assert_judged, judged
from ledtrace import Waveform

MAX7219 = '[devices.s]\nchip = "max7219"\n'


def timed(*steps, chip="m1355", far=(0,)):
    """Each step is a time in ms, and the word that the nearest chip gets then."""
    waveform = Waveform()
    chain = waveform.shift(chip)
    for at_ms, word in steps:
        waveform.wait(at_ms * 1_000_000 - waveform.now_ns)
        chain.frame(word, *far)
    return waveform.wait("1ms")


@pytest.mark.parametrize(
    ("keys", "got"),
    [
        ('max_supply_current = "52mA"', None),
        ('max_supply_current = "51mA"', "52 mA from the supply at 1.09"),
        ('max_supply_current = "28mA"; to = "1ms"', None),
        ('max_supply_current = "41mA"; position = 1', "42 mA from the supply"),
    ],
)
def test_two_m1355_add_2_mA_each(cli, keys, got):
    assert_judged(judged(cli, STRIP, strip(), keys), got)


@pytest.mark.parametrize(("limit", "got"), [("27mA", None), ("26.9mA", "27 mA from the supply")])
def test_the_supply_current_of_a_blink(cli, limit, got):
    board = STATUS + 'idd = "1mA"\n'
    assert_judged(judged(cli, board, status(), f'max_supply_current = "{limit}"'), got)


@pytest.mark.parametrize(
    ("option", "limit", "got"),
    [("", "1A", "no figure for the MBI5026"), ("", "20mA", "at least 26.25 mA"), ('idd = "9mA"', "1A", None)],
)
def test_with_no_figure_the_supply_current_cannot_pass(cli, option, limit, got):
    board = f'[devices.s]\nchip = "mbi5026"\nchain = 2\n{option}\n'
    waveform = timed((1, 1), (2, 1), chip="mbi5026")
    assert_judged(judged(cli, board, waveform, f'max_supply_current = "{limit}"'), got)


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ('max_supply_current = "1A"; output = "OUT1"', "output does not go with max_supply_current"),
        ("shortest_flash = 0", "no flash is shorter than 0"),
    ],
)
def test_senseless_keys_are_refused(cli, keys, error):
    write_board(STRIP + entry("expect", keys))
    strip().save("board.vcd")
    result = cli("check", "board.vcd")
    assert result.exit_code == 2
    assert error in " ".join(result.output.split())


FLASH = ((1, 0), (100, 0xFF0000), (120, 0), (300, 0))


@pytest.mark.parametrize(
    ("steps", "keys", "got"),
    [
        (FLASH, "", "a flash of 20 ms on strip[0] OUT1 (blue) at 100.09"),
        (FLASH, 'output = "OUT2"', None),
        (FLASH, 'from = "110ms"', None),
        (FLASH, 'to = "110ms"', None),
        (FLASH, 'tolerance = "20mA"', None),
        (FLASH, 'tolerance = "19mA"', "from 0 mA to 20 mA and back"),
        (((1, 0), (100, 0xFF0000), (150, 0)), "", None),
        (((1, 0xFF), (100, 0), (149, 0xFF)), "", "from 20 mA to 0 mA (code 0) and back"),
        (((1, 0), (100, 0x33), (110, 0xFF), (120, 0x66), (130, 0)), "", "30 ms"),
        (((1, 0), (100, 0x33), (110, 0x66), (120, 0xFF)), "", None),
        (((1, 0xFF), (10, 0)), "", None),
    ],
)
def test_shortest_flash(cli, steps, keys, got):
    assert_judged(judged(cli, STRIP, timed(*steps), f'shortest_flash = "50ms"; {keys}'), got)


@pytest.mark.parametrize("seed", range(12))
def test_the_first_flash_is_the_one_that_a_plain_search_finds(cli, seed):
    rng = random.Random(seed)
    times_ms = sorted(rng.sample(range(1, 300), 14))
    codes = [rng.choices((0, 0x33, 0xFF), k=3) for _ in times_ms]
    flashes = [
        times_ms[left]
        for own in zip(*codes, strict=True)
        for left in range(1, len(own))
        for back in range(left + 1, len(own))
        if own[left] != own[left - 1] == own[back] and times_ms[back] - times_ms[left] < 6
    ]
    waveform = timed(*zip(times_ms, (int.from_bytes(bytes(each), "big") for each in codes), strict=True))
    result = judged(cli, STRIP, waveform, 'shortest_flash = "6ms"')
    assert (int(result["time_s"] * 1000) if result["verdict"] == "fail" else None) == min(
        flashes, default=None
    )


@pytest.mark.parametrize(("limit", "got"), [("500ms", None), ("520ms", "on status D1 (red)")])
def test_a_blink_that_the_chip_times_is_a_flash(cli, limit, got):
    assert_judged(judged(cli, STATUS, status(), f'shortest_flash = "{limit}"'), got)


def test_a_flash_within_one_sample_of_the_limit_is_not_proved(cli):
    board = f'samplerate = "10MHz"\n{STRIP}'
    result = judged(cli, board, timed(*FLASH), 'shortest_flash = "20ms"')
    assert (result["verdict"], result["basis"]) == ("pass", "assumed")


@pytest.mark.parametrize(("oe", "got"), [("OE", "to check the data alone, set oe=none"), ("none", None)])
def test_blanking_is_a_flash_unless_the_pin_is_left_out(cli, oe, got):
    waveform = Waveform()
    waveform.set("OE", 0).shift("74hc595").frame(1).frame(1)
    waveform.wait("100ms").set("OE", 1).wait("5ms").set("OE", 0).wait("1ms")
    board = f'[devices.s]\nchip = "74hc595"\noe = "{oe}"\n'
    assert_judged(judged(cli, board, waveform, 'shortest_flash = "50ms"'), got)


def test_an_unknown_bit_may_hide_a_flash(cli):
    waveform = Waveform()
    waveform.shift("m1355").frame(0, 0).clock("0" * 47 + "x").latch().frame(0, 0)
    assert_judged(judged(cli, STRIP, waveform, 'shortest_flash = "50ms"'), "an unknown level")


def test_a_max7219_that_is_woken_before_its_digits_are_written(cli):
    waveform = Waveform()
    chain = waveform.shift("max7219")
    for word in (0x0C01, 0x0900, 0x0A08, 0x0B07, *(digit << 8 | 0x7E for digit in range(1, 9))):
        chain.frame(word)
    keys = 'max_total_current = "500mA"'
    result = judged(cli, MAX7219, waveform.wait("1ms"), keys)
    assert_judged(result, "the chip was woken before its digits were written, so they are unknown until then")
    assert "gap" not in result["actual"]
    advice = result["actual"].partition("or set ")[2]
    assert_judged(judged(cli, MAX7219, waveform, f"{keys}; {advice}"), None)


def test_outputs_that_are_enabled_before_the_first_latch(cli):
    waveform = Waveform()
    chain = waveform.shift("74hc595")
    waveform.set("OE", 1).wait("1ms").set("OE", 0).wait("1ms")
    chain.frame(1).frame(1)
    board = '[devices.s]\nchip = "74hc595"\noe = "OE"\n'
    result = judged(cli, board, waveform, 'max_current = "1A"')
    assert_judged(result, "the output was enabled before a whole word was latched")
