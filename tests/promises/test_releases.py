"""What a release offered, and what users stored with it, keeps working. Each folder here is frozen."""

import configparser
import json
import runpy
import shutil
from pathlib import Path

import pytest

import ledtrace
from ledtrace import srd
from needs import EXAMPLES
from promises import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@every_release
def test_names_arguments_flags_keys_and_decoders_stay(release):
    promised = set((release / "surface.txt").read_text(encoding="utf-8").splitlines())
    assert len(promised) > 1000
    assert sorted(promised - surface.facts()) == []


@every_release
def test_its_board_file_opens_whole(release, cli):
    shutil.copy(release / "board.toml", "ledtrace.toml")
    for name in ("m1355_clean.sr", "sgm31323_clean.sr", "sgm31323_seeed.sr", "74hc595_clean.sr"):
        shutil.copy(EXAMPLES / name, name)
    if "ws2812b" in Path("ledtrace.toml").read_text("utf-8"):
        shutil.copy(EXAMPLES / "ws2812b_clean.sr", ".")
    result = cli("check", "--format", "json", "-j", "1")
    captures = json.loads(result.stdout)["captures"]
    met = {
        each["line"] for capture in captures for each in capture["expectations"] if each["verdict"] == "pass"
    }
    assert (result.exit_code, len(met)) == (0, Path("ledtrace.toml").read_text("utf-8").count("[[expect]]"))
    assert [each["rule"] for capture in captures for each in capture["waivers"]] == ["data-out"]
    ledtrace.shift("74hc595", 1).save("74hc595_clean.vcd")
    Path("ledtrace.toml").write_text(
        'samplerate = "10MHz"\n' + Path("ledtrace.toml").read_text("utf-8"), "utf-8"
    )
    assert ledtrace.analyze("74hc595_clean.vcd").capture.samplerate_hz == 10_000_000


@every_release
def test_its_pulseview_setup_still_decodes(release):
    setup = configparser.ConfigParser()
    setup.read(release / "mbi1009.pvs")
    signal = setup["decode_signal0"]
    facts = [fact.split() for fact in surface.decoder_facts()]
    pins = {fact[5]: fact[4] for fact in facts if fact[1:3] == [signal["decoder0\\id"], "channel"]}
    channels = [f"channel{index}\\" for index in range(int(signal["channels"]))]
    wired = {pins[signal[f"{each}name"]]: signal[f"{each}assigned_signal_name"] for each in channels}
    stack = ":".join([signal["decoder0\\id"], *(f"{pin}={name}" for pin, name in wired.items() if name)])
    capture = ledtrace.shift("mbi1009", 0x003F).set("OE", 0).capture("24MHz")
    # The datasheet's example: a gain of 6 at 4 mA a step.
    assert "24 mA" in srd.run(capture, f"{stack}:iref=4mA").texts("current")[0]


@every_release
def test_chips_written_for_it_still_work(release):
    shift_chip = runpy.run_path(str(release / "own_shift_chip.py"))["CHIP"]
    analysis = ledtrace.analyze(ledtrace.shift("mbi5026", 0x8001).capture(), shift_chip({"iref": "10mA"}))
    assert analysis.currents_at("end").mA.tolist() == [10, *[0] * 14, 10]
    i2c_chip = runpy.run_path(str(release / "own_i2c_chip.py"))["CHIP"]
    analysis = ledtrace.analyze(ledtrace.i2c("S 42 A FF A 33 A 00 A 66 N P").capture(), i2c_chip())
    assert analysis.currents_at("end").mA.tolist() == [15, 3, 0, 0]
    assert analysis.findings.rule.tolist() == ["nack"]


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_pixels_and_register_chips_written_for_it_still_work(release):
    pixel = runpy.run_path(str(release / "own_pixel_chip.py"))["CHIP"]
    analysis = ledtrace.analyze(ledtrace.pixels("ws2812b", 0xFF0033).capture(), pixel())
    assert (analysis.verdict, analysis.currents_at("end").mA.tolist()) == ("pass", [10, 0, 2])
    pair = runpy.run_path(str(release / "own_register_chip.py"))["CHIP"]
    analysis = ledtrace.analyze(ledtrace.shift("max7219", 0x0005, 0x0107).capture(), pair())
    assert analysis.currents_at("end").mA.tolist() == [5, 7]
