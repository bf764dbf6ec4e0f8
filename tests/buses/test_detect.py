"""What `info` suggests: from the traffic alone, and nothing where there is no such bus."""

import random
from dataclasses import replace

import numpy as np
import pytest

import ledtrace
from buses.unnamed import add_pwm, add_uart, spi, unnamed
from ledtrace import Waveform
from ledtrace.buses.detect import searched_names, suggest
from ledtrace.capture import Signal
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.errors import SpecError
from needs import EXAMPLES, corpus, corpus_names

BYTES = [0x12, 0xA7, 0x3C, 0x59, 0xE1, 0x6B, 0x94, 0x2D]


def specs(capture):
    return [suggestion.spec for suggestion in suggest(capture)]


def i2c(notation, timing=None):
    waveform = Waveform()
    waveform.i2c(timing, scl="A", sda="B").send(notation)
    return waveform


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_clean.[sv]*")), ids=lambda path: path.name)
def test_examples_are_recognised(path):
    assert [each.chip for each in suggest(ledtrace.read_capture(path))] == [path.name.partition("_")[0]]


@pytest.mark.parametrize("chip", ["apa102", "max7219", "tlc5947", "ws2801", "sgm31323", "pca9685"])
def test_some_chips_show_in_their_traffic_alone(chip):
    capture, _ = unnamed(ledtrace.read_capture(EXAMPLES / f"{chip}_clean.sr"))
    assert [each.chip for each in suggest(capture)] == [chip]


@pytest.mark.parametrize(
    "notation",
    [
        "S 80 A 00 A 55 A",  # no STOP in the window
        "S 9E A 01 A 0b01100000 P " * 3,  # the STOP falls in the ninth clock
        "S 80 N P",  # nobody is there
        " ".join(f"S {address:02X} N P" for address in range(0x10, 0x40, 2)),  # a scan
        "S 00 A 07 A Sr 00 A 27 N 3A N 00 N P " * 3,  # bytes go on after a NACK
        "5A A " * 40 + "P S A0 A 01 A 02 A P",  # the capture begins in a long transfer
        "0b0110 A 5A A P S 80 N P",  # and holds little else
        "S A0 A 300us 12 A 300us 34 A 300us 56 A P",  # a slow controller
    ],
)
def test_kinds_of_i2c(notation):
    assert specs(i2c(notation).capture("2MHz")) == ["i2c_timing:scl=A:sda=B"]


def test_i2c_with_a_glitch_on_every_transfer():
    waveform = i2c("S A0 A 12 A P " * 4)
    for rise in waveform.edges_ns("A", 1)[3::19]:
        waveform.glitch("A", rise + 1000, 250)
    assert specs(waveform.capture("4MHz")) == ["i2c_timing:scl=A:sda=B"]


def test_two_buses_in_one_capture():
    waveform = Waveform()
    waveform.i2c(scl="A", sda="B").write(0x30, 4, 1).write(0x30, 6, 9)
    waveform.i2c(scl="C", sda="D").write(0x50, 1, 2).write(0x50, 3, 4)
    assert set(specs(waveform.capture())) == {"sgm31323:scl=A:sda=B", "i2c_timing:scl=C:sda=D"}


def test_a_stranger_at_a_chips_address_is_left_out():
    waveform = Waveform()
    waveform.i2c(scl="A", sda="B").write(0x21, 1, 2, 3, 4).write(0x23, 0x10).write(0x23, 0x01)
    assert specs(waveform.capture()) == ["m1357:scl=A:sda=B:address=0x21", "i2c_timing:scl=A:sda=B"]


@pytest.mark.parametrize(("address", "key"), [(0x41, ""), (0x60, ":address=0x60")])
def test_a_chip_that_may_have_any_address_is_known_by_its_writes(address, key):
    waveform = Waveform()
    bus = waveform.i2c(scl="A", sda="B").write(0x00, 0x06).write(address, 0xFE, 0x79).write(address, 0, 0x21)
    bus.write(address, 0x06, 0, 0, 0x33, 0x01).write(0x70, 0x0A, 0, 0, 0x33, 0x01)
    assert specs(waveform.capture()) == [f"pca9685:scl=A:sda=B{key}"]


@pytest.mark.parametrize(("chip", "edge"), [("m1355", "falling"), ("mbi1009", None)])
def test_clock_edge_and_length(chip, edge):
    drawn = ledtrace.shift(chip, (0x1234, 0x00FF), (0xA5A5, 0x0F0F), (0x0001, 0x7000)).capture("24MHz")
    capture, new = unnamed(drawn)
    [suggestion] = suggest(capture)
    assert list(suggestion.pins.values()) == [new[channel.name] for channel in drawn.channels]
    assert suggestion.given.get("edge") == edge
    assert suggestion.given["bits"] == ("48" if chip == "m1355" else "32")
    assert chip in suggestion.reason


@pytest.mark.parametrize(("mode", "edge"), [(0, ""), (1, ":edge=falling"), (2, ":edge=falling"), (3, "")])
@pytest.mark.parametrize("byte_gap", [0, 500, 9000])
def test_spi_in_every_mode(mode, edge, byte_gap):
    capture = spi([BYTES, BYTES[::-1]], mode=mode, byte_gap=byte_gap).capture("12MHz")
    assert specs(capture) == [f"shift_chain:clk=A:data=B:latch=C:bits=64{edge}"]


@pytest.mark.parametrize("lengths", [(2, 5, 2, 1, 6, 3), (6, 6, 1, 6)])
def test_frames_of_several_lengths(lengths):
    capture = spi([BYTES[:length] for length in lengths]).capture()
    [suggestion] = suggest(capture)
    assert "shared=yes" in suggestion.reason
    assert ledtrace.analyze(capture, suggestion.spec + ":shared=yes").verdict != "fail"
    assert suggestion.spec == "shift_chain:clk=A:data=B:latch=C:bits=8"
    assert "several lengths, from 8 to 48" in suggestion.reason


@pytest.mark.parametrize("names", [("SCK", "MOSI", "CS", "MISO"), "ABCD"])
def test_data_that_repeats_is_no_latch(names):
    frames = [[0x18] * length for length in (1, 2, 3, 2, 1, 3)]
    [suggestion] = suggest(spi(frames, names=names, answers=[BYTES] * 6).capture())
    assert (suggestion.given["clk"], suggestion.given["latch"]) == (names[0], names[2])
    offered = {given["data"] for given in (suggestion.given, *suggestion.rivals)}
    assert offered == ({"MOSI"} if "MOSI" in names else {"B", "D"})


def test_the_directions_of_spi_show_within_longer_names():
    names = ("SPI1_SCK", "SPI1_MOSI (PA7)", "SPI1_NSS", "SPI1_MISO (PA6)")
    [suggestion] = suggest(spi([BYTES[:2]] * 3, names=names, answers=[BYTES[2:]] * 3).capture())
    assert (suggestion.given["data"], suggestion.rivals) == (names[1], [])


def test_the_output_of_a_chain_is_no_rival_to_its_input():
    frames = [BYTES[:2], BYTES[2:4], BYTES[4:6], BYTES[6:]]
    [suggestion] = suggest(spi(frames, names="ABCD", answers=[[0, 0], *frames]).capture())
    assert (suggestion.given["data"], suggestion.rivals) == ("B", [])


@pytest.mark.parametrize("names", [("sck", "mosi", "cs"), "ABC"])
def test_a_free_running_clock_is_no_bus_clock(names):
    waveform = add_pwm(spi([BYTES[:2], BYTES[2:4]], names=names), "clk", 100, 0.5)
    capture = waveform.capture(end=waveform.now_ns - 200)
    assert specs(capture) == ["shift_chain:clk={}:data={}:latch={}:bits=16".format(*names)]


def test_a_frame_longer_than_any_word_gets_a_spec_that_runs():
    capture = spi([(BYTES * 65)[:513]]).capture()
    [spec] = specs(capture)
    assert list(ledtrace.analyze(capture, spec).devices[0].frames.clocks) == [4104]


def test_another_chips_frames_under_a_datasheets_names():
    waveform = ledtrace.shift("shift_chain:bits=20:data=DIN:latch=LOAD", 0x12345, 0x6789A, 0xBCDEF)
    assert specs(waveform.capture()) == ["shift_chain:clk=CLK:data=DIN:latch=LOAD:bits=20"]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("ws2812b:data=A", (0x102030, 0xFF0001, 0x00FF00, 0x123456)),
        ("sk6812:data=A:order=grbw", (0x10203040, 0xFF000100)),
        ("sk6812:data=A:order=grbw", (0x10FF0040,) * 6),  # as many bits as eight RGB pixels
    ],
)
def test_pixels(spec, words):
    assert specs(ledtrace.pixels(spec, words, words).capture("24MHz")) == [spec]


def test_a_pattern_beside_a_clock_that_runs_on_is_no_i2c():
    """As two clocks give when they beat: it decodes, but the clock heeds neither START nor STOP."""
    waveform = Waveform().set("A", 0).set("B", 1)
    for symbol in ("S" + "000001110" * 2 + "P" + "1" * 15) * 10:
        before, after = {"S": (1, 0), "P": (0, 1)}.get(symbol, (symbol == "1",) * 2)
        waveform.set("A", 0).wait(2500).set("B", int(before)).wait(2500)
        waveform.set("A", 1).wait(2500).set("B", int(after)).wait(2500)
    assert specs(waveform.capture()) == []


def test_a_pwm_that_fades_is_no_strip():
    waveform = Waveform().set("A", 0)
    for step in range(400):
        waveform.set("A", 1).wait(250 + 2 * step).set("A", 0).wait(1000 - 2 * step)
    assert specs(waveform.capture("50MHz")) == []


@pytest.mark.parametrize("changes_us", [[30], [30, 500], [30, 400, 750, 1200]])
def test_a_line_that_changes_in_a_strips_rests_is_no_latch(changes_us):
    waveform = Waveform().set("A", 0).set("B", 0).set("C", 0).wait(700_000)
    for frame in range(4):
        for bit in f"{0x12A73C << frame:024b}"[-24:]:
            waveform.set("B", int(bit)).wait(1000).set("A", 1).wait(1000).set("A", 0)
        waveform.wait(700_000)
    for index, change_us in enumerate(changes_us):
        waveform.set("C", 1 - index % 2, at=(1496 + change_us) * 1000)
    assert specs(waveform.capture()) == ["ws2801:clk=A:data=B"]
    with pytest.raises(SpecError):
        ledtrace.analyze(waveform.capture(), "74hc595")


def test_unrelated_lines_suggest_nothing():
    dice = random.Random(7)
    noise = Waveform()
    for _ in range(3000):
        noise.wait(dice.randrange(500, 5000)).set(dice.choice("ABCD"), dice.randrange(2))
    assert specs(noise.capture()) == []
    for _ in range(20):
        waveform = Waveform().set("A", 0).wait(200_000)
        add_pwm(add_pwm(waveform, "B", dice.randrange(700, 3000)), "C", dice.randrange(9000, 90_000))
        assert specs(add_uart(waveform, "D", dice.randrange(300, 3000), dice).capture()) == []


@pytest.mark.filterwarnings("error")
def test_a_line_that_begins_after_a_busy_one_is_cut():
    busy = Signal(np.arange(200_200) * 2, np.arange(200_200, dtype=np.uint32).astype(np.uint8) & 1)
    quiet = Signal(np.array([0, 400_500, 400_600]), np.array([0, 1, 0], np.uint8))
    empty = Waveform().set("A", 0).set("B", 0).wait(500_000).capture("1GHz")
    assert specs(replace(empty, signals={"A": busy, "B": quiet})) == []


@pytest.mark.parametrize("name", corpus_names("shift/*.expected", "pixels/*.expected"))
def test_real_chains_and_strips(name):
    device = parse_spec((corpus() / name).read_text().partition("\n")[0].removeprefix("# "))
    capture, new = unnamed(ledtrace.read_capture(corpus() / name.removesuffix(".expected")))
    pins = {pin: new[signal] for pin, signal in device.signal_names.items()}
    [found] = [
        each
        for each in suggest(capture)
        if any(pins.items() <= own.items() for own in (each.given, *each.rivals))
    ]
    generic = parse_spec((found.generic or found).spec)
    assert (generic.id, generic.bits) == (device.id, device.bits)


def test_a_real_strip_without_a_latch():
    assert specs(ledtrace.read_capture(corpus() / "shift/ws2801_2ch_5mhz.sr")) == ["ws2801:clk=CLK:data=UNI1"]


def test_of_all_the_writers_files_only_those_with_spi_get_a_suggestion():
    paths = [
        path for path in corpus().glob("formats/*/*") if path.suffix != ".fst" and "_table" not in path.name
    ]
    suggested = {path.name: specs(ledtrace.read_capture(path, searched_names)) for path in paths}
    found = {name: [spec.partition(":bits")[0] for spec in own] for name, own in suggested.items() if own}
    assert found == {
        "small_spi.sal": ["shift_chain:clk=Channel 3:data=Channel 4:latch=Channel 5"],
        "logic2_spi_lcd_negative_time.csv": ["shift_chain:clk=Channel 3:data=Channel 4:latch=Channel 2"],
        "aldec_spi.vcd": ["shift_chain:clk=tb.t.SPI_i.SCK:data=tb.t.SPI_i.MOSI:latch=tb.t.SPI_i.SSEL"],
        "chronovu_la8_spiflash_read16.vcd": [
            "shift_chain:clk=la8.Channel_3:data=la8.Channel_1:latch=la8.Channel_7"
        ],
    }
