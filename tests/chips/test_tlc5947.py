"""The TLC5947, by the tables and examples of its datasheet."""

import pytest

from chips.bench import analyze, at, finding, frames, near, severities, wire


def bits(hex_bytes):
    return "".join(f"{byte:08b}" for byte in bytes.fromhex(hex_bytes))


EXAMPLE = bits("FF F0" + "00" * 32 + "08 00")
DARK = "0" * 288


def test_example_out23_is_sent_first():
    analysis = analyze(frames(EXAMPLE), "tlc5947:rext=3.3k")
    assert at(analysis) == near(7.45, *[0] * 22, 14.91, within=0.006)
    assert at(analysis, column="pulse_mA") == near(14.91, *[0] * 22, 14.91, within=0.005)
    assert (at(analysis, 0), severities(analysis)) == ([None] * 24, {})


def test_example_the_least_code():
    assert at(analyze(frames(DARK[1:] + "1"), "tlc5947"))[0] == pytest.approx(0.0036, abs=0.00005)


def test_example_the_first_36_bytes_belong_to_the_far_chip():
    analysis = analyze(frames(EXAMPLE + DARK), "tlc5947")
    assert [column for column, mA in enumerate(at(analysis)) if mA] == [24, 47]


def test_the_band_at_1k6():
    analysis = analyze(frames("1" * 288), "tlc5947:rext=1.6k")
    assert [at(analysis, column=name)[0] for name in ("min_mA", "pulse_mA", "max_mA")] == near(
        27.7, 30.75, 33.8, within=0.04
    )


def test_blank_turns_the_outputs_off_and_keeps_the_latch():
    waveform = frames(EXAMPLE).set("BLANK", 1)
    assert set(at(analyze(waveform, "tlc5947"), column="note")) == {"blanked"}
    assert at(analyze(waveform.wait("1us").set("BLANK", 0), "tlc5947"))[23] > 14


@pytest.mark.parametrize(
    ("mA", "severity"), [(30, None), (30.1, "warning"), (38, "warning"), (38.1, "error")]
)
def test_the_rating_bounds_the_pulse_of_the_least_code(mA, severity):
    assert severities(analyze(frames(DARK[1:] + "1"), f"tlc5947:iref={mA}mA")).get("over-current") == severity


@pytest.mark.parametrize(
    ("pause", "blank", "found"), [("1ms", 0, True), ("20ms", 0, False), ("1ms", 1, False)]
)
def test_frequent_latches_with_the_outputs_on(pause, blank, found):
    waveform, port = wire()
    waveform.set("BLANK", blank)
    for _ in range(2):
        port.clock(EXAMPLE).latch()
        waveform.wait(pause)
    analysis = analyze(waveform, "tlc5947")
    assert severities(analysis) == (
        {"latch-flicker": "notice"} if found else {"never-lit": "warning"} if blank else {}
    )
    assert not found or "up to 1.024 ms" in finding(analysis, "latch-flicker").message
