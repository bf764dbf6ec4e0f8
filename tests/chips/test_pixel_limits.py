"""Every limit of every edition of the pixels: on it, and just past it."""

import pytest

import ledtrace
from chips.bench import analyze, at, finding, severities, timing
from chips.datasheet_limits import collected
from chips.voltages import as_volts
from ledtrace import PixelTiming, SpecError, Waveform, pixels
from ledtrace.specs.grammar import parse_spec
from ledtrace.specs.registry import built_in_chips

PIXEL = collected("PIXEL")


def scene(spec, rule, ns):
    """One pixel, twice, with one interval of this length."""
    waveform, measure = Waveform(), rule.partition("-")[0]
    port = waveform.pixels(spec).send("0101")
    high = (
        PIXEL[spec][f"t{int('1' in measure)}h-min"].ns + PIXEL[spec][f"t{int('1' in measure)}h-max"].ns
    ) // 2
    shapes = {"t0h": (ns, 850), "t1h": (ns, 600), "period": (high, ns - high), "reset": (high, 850)}
    port.pulse(*shapes.get(measure, (high, ns))).send("0" * (parse_spec(spec).bits - 5))
    port.rest(ns if rule == "reset" else "1ms").frame(0)
    analysis = analyze(waveform, spec + ":chain=1")
    return {row.rule: row for row in analysis.timing_rows}


@pytest.mark.parametrize("spec", PIXEL)
def test_each_limit_holds_on_it_and_breaks_past_it(spec):
    for rule, bound in PIXEL[spec].items():
        past_ns = bound.ns + (1 if bound.side == "max" else -1)
        kept, broken = scene(spec, rule, bound.ns), scene(spec, rule, past_ns)[rule]
        assert kept.keys() == PIXEL[spec].keys()
        assert (kept[rule].verdict, kept[rule].limit_s) == ("pass", bound.ns / 1e9), rule
        if (spec, rule) in (("sk6812:edition=rev01", "t0h-max"), ("sk6812:edition=rev01", "t1h-min")):
            assert broken.verdict == "pass"  # the two windows touch, so that high is the other bit
            continue
        assert (broken.verdict, broken.severity, broken.violations) == ("fail", bound.severity, 1), rule
        assert broken.worst_s == past_ns / 1e9


def test_no_edition_is_left_out():
    declared = {
        (id, each.name) for id, chip in built_in_chips().items() for each in getattr(chip, "editions", ())
    }
    tested = {tuple(spec.split(":edition=")) for spec in PIXEL if ":edition=" in spec} | {("sk6812", "rev07")}
    assert declared == tested


@pytest.mark.parametrize("spec", PIXEL)
def test_the_builder_keeps_each_edition(spec):
    rows = analyze(pixels(spec, 0x5A5A5A, 0xA5A5A5), spec, samplerate="100MHz").timing_rows
    assert {row.verdict for row in rows} == {"pass"}


def test_a_limit_of_the_users_moves_what_is_a_0_and_a_1():
    slow = PixelTiming(t0h=700, t0l=900, t1h=1200, t1l=500)
    spec = "ws2812b:iref=255mA:t0h_max=800ns:t1h_min=1us:t1h_max=1.4us"
    analysis = analyze(pixels("ws2812b", 0x010203, timing=slow), spec)
    assert (at(analysis), analysis.verdict) == ([2, 1, 3], "pass")


def test_the_user_may_add_a_limit_that_the_edition_lacks():
    assert timing(analyze(pixels("sk6812", 1), "sk6812:period_max=1.25us"), "period-max").verdict == "fail"


@pytest.mark.parametrize(
    ("options", "said"), [("t0h_max=700ns", r"above t1h_min \(650 ns\)"), ("reset=1us", "2us or more")]
)
def test_limits_that_leave_no_way_to_read_the_wire_are_refused(options, said):
    with pytest.raises(SpecError, match=said):
        analyze(pixels("ws2812b", 1), f"ws2812b:{options}")


@pytest.mark.parametrize(
    ("spec", "least_V", "most_V"),
    [
        ("ws2812b", 3.5, 5.3),
        ("ws2812b:edition=v5", 3.7, 5.3),
        ("sk6812", 3.5, 5.5),
        ("sk6812:order=grbw", 3.7, 5.5),
        ("sk6812:order=rgbw:edition=rev01", 3.5, 5.5),
        ("ws2811", 4.5, 5.5),
        ("ws2811:edition=v2.1", 3.5, 5.7),
        ("ws2813", 3.5, 5.3),
        ("ws2813:edition=v5", 3.7, 5.3),
        ("ws2814", 3.7, 5.3),
        ("ws2815", 9.5, 13.5),
    ],
)
def test_supply_range(spec, least_V, most_V):
    supplies = (least_V - 0.01, least_V, most_V, most_V + 0.01)
    found = [severities(analyze(pixels(spec, 1), f"{spec}:vdd={vdd:.2f}V")).get("supply") for vdd in supplies]
    assert found == ["warning", None, None, "error"]


@pytest.mark.parametrize(
    ("spec", "vil", "vih"),
    [
        ("ws2812b", 1.5, 3.5),
        ("ws2812b:edition=v5", 0.7, 2.7),
        ("sk6812", 1.5, 3.5),
        ("sk6812:edition=rev01", 1.6, 3.4),
        ("ws2811:edition=v2.1", 1.5, 2.75),
        ("ws2813:edition=v5", 0.7, 3.5),
    ],
)
def test_input_levels_at_5_V(spec, vil, vih):
    swings = ((vil - 0.05, vih + 0.05), (0, vih - 0.05), (vil + 0.05, 5))
    captures = [as_volts(pixels(spec, 0x5A5A5A), *swing) for swing in swings]
    found = [severities(ledtrace.analyze(each, f"{spec}:vdd=5V")).get("input-level") for each in captures]
    assert found == [None, "error", "error"]


@pytest.mark.parametrize(("vdd", "severity"), [("", "warning"), (":vdd=5V", "error")])
def test_3V3_logic_into_a_5_V_part_is_named_and_still_decoded(vdd, severity):
    capture = as_volts(pixels("ws2812b", 0x010203), high_V=3.3, sample_ns=20)
    analysis = ledtrace.analyze(capture, "ws2812b:iref=255mA" + vdd)
    found = finding(analysis, "input-level")
    assert (found.severity, at(analysis)) == (severity, [2, 1, 3])
    assert "3.30 V and never reaches VIH, 3.50 V" in found.message
