"""The installed decoders in the real sigrok-cli."""

import re

import pytest

import needs
from decoders.examples import every_example, stack
from ledtrace import analyze, srd
from ledtrace.specs.registry import built_in_chips
from srd.oracle import SAMPLENUM, pd, sigrok_cli


def assert_same(folder, *arguments):
    expected, result = sigrok_cli(*arguments, SAMPLENUM, folder=folder), pd(*arguments, SAMPLENUM)
    assert expected.stderr == b""
    assert result.stdout.splitlines() == expected.stdout.decode().splitlines() != []


def test_sigrok_cli_lists_every_decoder_in_silence(installed):
    listing = sigrok_cli("-L", folder=installed)
    assert listing.stderr == b""
    ids = re.findall(r"^  (\S+)", listing.stdout.decode().partition("protocol decoders:")[2], re.MULTILINE)
    assert sorted(id for id in ids if id in built_in_chips()) == sorted(built_in_chips())


@every_example
def test_sigrok_cli_and_the_shim_agree_to_the_last_frame(installed, path):
    real = sigrok_cli("-i", path, "-P", stack(path), SAMPLENUM, folder=installed)
    result, analysis = srd.run(path, stack(path)), analyze(path, stack(path))
    assert (real.stdout.decode().splitlines(), real.stderr) == (result.lines(), b"")
    # This host does not tell of the end, which alone closes a last frame that lacks its end clocks.
    may_stay_open = "end-clocks" in analysis.findings.rule.tolist()
    assert 0 <= len(analysis.frames) - len(result.texts("frame")) <= may_stay_open
    assert len(result.texts("write", "read")) == len(analysis.writes)
    assert len(analysis.frames) + len(analysis.writes) > 0


@pytest.mark.parametrize(
    ("name", "decoder"), [("m1357_faulty.vcd", "i2c_timing"), ("74hc595_faulty.sr", "shift_chain")]
)
def test_the_generic_decoders_agree_too(installed, name, decoder):
    path = needs.EXAMPLES / name
    assert_same(installed, "-i", path, "-P", re.sub(":clear=[^:]*", "", stack(path, decoder)))


def test_a_clone_works_as_it_stands():
    path = needs.EXAMPLES / "m1355_clean.sr"
    assert_same(needs.ROOT / "decoders", "-i", path, "-P", stack(path))


def test_stock_decoders_stack_on_i2c_timing(installed):
    capture = needs.corpus() / "i2c/rtc_ds1307_200khz.sr"
    ours, stock = (
        sigrok_cli(
            "-i", capture, "-P", f"{bus}:scl=SCL:sda=SDA,ds1307", "-A", "ds1307", SAMPLENUM, folder=installed
        )
        for bus in ("i2c_timing", "i2c")
    )
    assert b"Read date/time" in stock.stdout
    assert set(stock.stdout.splitlines()) <= set(ours.stdout.splitlines())
