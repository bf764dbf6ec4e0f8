import pytest

from checks.boards import STATUS, STRIP, checked, entry, status, strip
from ledtrace import Waveform


def judged(cli, board, waveform, keys):
    code, capture = checked(cli, board + entry("expect", keys), waveform)
    (result,) = capture["expectations"]
    assert code == (result["verdict"] == "fail"), capture["findings"]
    return result


def assert_judged(result, got):
    """`got` is None for an expectation that is met, else part of what the failure must say."""
    assert result["verdict"] == ("fail" if got else "pass"), result["message"]
    assert (got or "") in result["actual"]
    assert result["expected"] in result["message"]


@pytest.mark.parametrize(
    ("keys", "got"),
    [
        ('led = "blue"; current = "20mA"; at = "500us"', None),
        ('led = "blue"; current = "20mA"; at = "1.5ms"', "8 mA on strip[0] OUT1 (blue) at 1.5 ms"),
        ('led = "blue"; current = "8mA"', None),
        ('led = "blue"; current = "20mA"; at = "end"', "8 mA"),
        ('position = 1; output = "out3"; current = "4mA"; from = "200us"; to = "1ms"', None),
        ('position = 1; output = "OUT3"; current = "4mA"; from = "200us"', "20 mA on strip[1] OUT3 at 1.09"),
        ('output = "OUT2"; current = 0; to = "1ms"', None),
        ('output = "OUT2"; current = 0', "20 mA on strip[1] OUT2"),
        ('led = "blue"; current = "8.5mA"; tolerance = "0.5mA"', None),
        ('led = "blue"; current = "8.5mA"; tolerance = "0.49mA"', "8 mA"),
        ('led = "blue"; current = "10mA"; tolerance = "20%"', None),
        ('led = "blue"; current = "10mA"; tolerance = "19%"', "8 mA"),
        ('led = "blue"; current = "8.08mA"', None),
        ('led = "blue"; current = "8.09mA"', "8 mA"),
        ('max_current = "20mA"', None),
        ('max_current = "19.9mA"', "20 mA on strip[0] OUT1"),
        ('led = "blue"; max_current = "8mA"; from = "1.2ms"', None),
        ('max_total_current = "48mA"', None),
        ('max_total_current = "47mA"', "48 mA in total at 1.09"),
        ('max_total_current = "24mA"; to = "1ms"', None),
        ("words = [[0xFF0000, 0x33], [0x660000, 0xFFFF]]", None),
        ("words = [[0xFF0000, 0x33]]", "where frame 2 should be nothing"),
        ("words = [[0xFF0000, 0x33], [0x660000, 0xFFFE]]", "[0x660000, 0x00FFFF] at 1.09"),
        ('position = 1; words = [0xFFFF]; match = "contains"', None),
        ('position = 1; words = [0xFFFF, 0x33]; match = "in-order"', "no 0x000033 after frame 1"),
        ('words = []; from = "1.5ms"', None),
        ("words = []", "where frame 1 should be nothing"),
        # The clock's period is 2 us, against 1 / 660 kHz = 1.515 us.
        ('margin = "32%"', None),
        ('margin = "33%"', "on clk-period"),
        ('rule = "data-setup"; margin = "690ns"', None),
        ('rule = "data-setup"; margin = "691ns"', "a margin of 690 ns on data-setup (700 ns against 10 ns)"),
    ],
)
def test_on_a_chain(cli, keys, got):
    assert_judged(judged(cli, STRIP, strip(), keys), got)


@pytest.mark.parametrize(
    ("keys", "got"),
    [
        ('led = "red"; period = "1.024s"; duty = "50%"', None),
        ('led = "red"; period = "1s"', "a period of 1.024 s"),
        ('led = "red"; period = "1s"; tolerance = "24ms"', None),
        ('led = "red"; duty = "25%"', "a duty of 50 %"),
        ('output = "D2"; period = "1s"', "no whole cycle"),
        ('led = "red"; current = "24mA"; at = "3600.6s"', None),
        ('led = "red"; current = "24mA"; at = "3601s"', "0 mA"),
        ('max_total_current = "26mA"', None),
        ('max_total_current = "25mA"', "26 mA in total"),
        ('register = "Reg6"; value = 0xBF', None),
        ("register = 6; value = 0xBE", "0xBF"),
        ('register = "Reg4"; mask = 0x03; value = 0x02', None),
        ('register = "Reg6"; value = 0xBF; at = "100us"', "0x4F"),
        ('register = "Reg8"; value = 0', "assuming its power-on value"),
        ('writes = [[0, 0x18], [6, 0xBF], [7, 0x0F], [1, 6], [2, 0x80], ["Reg4", 6]]', None),
        ("writes = [[0, 0x18], [7, 0x0F]]", "where write 2 should be Reg7=0x0F"),
        ('writes = [[7, 0x0F], [1, 6]]; match = "contains"', None),
        ('writes = [[7, 0x0F], [4, 6]]; match = "contains"', "Reg1=0x06"),
        ('writes = [[7, 0x0F], [4, 6]]; match = "in-order"', None),
        ('writes = [[4, 6], [7, 0x0F]]; match = "in-order"', "no Reg7=0x0F after write 1"),
        ('rule = "rise-time"; margin = "1%"', "no measurement of rise-time"),
    ],
)
def test_on_an_i2c_chip(cli, keys, got):
    assert_judged(judged(cli, STATUS, status(), keys), got)


@pytest.mark.parametrize(
    ("keys", "got"),
    [
        ('period = "10ms"; duty = "30%"', None),
        ('period = "10ms"; duty = "30%"; from = "2ms"; to = "40ms"', None),
        ('period = "20ms"', "a period of 10 ms"),
        ('duty = "50%"', "a duty of 30 %"),
    ],
)
def test_a_blink_that_firmware_makes(cli, keys, got):
    waveform = Waveform()
    chain = waveform.shift("m1355")
    for start_ms in range(0, 50, 10):
        for word, at_ms in ((0xFF0000, start_ms + 1), (0, start_ms + 4)):
            waveform.wait(at_ms * 1_000_000 - waveform.now_ns)
            chain.frame(word, 0)
    assert_judged(judged(cli, STRIP, waveform, f'led = "blue"; {keys}'), got)


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ('led = "blue"; current = 0; at = "10us"', "no whole word had been latched"),
        ('led = "blue"; current = 0; at = "-1s"', "before the capture begins"),
        ('max_current = "1A"; from = "0s"', "no whole word had been latched"),
    ],
)
def test_before_the_first_latch_nothing_is_known(cli, keys, why):
    assert_judged(judged(cli, STRIP, strip(), keys), why)


@pytest.mark.parametrize(
    "keys", ['led = "blue"; current = 0', 'max_current = "1A"', 'max_total_current = "1A"']
)
def test_an_unknown_bit_fails_what_rests_on_it(cli, keys):
    waveform = Waveform()
    chain = waveform.shift("m1355")
    chain.frame(0, 0).clock("0" * 47 + "x").latch()
    assert_judged(judged(cli, STRIP, waveform, keys), "an unknown level or a gap")


def test_an_unknown_register_fails(cli):
    waveform = Waveform()
    waveform.i2c().send("S 60 A 06 A 0b1011111x A P")
    assert_judged(judged(cli, STATUS, waveform, "register = 6; value = 0xBE"), "an unknown value")


def test_a_margin_that_the_sampling_cannot_prove_fails(cli):
    board = f'samplerate = "10MHz"\n{STRIP}'
    assert_judged(judged(cli, board, strip(), 'rule = "data-setup"; margin = "650ns"'), "leaves undecided")


def test_the_text_shows_expected_actual_and_when(cli):
    keys = 'name = "blue is lit"; led = "blue"; current = "20mA"; at = "1.5ms"'
    checked(cli, STRIP + entry("expect", keys), strip())
    text = " ".join(cli("check", "board.vcd").stdout.split())
    assert (
        "blue is lit: Expected 20 mA ±1 % on blue at 1.5 ms; got 8 mA on strip[0] OUT1 (blue) at 1.5" in text
    )


def test_a_glob_chooses_the_captures(cli):
    board = STRIP + entry("expect", 'captures = "dark*"; max_current = 0')
    strip().save("dark.vcd")
    assert checked(cli, board, strip())[1]["expectations"] == []
    assert cli("check", "dark.vcd").exit_code == 1
