"""A named chip's pins, where the signals' names do not give them."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest

import ledtrace
from buses.unnamed import add_pwm, notices, spi, unnamed, wiring
from ledtrace import SpecError, Waveform
from ledtrace.analysis import traffic
from ledtrace.buses.detect import suggest
from ledtrace.specs.grammar import parse_spec
from ledtrace_core.pins import Pin
from needs import EXAMPLES, corpus, corpus_names

FRAMES = [[0x12, 0xA7], [0x3C, 0x59], [0xE1, 0x6B]]


def sent(analysis):
    transfers, frames = traffic.transfers_table(analysis.devices), traffic.frames_table(analysis.devices)
    return [(row["address"], row["data"], row["acks"]) for row in transfers.rows()] + [
        (row["clocks"], row["words"]) for row in frames.rows()
    ]


def with_roles(capture, **roles):
    """As if one analyzer were saved in the file, with these pins."""
    keys = {name: pin for pin, name in roles.items()}
    channels = (
        replace(each, roles=((0, keys[each.name]),) if each.name in keys else ()) for each in capture.channels
    )
    return replace(capture, channels=tuple(channels))


def two_buses(first=("A", "B"), addresses=(0x50, 0x30)):
    waveform = Waveform()
    waveform.i2c(None, *first).write(addresses[0], 1, 2).write(addresses[0], 3, 4)
    waveform.i2c(None, "C", "D").write(addresses[1], 4, 1).write(addresses[1], 6, 9)
    return waveform.capture()


@pytest.mark.parametrize("name", corpus_names("i2c/*.expected"))
def test_real_i2c_needs_no_pins(name):
    """On these lines, test_corpus.py decodes it to its answer."""
    device = parse_spec((corpus() / name).read_text().partition("\n")[0].removeprefix("# "))
    capture, new = unnamed(ledtrace.read_capture(corpus() / name.removesuffix(".expected")))
    pins = {pin: new[signal] for pin, signal in device.signal_names.items()}
    assert wiring(capture, "i2c_timing") == pins
    # None of them holds an LED driver, though many have a device at the address of one.
    assert [(each.chip, each.pins) for each in suggest(capture) if "scl" in each.pins] == [
        ("i2c_timing", pins)
    ]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*_clean.[sv]*")), ids=lambda path: path.name)
def test_examples_need_no_pins(path):
    chip = path.name.partition("_")[0]
    named = ledtrace.analyze(path, chip)
    capture, new = unnamed(ledtrace.read_capture(path))
    found = ledtrace.analyze(capture, chip)
    assert sent(found) == sent(named) != []
    told = " ".join(notices(found))
    for pin, signal in named.devices[0].wiring.items():
        if pin in found.devices[0].wiring:
            assert f"{pin}={new[signal]}" in told
        else:
            assert re.search(rf"\b{new[signal]}\b[^.]* may be pin [^.]*\b{pin}\b", told)


def test_the_chips_address_picks_the_bus():
    assert wiring(two_buses(), "sgm31323") == {"scl": "C", "sda": "D"}
    assert wiring(two_buses(), "i2c_timing:address=0x50") == {"scl": "A", "sda": "B"}
    with pytest.raises(SpecError, match=r"cannot tell whether scl is [AC] or [AC], or whether sda is"):
        wiring(two_buses(), "i2c_timing")


def test_the_mere_beginning_of_a_transfer_is_offered_and_not_taken():
    waveform = Waveform()
    waveform.i2c(None, "A", "B").send("S A0 A 0b101")
    with pytest.raises(
        SpecError, match=r"does not prove scl=A sda=B. If that is right, use -c i2c_timing:scl=A"
    ):
        wiring(waveform.capture(), "i2c_timing")


def test_a_named_pin_narrows_the_search():
    assert wiring(two_buses(), "i2c_timing:sda=D") == {"scl": "C", "sda": "D"}
    assert wiring(two_buses(("SCL", "B")), "i2c_timing") == {"scl": "SCL", "sda": "B"}


def test_saved_analyzers_come_before_names_and_traffic():
    for capture in (two_buses(), two_buses(("SCL", "SDA"))):
        analysis = ledtrace.analyze(with_roles(capture, scl="C", sda="D"), "i2c_timing")
        assert notices(analysis)[0].startswith("Took scl=C sda=D from the analyzer saved in the file")


@pytest.mark.parametrize("names", [("A", "B"), ("SCL", "SDA")])
def test_the_traffic_overrules_a_saved_analyzer(names):
    waveform = Waveform()
    waveform.i2c(None, *names).write(0x30, 4, 1)
    analysis = ledtrace.analyze(with_roles(waveform.capture(), scl=names[1], sda=names[0]), "sgm31323")
    assert tuple(analysis.devices[0].wiring.values()) == names
    assert f"saved in the file has scl={names[1]} sda={names[0]}" in notices(analysis)[0]


def test_a_real_file_saved_with_its_lines_swapped():
    found = wiring(corpus() / "i2c/i2c_cs43l22_24mhz.sal", "i2c_timing")
    assert found == {"scl": "Channel 0", "sda": "Channel 1"}


def test_a_dead_bus_is_taken_from_its_saved_analyzer_and_fails():
    capture = with_roles(Waveform().set("A", 1).set("B", 0).wait("1ms").capture(), scl="A", sda="B")
    analysis = ledtrace.analyze(capture, "sgm31323")
    assert "does not confirm it" in notices(analysis)[0]
    assert analysis.verdict == "fail"


def test_a_saved_analyzer_tells_the_two_directions_of_spi_apart():
    capture = spi(FRAMES, names="ABCD", answers=FRAMES[::-1]).capture()
    with pytest.raises(
        SpecError, match=r"whether data is [BD] or [BD]\. Name one: -c 74hc595:clk=A:data=. ?:latch=C or"
    ):
        wiring(capture, "74hc595")
    saved = with_roles(capture, clk="A", data="D", latch="C", dout="B")
    assert wiring(saved, "74hc595") == {"clk": "A", "data": "D", "latch": "C"}


def test_of_two_lines_with_a_clocks_name_the_one_that_runs_freely_is_passed_over():
    waveform = add_pwm(spi(FRAMES, names=("sck", "mosi", "cs")), "clk", 100, 0.5)
    assert wiring(waveform.capture(end=waveform.now_ns - 200), "74hc595")["clk"] == "sck"


def test_pwm_is_neither_latch_nor_data_and_is_not_wired_as_the_enable_pin():
    waveform = Waveform()
    for frame in FRAMES:
        spi([frame], waveform=waveform.wait("1ms"))
    analysis = ledtrace.analyze(add_pwm(waveform, "E", 37_000).capture(), "74hc595")
    assert analysis.devices[0].wiring == {"clk": "A", "data": "B", "latch": "C"}
    assert notices(analysis)[1].endswith("If E is oe, use -c 74hc595:clk=A:data=B:latch=C:oe=E")


def test_the_lines_of_another_bus_are_left_alone():
    waveform = spi(FRAMES)
    waveform.i2c(None, "E", "F").write(0x50, 1, 2).write(0x50, 3, 4)
    waveform.pixels("ws2812b:data=G").frame(0x123456, 0xFF00FF).frame(0x123456, 0)
    analysis = ledtrace.analyze(waveform.capture(), "74hc595")
    assert analysis.devices[0].wiring == {"clk": "A", "data": "B", "latch": "C"}
    assert len(notices(analysis)) == 1
    assert wiring(waveform.capture(), "ws2812b") == {"data": "G"}


def test_an_enable_pin_does_not_stand_in_for_data_that_never_changes():
    waveform = spi([[0], [0]]).set("E", 1, at=0).set("E", 0, at="40us")
    with pytest.raises(SpecError, match="the traffic does not prove clk=A data=E latch=C"):
        wiring(waveform.capture(), "74hc595")


def test_the_output_of_a_pixel_is_not_taken_for_the_strips_input():
    waveform = Waveform()
    waveform.pixels("ws2812b:data=A").frame(0x123456, 0xFF00FF).frame(0x654321, 0x0F0F0F)
    waveform.set("B", 0, at=0)
    for index, edge_ns in enumerate(waveform.edges_ns("A")):
        if index // 48 % 2:
            waveform.set("B", 1 - index % 2, at=edge_ns + 150)
    analysis = ledtrace.analyze(waveform.capture(), "ws2812b")
    assert analysis.devices[0].wiring == {"data": "A"}
    assert "B may be pin dout" in notices(analysis)[1]


def test_a_misleading_name_gets_the_spec_that_works():
    with pytest.raises(SpecError, match=r"Try -c ws2812b:data=DOUT$"):
        wiring(ledtrace.pixels("ws2812b:data=DOUT", (0x123456,)).capture(), "ws2812b")


def test_a_pin_that_is_no_part_of_the_bus_must_be_named():
    class Gated(type(parse_spec("mbi5026"))):
        pins = (*parse_spec("mbi5026").pins[:3], Pin("oe", "G", "Output enable"))

    capture = spi(FRAMES).set("E", 0).capture()
    with pytest.raises(SpecError, match="the traffic does not show it"):
        wiring(capture, Gated())
    assert wiring(capture, Gated({"oe": "E"})) == {"clk": "A", "data": "B", "latch": "C", "oe": "E"}


def test_the_bits_of_a_port_are_searched(tmp_path):
    lines = ledtrace.i2c("S 60 A 04 A 01 A P").capture("1MHz").signals
    ticks = sorted({*lines["SCL"].ticks.tolist(), *lines["SDA"].ticks.tolist()})
    changes = zip(ticks, lines["SDA"].levels_at(ticks), lines["SCL"].levels_at(ticks), strict=True)
    header = "$timescale 1us $end $var wire 4 ! PORTB $end $enddefinitions $end\n"
    (tmp_path / "a.vcd").write_text(header + "".join(f"#{t} b{sda}0{scl}0 !\n" for t, sda, scl in changes))
    assert wiring(tmp_path / "a.vcd", "sgm31323") == {"scl": "PORTB[1]", "sda": "PORTB[3]"}


def test_named_pins_load_no_detection_and_keep_no_other_line(tmp_path):
    path = ledtrace.shift("74hc595", 0x12).set("other", 0).save(tmp_path / "a.vcd")
    code = (
        "import sys, ledtrace; found = ledtrace.analyze(sys.argv[1], '74hc595');"
        "loaded = [name for name in sys.modules if '.buses.' in name and 'detect' in name];"
        "print(len(found.capture.signals), loaded)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "3 []\n"
