"""A chip with a mistake in it is refused when it is loaded, and an unknown name gets useful advice."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

import ledtrace
from ledtrace.specs.grammar import parse_spec
from ledtrace.specs.registry import built_in_chips, find_chip
from ledtrace_core import api
from ledtrace_core.api import Gate, I2cModel, Minimum, Output, Pin, Register, SpecError, options
from ledtrace_core.sigrok.decoder import decoder_for
from ledtrace_core.validation import validate
from needs import EXAMPLES


def like(chip_id, *removed, **changes):
    """A chip of the user's own: a built-in one, without some attributes and with others changed."""
    kind = find_chip(chip_id)
    kept = {name: value for name, value in vars(kind).items() if name not in removed}
    return type("Own", kind.__bases__, kept | {"id": "own", "__module__": __name__} | changes)


class NoByte(I2cModel):
    def output_drive(self, output):
        return api.UNKNOWN_DRIVE


class GivesNumbers(NoByte):
    def output_drive(self, output):
        return 1.5

    def byte(self, tick, value, acked):
        pass


def with_model(model):
    return like("m1357", model=lambda self, address, log: model(self, address, log))


@pytest.mark.parametrize("chip_id", built_in_chips())
def test_every_built_in_chip_is_valid(chip_id):
    assert validate(find_chip(chip_id)) is None


@pytest.mark.parametrize(
    ("kind", "problem"),
    [
        (like("m1357", "meaning"), r"Define meaning\(register, value\)"),
        (like("m1357", meaning=lambda *_: None), r"register 0, meaning\(\) must return a str"),
        (like("m1357", "model"), r"Define model\(address, log\)"),
        (like("m1357", "addresses"), "Set `addresses`"),
        (like("m1357", addresses=0x20), "must be a tuple or a range"),
        (like("m1357", addresses=(0xC0,)), "Shift an 8-bit address"),
        (like("m1357", "title"), "Set `title`"),
        (like("m1357", outputs=Output("A")), "trailing comma"),
        (like("m1357", outputs=(Output("A"), Output("A"))), "More than one output is named 'A'"),
        (like("m1357", limits=(Minimum("scl-lo", "t", ns=1),)), "Did you mean scl-low"),
        (like("m1357", gates=(Gate("oe", 0, "off"),)), "not in `pins`"),
        (like("m1357", options=(options.iref("Current", default="5V"),)), "default of option iref"),
        (like("m1357", default_layout="square"), "`default_layout` is not valid"),
        (like("m1357", scan_slots=(0, 1)), "one entry for each of the 4 outputs"),
        (with_model(I2cModel), r"must define output_drive"),
        (with_model(NoByte), r"must define byte"),
        (with_model(GivesNumbers), "must return a Drive, but returns 1.5"),
        (like("mbi5026", "current_mA"), r"Define current_mA\(code\)"),
        (like("mbi5026", bits=8), "within the word's 8 bits"),
        (like("mbi5026", "gates", pins=(Pin("clk", "C", ""), Pin("data", "D", ""))), "Nothing latches"),
        (like("mbi5026", current_mA=lambda self, code: self.settings["irf"]), "KeyError"),
        (like("max7219", registers=(Register("A", "", 0),)), "each of the 16 numbers"),
        (like("tm1638", "command_decoder"), "Define command_decoder"),
        (like("ws2812b", "editions"), "`editions` must be"),
        (like("ws2812b", options=()), r"Add order_option"),
    ],
)
def test_a_mistake_is_named(kind, problem):
    with pytest.raises(SpecError, match=f"chip own is not described correctly.*{problem}"):
        validate(kind)


def test_analyze_and_the_sigrok_decoder_both_refuse_it(monkeypatch):
    kind = like("m1357", "meaning")
    with pytest.raises(SpecError, match="Define meaning"):
        ledtrace.analyze(EXAMPLES / "m1357_clean.vcd", kind())
    monkeypatch.setitem(sys.modules, "sigrokdecode", SimpleNamespace(Decoder=object))
    with pytest.raises(SpecError, match="Define meaning"):
        decoder_for(kind)


def test_addresses_give_the_address_option():
    kind = like("m1357", addresses=(0x20, 0x24))
    assert (kind().own_addresses(), kind({"address": "0x24"}).own_addresses()) == ((0x20, 0x24), (0x24,))
    with pytest.raises(SpecError, match="0x22 is not one of 0x20, 0x24"):
        kind({"address": "0x22"})
    with pytest.raises(SpecError, match="the 7-bit one is 0x70"):
        parse_spec("ht16k33:address=0xE0")


def test_the_user_can_replace_the_default_layout():
    assert [parse_spec(f"is31fl3731{key}").settings["layout"] for key in ("", ":layout=ring")] == [
        "16x9",
        "ring",
    ]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("WS2818", r"one-wire pixel\. The closest one with a model is ws281\w+\. The chips"),
        ("ws2803", "is ws2801. Or use shift_chain"),
        ("apa106", "one-wire pixel"),
        ("pca9632", "is pca9633. Or use i2c_timing"),
        ("tlc59116", "two-wire chip.*i2c_timing"),
        ("tlc5940", "is tlc5947"),
        ("nonesuch", "i2c_timing or shift_chain"),
    ],
)
def test_an_unknown_name_suggests_a_chip_on_the_same_bus(name, advice):
    with pytest.raises(SpecError, match=advice):
        find_chip(name)


def test_a_check_of_one_chip_loads_no_other():
    program = (
        "import sys, ledtrace; ledtrace.analyze(sys.argv[1], 'ht16k33').findings; "
        "print([name for name in sys.modules if name.startswith('ledtrace_core.chips.')])"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", program, EXAMPLES / "ht16k33_clean.sr"], text=True
    )
    assert printed.strip() == "['ledtrace_core.chips.ht16k33']"
