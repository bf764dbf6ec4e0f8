"""The builder's files, read by outside tools, and the examples that it makes."""

import runpy
import subprocess
import zipfile

import pytest
from vcdvcd import VCDVCD

import ledtrace
from ledtrace import I2cTiming, SpecError, Waveform, i2c, shift
from needs import EXAMPLES, tool

GENERATOR = runpy.run_path(str(EXAMPLES / "generate.py"))


def sigrok(path, *arguments):
    command = [tool("sigrok-cli"), "-i", path, *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return [line.partition(": ")[2] for line in lines]


@pytest.mark.parametrize("name", ["a.sr", "a.vcd"])
def test_sigrok_reads_the_i2c(tmp_path, name):
    path = i2c("S 60 A 04 A Sr 61 A 2A N P").save(tmp_path / name, "4MHz")
    assert sigrok(path, "-P", "i2c:scl=SCL:sda=SDA", "-A", "i2c=addr-data") == [
        *("Start", "Write", "Address write: 30", "ACK", "Data write: 04", "ACK"),
        *("Start repeat", "Read", "Address read: 30", "ACK", "Data read: 2A", "NACK", "Stop"),
    ]


def test_sigrok_reads_the_far_chip_first(tmp_path):
    path = shift("m1355", (0x112233, 0xAABBCC)).save(tmp_path / "a.sr", "24MHz")
    spi = "spi:clk=CLKI:mosi=SDAI:cpha=1:bitorder=lsb-first:wordsize=24"
    assert sigrok(path, "-P", spi, "-A", "spi=mosi-data") == ["AABBCC", "112233"]


def test_vcdvcd_reads_the_timing(tmp_path):
    timing = I2cTiming(bus_free="1us", start_hold=700, scl_low=1300.5, stop_setup=900, data_hold=100)
    parsed = VCDVCD(str(i2c("S P", timing).save(tmp_path / "a.vcd")))
    assert parsed.timescale["unit"] == "ps"
    assert parsed["top.SCL"].tv == [(0, "1"), (1_700_000, "0"), (3_000_500, "1")]
    assert parsed["top.SDA"].tv == [(0, "1"), (1_000_000, "0"), (3_900_500, "1")]


def test_an_edge_shows_in_the_next_sample_and_a_pulse_between_samples_not_at_all():
    waveform = Waveform().set("A", 0).set("A", 1, at=1001).glitch("A", at=2100, width=300).wait("4us")
    assert waveform.capture("1MHz").signals["A"].ticks.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda path: i2c("S 6 A"), "'6' is not S, Sr, P"),
        (lambda path: shift("74hc595", 0x100), "does not fit the 8 bits"),
        (lambda path: shift("m1357", 1), "is on I2C"),
        (lambda path: i2c("S P").save(path), "needs a sample rate"),
        (lambda path: i2c("S 0bx P").save(path, "1MHz"), "cannot hold x"),
        (lambda path: Waveform().save(path, "1MHz"), "is empty"),
    ],
)
def test_refusals_leave_no_file(tmp_path, draw, message):
    with pytest.raises(SpecError, match=message):
        draw(tmp_path / "a.sr")
    assert list(tmp_path.iterdir()) == []


def content(path):
    """A session's members, since two builds of zlib may pack them differently."""
    if path.suffix != ".sr":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return [(name, archive.read(name)) for name in archive.namelist()]


def test_the_examples_regenerate_identically(tmp_path):
    GENERATOR["generate"](tmp_path)
    stored = {
        path.name: content(path) for path in EXAMPLES.iterdir() if path.suffix in (".sr", ".vcd", ".pvs")
    }
    assert {path.name: content(path) for path in tmp_path.iterdir()} == stored


FAULTS = {
    "m1355": {"clk-period", "frame-length"},
    "otc043": {"clk-period", "clock-edge"},
    "mbi1009": {"oe-width", "gain-code", "latch-open"},
    "m1357": {"data-setup", "nack"},
    "sgm31323": {"scl-low", "reset-delay", "overrun"},
    "74hc595": {"glitch"},
    "mbi5026": {"clk-period", "oe-width"},
    "ws2801": {"frame-length"},
    "ws2811": {"t1l-min"},
    "ws2814": {"pixel-format"},
    "ws2815": {"t0h-max"},
    "tm1638": {"clk-period", "command", "display-off"},
}


@pytest.mark.parametrize("chip", FAULTS)
def test_the_examples_have_the_faults_that_were_drawn(chip):
    [clean], [faulty] = (
        [path for path in EXAMPLES.glob(f"{chip}_{kind}.*") if path.suffix != ".pvs"]
        for kind in ("clean", "faulty")
    )
    assert ledtrace.analyze(clean, chip).outcome("undecided").verdict == "pass"
    analysis = ledtrace.analyze(faulty, chip)
    assert set(analysis.findings.query("severity != 'notice'").rule) == FAULTS[chip]
    assert analysis.verdict == "fail"
