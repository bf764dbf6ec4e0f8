"""A current is `seen` only if the capture proves it, and a faulty state lasts."""

import random
from dataclasses import replace

import numpy as np
import pytest

import ledtrace
from chips.bench import analyze, at, finding, now_s, severities, sgm31323
from chips.i2c_bench import to_address
from ledtrace import I2cTiming, Waveform, i2c

SEEDS = 40
SGM_RESET = "S 60 A 00 A 07 N P 250us"
READ = "S 60 A {} A Sr 61 A {} N P"


def led1(analysis, time="end"):
    return at(analysis, time)[0], at(analysis, time, "basis")[0]


def test_what_the_chip_reports_overrules_the_model():
    lit = f"{SGM_RESET} [06 BF] [04 01]"
    assert led1(sgm31323(f"{lit} {READ.format('06', 'BF')}")) == (24, "seen")
    assert led1(sgm31323(f"{lit} {READ.format('06', '4F')}")) == (10, "assumed")
    assert led1(sgm31323(f"{lit} {READ.format('06', '4F')} {READ.format('04', '00')}")) == (0, "seen")


def test_an_enable_mode_that_was_never_seen_may_have_put_it_to_sleep():
    waveform = i2c(to_address(0x30, "[00 08] 1ms [06 BF] [04 01] 5ms"))
    assert led1(analyze(waveform, "sgm31323")) == (0, "seen")
    assert led1(ledtrace.analyze(waveform.capture(start="1ms"), "sgm31323")) == (24, "assumed")


@pytest.mark.parametrize(
    ("mode", "cut", "basis"),
    [
        ("00", "S 0b1010", "assumed"),
        ("00", "S A0 A 0b00", "assumed"),
        ("18", "S A0 A 0b00", "seen"),
        ("18", "S 60 A 04 A", "assumed"),
    ],
)
def test_what_follows_a_cut_transfer_is_a_guess(mode, cut, basis):
    analysis = sgm31323(f"[00 {mode}] [06 BF] [04 01] {cut}")
    assert (led1(analysis), led1(analysis, "1s")) == ((24, "seen"), (24, basis))


@pytest.mark.parametrize(("stop_first", "basis"), [("", "assumed"), ("[04 00]", "seen")])
def test_a_blink_may_have_been_running_before_a_cut(stop_first, basis):
    blink = "[00 18] [01 06] [02 80] [05 00] [06 9F] [04 02]"
    waveform = i2c(to_address(0x30, f"{blink} 300ms [06 9F] {stop_first} {blink}"))
    assert led1(ledtrace.analyze(waveform.capture(start="301.9ms"), "sgm31323"))[1] == basis


def with_a_late_bit(before, bit, after):
    """The bit changes 20 ns before its clock, which 10 MHz cannot tell from just after it."""
    waveform = Waveform()
    port = waveform.i2c().send(before)
    port.timing = I2cTiming(data_hold=5380)
    port.send(f"0b{bit}").timing = I2cTiming()
    port.send(after)
    return waveform


def test_a_doubtful_value_leaves_the_other_registers_seen():
    waveform = with_a_late_bit("S 40 A 11 A 0b000", 1, "0b0001 A 11 A 11 A P")
    analysis = analyze(waveform, "m1357", samplerate="10MHz")
    assert at(analysis, column="basis") == ["seen", "assumed", "seen", "seen"]
    assert analysis.devices[0].writes.doubtful.tolist() == [False, True, False, False]
    assert at(analyze(waveform, "m1357"), column="basis") == ["seen"] * 4


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("S 0b0", "0b100000 A 07 A 00 A P"),
        ("S 60 A 0b00000", "0b11 A 00 A P"),
        ("S 60 A 00 A 0b000", "0b1000 A P"),
    ],
    ids=["address", "register number", "command"],
)
def test_any_other_doubtful_byte_puts_them_all_in_doubt(before, after):
    waveform = with_a_late_bit(to_address(0x30, f"[00 18] [06 BF] [04 01] {before}"), 1, after)
    assert led1(analyze(waveform, "sgm31323", samplerate="10MHz")) == (24, "assumed")


def test_an_overrun_lasts_until_it_is_mended():
    waveform = i2c(to_address(0x30, "[01 00] [02 FF] [04 02] 1s [06 20] 1s [02 40] 1s"))
    assert finding(analyze(waveform, "sgm31323"), "overrun").count == 1
    assert finding(analyze(waveform, "sgm31323", from_time=1.5), "overrun").time_s == 1.5
    assert severities(analyze(waveform, "sgm31323", from_time=2.5)) == {}


def test_so_does_a_stuck_line():
    waveform = i2c("S A0 A P 1ms")
    start_s = now_s(waveform)
    waveform.set("SDA", 0).wait("1s").set("SDA", 1).wait("1s")
    assert "stuck-low" in severities(analyze(waveform, "i2c_timing", from_time=start_s + 0.5))
    assert "stuck-low" not in severities(analyze(waveform, "i2c_timing", from_time=start_s + 1.5))


def test_a_stretched_clock_at_the_end_is_not_stuck():
    assert severities(analyze(i2c("S 81 A").set("SCL", 0).wait("50ms"), "i2c_timing")) == {
        "cut-off": "notice"
    }


@pytest.mark.parametrize(
    ("value", "is_command"), [(0x1B, False), (0x1C, False), (5, True), (6, True), (7, True)]
)
def test_the_sgm31323s_resets_are_commands(value, is_command):
    chip = sgm31323("[04 00]").devices[0].chip
    assert (chip.is_command(0, value), chip.is_command(6, value)) == (is_command, False)


# Healthy traffic for the properties: what a chip is sent first, and then one of the rest at a time.


def m1357_traffic(dice):
    return to_address(
        0x20, "[" + " ".join(f"{dice.randrange(256):02X}" for _ in range(dice.randint(1, 4))) + "]"
    )


def sgm31323_traffic(dice):
    write = dice.choice(
        [f"00 {dice.choice(('00', '08', '10', '18'))}", f"04 {dice.choice(('00', '01', '15', '14'))}"]
        + [f"{register:02X} {dice.randrange(1, 192):02X}" for register in (6, 7, 8)]
    )
    return dice.choice(
        [to_address(0x30, f"[{write}]")] * 4
        + [SGM_RESET, to_address(0x30, f"[00 10] [06 9F] [04 01] [{write}]")]
    )


def pca9685_traffic(dice):
    counts = f"{dice.randrange(256):02X} 00 {dice.randrange(256):02X} {dice.randrange(1, 32):02X}"
    return dice.choice(
        [
            to_address(dice.choice((0x40, 0x40, 0x70)), f"[{dice.choice(('06', '0A', 'FA'))} {counts}]"),
            to_address(0x40, f"[06 {counts}]"),
            to_address(0x40, f"[01 {dice.choice(('04', '14', '0C'))}]"),
            to_address(0x40, f"[00 31] [FE {dice.randrange(3, 256):02X}] [00 21] 500us [00 A1]"),
            to_address(0x40, f"[00 21] [01 04] [06 {counts}]"),
        ]
    )


CHIPS = {
    "m1357:address=0x20": ("", m1357_traffic),
    "sgm31323": (SGM_RESET, sgm31323_traffic),
    "pca9685:address=0x40": ("S 00 A 06 A P S 80 A 00 A 21 A P 500us", pca9685_traffic),
}
FOREIGN = ("S A0 A 00 A Sr A1 A 60 A 06 A 80 N P", "S D0 A 40 A FF A P", "700us")


def draw(dice, spec, timings):
    opening, traffic = CHIPS[spec]
    waveform = Waveform().wait(dice.randrange(10_000))
    port = waveform.i2c(timings()).send(opening)
    for _ in range(8):
        port.timing = timings()
        notation = dice.choice(FOREIGN) if dice.random() < 0.2 else traffic(dice)
        port.send(notation.removesuffix(" P") if dice.random() < 0.15 else notation)
    port.send("P")
    return waveform.wait("50us")


def contradictions(exact, partial, offset_ns, slack_ns):
    """The times at which `partial` has a `seen` current that `exact` has at no time within the slack."""
    whole, part = (each.devices[0].activity for each in (exact, partial))
    whole_ns, part_ns = (each.axis.seconds(each.devices[0].activity.ticks) * 1e9 for each in (exact, partial))
    part_ns, end_ns = part_ns + offset_ns, partial.axis.time_s(partial.capture.end_tick) * 1e9 + offset_ns
    found = []
    for time_ns in np.concatenate((part_ns, whole_ns + slack_ns)):
        if part_ns[0] <= time_ns <= end_ns:
            first, last = np.searchsorted(whole_ns, (time_ns - slack_ns, time_ns + slack_ns), "right") - 1
            choices = part.choices[np.searchsorted(part_ns, time_ns, "right") - 1]
            true_mA = whole.palette.mA[whole.choices[max(0, first) : last + 1]]
            is_claimed = ~part.palette.assumed[choices] & ~np.isnan(part.palette.mA[choices])
            if (is_claimed & ~(true_mA == part.palette.mA[choices]).any(axis=0)).any():
                found.append(time_ns)
    return found


def has_seen(analysis):
    activity = analysis.devices[0].activity
    return (~activity.palette.assumed & (activity.palette.mA > 0))[activity.choices].any()


def exact_and_sampled(spec, seed):
    """Edges may share a sample, though every pulse has one."""
    dice, usual = random.Random(seed), I2cTiming(3000, 2000, 1000, 2500, 2500, 2500, 5000)

    def timings():
        tight = dice.choice(("data_hold", "start_hold", "start_setup", "stop_setup"))
        nanoseconds = dice.choice((0, 2990, 2700) if tight == "data_hold" else (60, 300, 900))
        return replace(usual, **{tight: nanoseconds}) if dice.random() < 0.25 else usual

    waveform = draw(dice, spec, timings)
    narrowest_ns = int(min(np.diff(waveform.edges_ns(line)).min() for line in ("SCL", "SDA")))
    sample_ns = dice.randint(narrowest_ns // 4, narrowest_ns)
    spec += ":spike=0s"
    return analyze(waveform, spec), analyze(waveform, spec, samplerate=1e9 / sample_ns), sample_ns


@pytest.mark.parametrize("spec", CHIPS)
def test_a_seen_current_is_that_of_the_exact_waveform(spec):
    proved = 0
    for seed in range(SEEDS):
        exact, sampled, sample_ns = exact_and_sampled(spec, seed)
        assert not contradictions(exact, sampled, 0, 2 * sample_ns), seed
        proved += has_seen(sampled)
    assert proved > SEEDS // 5


@pytest.mark.parametrize("spec", CHIPS)
def test_healthy_traffic_cut_anywhere_stays_healthy(spec):
    proved = 0
    for seed in range(SEEDS // 4):
        dice = random.Random(seed)
        waveform = draw(dice, spec, lambda dice=dice: dice.choice((I2cTiming(), I2cTiming.fast())))
        whole = analyze(waveform, spec)
        assert whole.verdict == "pass"
        for _ in range(4):
            start_ns, end_ns = sorted(dice.sample(range(int(waveform.now_ns)), 2))
            cut = ledtrace.analyze(waveform.capture(None, start_ns, end_ns), spec)
            errors = {each.rule for each in cut.finding_rows if each.severity == "error"}
            assert errors <= {"no-traffic"}, seed
            assert not contradictions(whole, cut, start_ns, 1), seed
            proved += has_seen(cut)
    assert proved
