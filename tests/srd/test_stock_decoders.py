"""Debian's stock decoders on real captures print the same in the shim as in sigrok-cli."""

import pytest

import needs
from ledtrace import srd
from srd.oracle import SAMPLENUM, assert_same_output

LARGEST_QUICK_FILE = 60_000  # beyond it sigrok-cli needs seconds


def quick_sessions(folder):
    names = needs.corpus_names(f"{folder}/*.sr.expected")
    names = [name.removesuffix(".expected") for name in names]
    return [
        name
        for name in names
        if name == "no-corpus" or (needs.corpus() / name).stat().st_size < LARGEST_QUICK_FILE
    ]


def known_answers(name):
    """The capture's pins, and its transfers or frames."""
    spec, *lines = (needs.corpus() / f"{name}.expected").read_text().splitlines()
    return dict(setting.split("=") for setting in spec.split(":")[1:]), lines


def compare(name, *flags, order=list):
    """Fields such as {scl} in the flags are filled with the capture's signals."""
    pins, _ = known_answers(name)
    filled = [flag.format(**pins) for flag in flags]
    assert_same_output("-i", needs.corpus() / name, SAMPLENUM, *filled, order=order)


def spi_last(lines):
    """sigrok-cli runs its stacks by turns, and the shim one after the other. Each keeps its own order."""
    return sorted(lines, key=lambda line: (b" spi-1: " in line, b" spi-2: " in line))


@pytest.mark.parametrize("name", [*quick_sessions("i2c"), "i2c/ds3231_ex1.vcd"])
def test_i2c_captures(name):
    # A stack shows the annotations of i2c too.
    compare(name, "-P", "i2c:scl={scl}:sda={sda},ds1307", "-P", "spi:clk={scl}:mosi={sda}", order=spi_last)


@pytest.mark.parametrize("name", quick_sessions("shift"))
def test_shift_captures(name):
    spi = "spi:clk={clk}:mosi={data}"
    compare(name, "-P", spi, "-P", spi + ":cs={latch}:cpha=1:wordsize=16", order=spi_last)


def test_the_stock_max7219_stacks_although_ours_has_its_id():
    compare("shift/max7219_4x_cascaded_chips.sr", "-P", "spi:clk={clk}:mosi={data}:cs={latch},max7219")


@pytest.mark.parametrize(
    "flags",
    [
        "-P i2c",
        "-P i2c -B i2c",
        "-P i2c -M i2c",
        "-P i2c,ds1307 -A i2c=addr-data,ds1307=date-time",
        "-P uart:rx={sda}:tx={scl}:baudrate=20000",
        "-P pwm:data={scl}",
        "-P pwm:data={scl} -M pwm",
        "-P timing:data={sda}:avg_period=3",
        "-P counter:data={scl}:reset={sda}",
        "-P onewire_link:owr={sda}",
    ],
)
def test_other_decoders_and_flags(flags):
    compare("i2c/rtc_ds1307_500khz_sqw32khz_mode12h_pm.sr", *flags.split())


@pytest.mark.parametrize("name", needs.corpus_names("i2c/*.csv", "i2c/*.sal", "i2c/*.dsl", "i2c/*analog*.sr"))
def test_formats_that_sigrok_cli_cannot_decode(name):
    needs.tool("sigrok-cli")  # for its stock decoders
    pins, transfers = known_answers(name)
    result = srd.run(needs.corpus() / name, srd.Layer("i2c", scl=pins["scl"], sda=pins["sda"]))
    kinds = ("address-read", "address-write", "data-read", "data-write")
    texts = [text for text in result.texts(*kinds) if ": " in text]
    expected = [word[:2] for transfer in transfers for word in transfer.split()[1:]]
    # The answers leave out a last byte whose ninth clock is cut off.
    assert expected in ([text[-2:] for text in texts], [text[-2:] for text in texts[:-1]])
