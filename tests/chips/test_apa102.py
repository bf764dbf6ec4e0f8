"""The APA102, by its datasheet and by what was measured on real parts."""

import pytest

import ledtrace
from chips import bench
from chips.bench import analyze, at, finding, near, wire
from ledtrace import srd

START, RED, GREEN, WHITE = "00000000", "FF0000FF", "FF00FF00", "FFFFFFFF"
CODES = "apa102:iref=256mA"  # with this, a current in mA is its code


def severities(analysis):
    """Without the notice about the SK9822, which most end frames get. test_sk9822.py covers it."""
    return {rule: each for rule, each in bench.severities(analysis).items() if rule != "late-on-lookalike"}


def bits(hex_bytes):
    return "".join(f"{byte:08b}" for byte in bytes.fromhex(hex_bytes))


def bursts(*bit_strings):
    waveform, port = wire()
    for burst in bit_strings:
        port.clock(burst)
        waveform.wait("1ms")
    return waveform


def run(*hex_bursts, spec=CODES):
    return analyze(bursts(*map(bits, hex_bursts)), spec)


def test_example_full_red():
    analysis = run("00 00 00 00  FF 00 00 FF  00", spec="apa102")
    assert (at(analysis), at(analysis, column="output")) == (near(24.40, 0, 0, within=0.005), ["R", "G", "B"])
    assert [at(analysis, column=name)[0] * 256 / 255 for name in ("min_mA", "max_mA")] == near(
        22.5, 26.5, within=0.02
    )
    assert (at(analysis, 0), severities(analysis), analysis.verdict) == ([None] * 3, {}, "pass")


def test_example_brightness():
    analysis = run(START + "EF 03 02 01", spec="apa102")
    assert at(analysis) == near(0.046, 0.093, 0.139, within=0.0005)
    assert at(analysis, column="pulse_mA") == [24.5] * 3


def test_a_dark_output_says_which_field_is_0():
    assert at(run(START + "E0 00 00 80"), column="note") == ["brightness 0", "code 0", "code 0"]


def test_another_order():
    assert at(run(START + "FF 01 02 03", spec=CODES + ":order=grb")) == [2, 1, 3]


def test_a_word_begins_at_any_bit_and_is_read_without_its_fixed_bits():
    analysis = analyze(bursts("0" * 37 + "100" + bits(RED)[3:] + "000" + bits(GREEN) + "0"), CODES)
    assert (at(analysis), severities(analysis)) == ([255, 0, 0, 0, 255, 0], {"frame-length": "warning"})
    assert "This also explains: fixed-bits" in finding(analysis, "frame-length").message


def test_31_zeros_start_nothing():
    found = finding(analyze(bursts("1" + "0" * 31 + bits(RED + START)), "apa102"), "no-traffic")
    assert "no start frame of 32 zeros" in found.message


def test_each_pixel_changes_when_its_word_has_reached_it_whatever_the_pauses():
    wire_bits = bits(START + RED * 4 + "00")
    waveform = bursts(wire_bits[:50], wire_bits[50:])
    rises = waveform.edges_ns("CLK", 1)
    currents = analyze(waveform, CODES).currents
    reds = currents[(currents.output == "R") & (currents.mA > 0)]
    assert list(reds.time_s * 1e9) == near(*(rises[clock - 1] for clock in (64, 96 + 1, 128 + 1, 160 + 2)))


def test_example_100_pixels_and_32_clocks():
    first, second = (START + word * 100 + WHITE for word in (RED, GREEN))
    analysis = run(first, second)
    assert "100 chips need 50, so position 99 will change" in finding(analysis, "end-clocks").message
    assert (severities(analysis), at(analysis)[-6:]) == ({"end-clocks": "warning"}, [0, 255, 0, 255, 0, 0])
    assert list(analysis.frames.words) == [[0xFF0000FF] * 100, [0xFF00FF00] * 100]


@pytest.mark.parametrize("end", [START, WHITE])
@pytest.mark.parametrize(("pixels", "found"), [(65, {}), (66, {"end-clocks": "warning"})])
def test_32_end_bits_fall_short_from_66_pixels_on(pixels, found, end):
    assert severities(run(*[START + RED * pixels + end] * 2)) == found


def test_end_clocks_that_the_capture_cuts_off_are_a_notice():
    waveform, port = wire()
    port.clock(bits(START + RED * 4))
    assert severities(analyze(waveform, "apa102:chain=4")) == {"end-clocks": "notice"}


@pytest.mark.parametrize("end", [WHITE, "FF", "00", START, "FF000000"])
def test_no_end_frame_is_too_long(end):
    analysis = run(*[START + RED + WHITE + end] * 2, spec=CODES + ":chain=2")
    assert (at(analysis), severities(analysis)) == ([255, 0, 0, 255, 255, 255], {})


@pytest.mark.parametrize("end", [WHITE, "FF", "00", START])
def test_a_last_white_pixel_is_told_from_the_end_frame(end):
    assert len(run(*[START + RED + WHITE + end] * 2).frames.words[0]) == 2


@pytest.mark.parametrize("pixels", [1, 31, 32, 70])
@pytest.mark.parametrize("colour", [RED, "FF000000"])
def test_an_end_frame_of_dark_words_as_fastled_sends_it(pixels, colour):
    analysis = run(START + colour * pixels + "FF000000" * (pixels // 32 + 1))
    assert (len(analysis.frames.words[0]), severities(analysis)) == (pixels, {})


def test_the_decoder_shows_the_first_frame_in_its_place_though_it_has_yet_to_infer_the_chain(tmp_path):
    waveform = bursts(*[bits(START + RED * 2 + START)] * 2)
    waveform.save(tmp_path / "strip.sr", "10MHz")
    found = srd.run(tmp_path / "strip.sr", "apa102:clk=CLK:data=DATA").annotations
    lit = min(each.start for each in found if each.kind == "r" and "24.4" in each.texts[0])
    assert lit * 100 == waveform.edges_ns("CLK", 1)[63]


def test_an_end_frame_of_ones_lights_one_further_pixel():
    assert at(run(START + RED + WHITE + "FF", spec=CODES + ":chain=2"))[3:] == [255] * 3


def test_frames_for_too_few_and_too_many_pixels():
    short = run(START + RED * 2 + START, START + GREEN + START, spec=CODES + ":chain=2")
    assert (at(short), severities(short)) == ([0, 255, 0, 255, 0, 0], {"frame-length": "error"})
    assert severities(run(START + RED * 2 + START, spec="apa102:chain=1")) == {"frame-length": "warning"}


def test_an_unknown_bit_spoils_the_strip_until_the_next_start_frame():
    frame = bits(START + RED * 2 + "00")
    assert at(analyze(bursts(frame, "x"), CODES + ":chain=2")) == [None] * 6
    assert at(analyze(bursts(frame, "x", frame), CODES + ":chain=2")) == [255, 0, 0] * 2


def test_a_long_strip_costs_one_row_of_currents_a_frame_and_the_builder_ends_it_well():
    analysis = analyze(ledtrace.shift("apa102", [0xFF0000FF] * 80, [0xFF00FF00] * 80), "apa102")
    assert (len(analysis.devices[0].activity.ticks), severities(analysis)) == (3, {})
