"""However a stream is cut, `watch` reports what `check` reports for the whole capture."""

import os
import random
from dataclasses import replace
from itertools import islice

import pytest

from ledtrace import I2cTiming, Waveform
from ledtrace.checks.board import load_board
from ledtrace.specs.registry import chip_ids
from watch.streams import (
    RATE_HZ,
    as_analyzer,
    checked,
    essentials,
    faults_for,
    faulty_capture,
    small_windows,
    watch,
)

# With a seed here, every chip gets every fault. By default the faults are shared out among the chips.
FULL_RUN_SEED = os.environ.get("LEDTRACE_WATCH_SEED")
FAULTS_PER_CHIP = 2
# Traffic that is read through the wrong wiring is meaningless, and its reading depends on where it starts.
# docs/watch.md lists this difference. These faults must still give the same verdict and the same cause.
MISREAD = {"inverted", "swapped-lines"}


def trials(chip_id):
    """Each fault that this chip's traffic has a place for. Each chip of a bus begins with another fault."""
    faults = faults_for(chip_id)
    first = [each for each in chip_ids() if faults_for(each) == faults].index(chip_id) * FAULTS_PER_CHIP
    for fault in [*faults[first % len(faults) :], *faults[: first % len(faults)], None]:
        rng = random.Random(f"{FULL_RUN_SEED} {chip_id} {fault and fault.name}")
        if made := faulty_capture(chip_id, fault, rng, least_frames=24 if FULL_RUN_SEED else 14):
            yield fault, made, rng


@pytest.mark.parametrize("chip_id", chip_ids())
def test_any_chip_fault_and_cut(chip_id):
    windows = []
    for fault, made, rng in islice(trials(chip_id), None if FULL_RUN_SEED else FAULTS_PER_CHIP):
        expected = essentials(checked(*made))
        watcher = watch(*made, sizes=small_windows(rng), rng=rng, on_step=lambda _: windows.append(None))
        actual = essentials(watcher.outcome())
        if causes := {key for key in expected["findings"] if key[1] in MISREAD}:
            assert (actual["verdict"], causes - actual["findings"].keys()) == ("fail", set()), fault.name
        else:
            assert actual == expected, fault and fault.name
    assert len(windows) > 3


def assert_same(waveform, *specs, sizes, board=None):
    capture = as_analyzer(waveform.capture(RATE_HZ))
    windows = []
    watcher = watch(capture, *specs, sizes=sizes, board=board, on_step=lambda _: windows.append(None))
    outcome, expected = watcher.outcome(), checked(capture, *specs, board=board)
    assert len(windows) > 5
    assert essentials(outcome) == essentials(expected)
    return outcome, expected


def rules(outcome):
    return {each.rule: each.count for each in outcome.findings if each.severity != "notice"}


def sizes(**changes):
    return small_windows(random.Random(0), period_s=2e-3, block_samples=12_000, **changes)


def write(bus, address, *data):
    bus.send("S " + " ".join(f"{byte:02X} A" for byte in (address << 1, *data)) + " P 1ms")


def test_registers_that_were_set_long_ago_still_hold():
    """The PCA9685 takes PRE_SCALE only in sleep, so the last writes alone do not give its state."""
    waveform = Waveform().wait("1ms")
    bus = waveform.i2c()
    for data in ((0x00, 0x10), (0xFE, 0x79), (0x00, 0x00), (0x00, 0x20), (0x0A, 0, 0, 0, 8)):
        write(bus, 0x40, *data)
    for step in range(40):
        write(bus, 0x40, 0x06, 0, 0, step, 1)
    capture, steps = as_analyzer(waveform.capture(RATE_HZ)), []
    watch(capture, "pca9685:scl=D0:sda=D1", sizes=sizes(), on_step=steps.append)
    device = steps[-1].devices[0]
    held = {each.name: each.value for each in device.held(device.positions[0], capture.end_tick)}
    assert (held["PRE_SCALE"], held["LED1_OFF_H"], held["LED0_OFF_L"]) == (0x79, 8, 39)
    assert len(device.transfers.starts) < 20


def test_a_state_that_spans_many_windows_counts_once():
    waveform = Waveform().wait("1ms")
    port = waveform.shift("74hc595")
    for word in [0x01] * 10 + [0xFF] * 30 + [0x01] * 10 + [0xFF] * 10:
        port.frame(word)
        waveform.wait("1ms")
    outcome, _ = assert_same(waveform, "74hc595:clk=D0:data=D1:latch=D2:chain=1:iref=12mA", sizes=sizes())
    assert rules(outcome) == {"over-current": 2}


def test_a_chip_that_is_woken_later_is_not_reported_as_shut_down():
    waveform = Waveform().wait("1ms")
    port = waveform.shift("max7219")
    for word in [0x0F00, 0x0900, 0x0B07, 0x0A08, 0x0C00, *range(0x0101, 0x0120), 0x0C01, 0x0155]:
        port.frame(word)
        waveform.wait("1ms")
    outcome, _ = assert_same(waveform, "max7219:clk=D0:data=D1:latch=D2:chain=1", sizes=sizes())
    assert "shutdown" not in rules(outcome)


def test_intervals_that_outlast_the_lookahead_are_measured_once():
    waveform = Waveform().wait("1ms")
    bus = waveform.i2c()
    for step in range(8):
        write(bus, 0x50, step)
        waveform.wait("20ms")
    spec = "i2c_timing:scl=D0:sda=D1"
    outcome, _ = assert_same(waveform, spec, sizes=sizes(lookahead_s=3e-3, patience_s=6e-3))
    assert next(row.count for row in outcome.timing if row.rule == "bus-free") == 7


def test_a_latch_that_comes_long_after_its_data_is_no_fault():
    waveform = Waveform().wait("1ms")
    port = waveform.shift("74hc595")
    for word in range(1, 13):
        port.clock(port.wire_bits(word))
        waveform.wait("15ms")
        port.latch()
        waveform.wait("1ms")
    spec = "74hc595:clk=D0:data=D1:latch=D2:chain=1"
    outcome, _ = assert_same(waveform, spec, sizes=sizes(lookahead_s=3e-3, patience_s=6e-3))
    assert not rules(outcome)


def test_two_devices_that_are_never_idle_together():
    one, other = Waveform().wait("1ms"), Waveform().wait("1.3ms")
    for waveform, pixels in ((one, 20), (other, 31)):
        strip = waveform.pixels("ws2812b")
        for number in range(25):
            strip.frame(*[0x102030] * (pixels - (number == 12)))
    captures = [each.wait("1ms").capture(RATE_HZ) for each in (one, other)]
    signals = {str(number): next(iter(each.signals.values())) for number, each in enumerate(captures)}
    capture = as_analyzer(replace(captures[1], signals=signals))
    specs = "ws2812b:data=D0:chain=20", "ws2812b:data=D1:chain=31"
    outcome = watch(capture, *specs, sizes=sizes()).outcome()
    assert essentials(outcome) == essentials(checked(capture, *specs))
    assert [each.device for each in outcome.findings if each.rule == "frame-length"] == [
        "ws2812b",
        "ws2812b#2",
    ]


def test_the_pins_and_the_chain_are_inferred_once():
    capture, spec = faulty_capture("tlc5947", None, random.Random(1))
    watcher = watch(capture, "tlc5947:oe=none", sizes=small_windows(random.Random(1), learning_s=0.005))
    given = dict(each.split("=") for each in spec.split(":")[1:])
    found = dict(each.split("=") for each in watcher.tracks[0].spec.split(":")[1:])
    assert all(found[key] == given[key] for key in ("clk", "data", "latch", "chain"))
    assert essentials(watcher.outcome()) == essentials(checked(capture, "tlc5947:oe=none"))


def strip_of(colours):
    waveform = Waveform().wait("1ms")
    strip = waveform.pixels("ws2812b")
    for words in colours:
        strip.frame(*words)
        waveform.wait("600us")
    return waveform


def board_with(tmp_path, text):
    (tmp_path / "ledtrace.toml").write_text(f"version = 1\n{text}\n")
    return load_board(tmp_path / "ledtrace.toml")


STRIP = "ws2812b:data=D0:chain=2"
DIM, BRIGHT = (0x101010, 0x101010), (0x101010, 0xFFFFFF)


@pytest.mark.parametrize(
    ("expectation", "verdict"),
    [
        ('max_current = "5mA"', "fail"),
        ('max_current = "50mA"', "pass"),
        ('max_current = "5mA"\nto = "15ms"', "pass"),
        ('max_current = "5mA"\nfrom = "30ms"', "pass"),
        ('max_total_current = "20mA"', "fail"),
        ('max_supply_current = "20mA"', "fail"),
        ('max_supply_current = "1A"', "pass"),
        ('shortest_flash = "8ms"', "fail"),
        ('shortest_flash = "5ms"', "pass"),
        ('current = "0mA"\nfrom = "2ms"\nposition = 1', "fail"),
        ('margin = "1ns"\nrule = "t0h-max"', "pass"),
        ('margin = "200ns"\nrule = "t0h-max"', "fail"),
    ],
)
def test_expectations_that_hold_at_all_times(tmp_path, expectation, verdict):
    """The bright frames last about 6.7 ms, which is several windows."""
    board = board_with(tmp_path, f"[[expect]]\n{expectation}")
    outcome, expected = assert_same(
        strip_of([DIM] * 18 + [BRIGHT] * 7 + [DIM] * 12), STRIP, sizes=sizes(), board=board
    )
    (result,), (wanted,) = outcome.expectations, expected.expectations
    assert result.verdict == verdict
    assert (result.expected, result.basis) == (wanted.expected, wanted.basis)
    if verdict == "fail":
        assert (result.message, result.time_s) == (wanted.message, wanted.time_s)
    else:
        assert result.actual.split(" at ")[0] == wanted.actual.split(" at ")[0]


def test_other_expectations_are_named_as_not_checked(tmp_path):
    board = board_with(tmp_path, '[[expect]]\nname = "ends dark"\ncurrent = "0mA"')
    outcome = watch(as_analyzer(strip_of([DIM] * 3).capture(RATE_HZ)), STRIP, board=board).outcome()
    (notice,) = (each for each in outcome.findings if each.rule == "not-watched")
    assert '"ends dark" is not checked' in notice.message
    assert not outcome.expectations


def test_waivers_count_over_all_windows(tmp_path):
    board = board_with(
        tmp_path,
        '[[waive]]\nrule = "frame-length"\nreason = "start-up"\nto = "20ms"\n'
        '[[waive]]\nrule = "glitch"\nreason = "never matches"',
    )
    colours = [DIM[:1] if number % 10 == 5 else DIM for number in range(40)]
    outcome, _ = assert_same(strip_of(colours), STRIP, sizes=sizes(), board=board)
    assert [each.matched for each in outcome.waivers] == [2, 0]


@pytest.mark.parametrize("kind", ["faulty frames", "noise", "PWM with no frames"])
def test_the_buffer_does_not_grow_with_the_stream(kind):
    if kind == "faulty frames":
        spec, capture = STRIP, as_analyzer(strip_of([DIM[:1]] * 150).capture(RATE_HZ))
    else:
        waveform, rng = Waveform().wait("1ms"), random.Random(0)
        waveform.shift("74hc595").frame(0xFF)
        for step in range(7000):
            waveform.set("SRCLK" if kind == "noise" else "OE", step % 2).wait(f"{rng.randint(1, 30)}us")
        spec = "74hc595:clk=D0:data=D1:latch=D2:chain=1" + ":oe=D3" * (kind != "noise")
        capture = as_analyzer(waveform.capture(RATE_HZ))
    edges = []
    watch(
        capture,
        spec,
        sizes=replace(sizes(most_device_edges=1000, lookahead_s=0.005), period_s=0.01),
        on_step=lambda step: edges.append(sum(line.edge_count for line in step.devices[0].lines.values())),
    )
    assert sum(line.edge_count for line in capture.signals.values()) > 7000
    assert max(edges) < 2000


def test_a_known_output_is_checked_while_another_is_still_unknown(tmp_path):
    """The second pixel gets its first word only after the first one was too bright."""
    board = board_with(tmp_path, '[[expect]]\nmax_current = "5mA"')
    capture = as_analyzer(
        strip_of([DIM[:1]] * 10 + [BRIGHT[1:]] + [DIM[:1]] * 20 + [DIM] * 9).capture(RATE_HZ)
    )
    watcher = watch(capture, STRIP, sizes=sizes(patience_s=0.002), board=board)
    (result,), (wanted,) = watcher.outcome().expectations, checked(capture, STRIP, board=board).expectations
    assert (result.verdict, result.message) == ("fail", wanted.message)


def test_a_margin_fails_in_a_window_that_lacks_one_of_its_rules(tmp_path):
    board = board_with(tmp_path, '[[expect]]\nmargin = "1us"\nrule = ["scl-high", "start-setup"]')
    waveform = Waveform().wait("1ms")
    slow, fast = (
        waveform.i2c(I2cTiming(scl_high=high, scl_low=8000, start_setup=9000)) for high in (8000, 4500)
    )
    slow.send("S A0 A 00 A S A1 A 00 N P 1ms")
    for number in range(24):
        write(fast if number == 18 else slow, 0x50, number)
    spec = "i2c_timing:scl=D0:sda=D1:speed=standard"
    outcome, expected = assert_same(waveform, spec, sizes=sizes(), board=board)
    assert outcome.expectations[0].verdict == "fail"
    assert outcome.expectations[0].message == expected.expectations[0].message


def test_state_that_does_not_fit_in_memory_is_reported():
    waveform = Waveform().wait("1ms")
    bus = waveform.i2c()
    write(bus, 0x40, 0x00, 0x01)
    for register in range(0x06, 0x46):
        write(bus, 0x40, register, 0x01)
    capture = as_analyzer(waveform.capture("4MHz"))
    watcher = watch(capture, "pca9685:scl=D0:sda=D1", sizes=sizes(most_device_edges=4000))
    assert "state-lost" in rules(watcher.outcome())


def test_a_bit_rate_that_changes_later_is_a_fault():
    waveform = Waveform().wait("1ms")
    for speed in ("800k", "400k"):
        strip = waveform.pixels(f"ws2811:speed={speed}")
        for _ in range(20):
            strip.frame(*DIM)
            waveform.wait("600us")
    capture = as_analyzer(waveform.capture(RATE_HZ))
    spec = "ws2811:data=D0:chain=2"
    faults_by_window = []
    watch(
        capture,
        spec,
        sizes=sizes(patience_s=0.002),
        on_step=lambda step: faults_by_window.append(step.faults),
    )
    assert checked(capture, spec).verdict == "fail"
    assert faults_by_window[-1]


@pytest.mark.parametrize("is_enabled_later", [False, True])
def test_never_lit_is_about_the_whole_stream(is_enabled_later):
    waveform = Waveform().wait("1ms")
    port = waveform.shift("74hc595")
    waveform.set("OE", 1, at=0)
    for word in [0xFF] * 15 + [0x00] * 25 + [0xFF] * is_enabled_later:
        port.frame(word)
        waveform.wait("1ms")
    waveform.set("OE", 1 - is_enabled_later).wait("1ms")
    outcome, _ = assert_same(waveform, "74hc595:clk=D0:data=D1:latch=D2:oe=D3:chain=1", sizes=sizes())
    assert ("never-lit" in rules(outcome)) != is_enabled_later
