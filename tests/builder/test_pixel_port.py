import pytest

from ledtrace import PixelTiming, SpecError, Waveform, pixels


def test_each_bit_has_its_high_and_low_and_a_reset_runs_from_fall_to_rise():
    timing = PixelTiming(t0h=300, t0l="0.9us", t1h=700, t1l=400, reset="60us")
    edges = pixels("ws2812b:data=LED", 0x800000, 0, timing=timing).edges_ns("LED")
    assert [edge - edges[0] for edge in edges[:5]] == [0, 700, 1100, 1400, 2300]
    assert edges[48] - edges[47] == 60_000


@pytest.mark.parametrize(
    ("draw", "said"),
    [
        (lambda: pixels("ws2812b", 1 << 24), "does not fit the 24 bits"),
        (lambda: Waveform().pixels("ws2812b").send("01x"), "'x' is not a bit"),
        (lambda: pixels("m1355", 0), r"with shift\(\)"),
        (lambda: Waveform().shift("sk6812"), r"with pixels\(\)"),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw, said):
    with pytest.raises(SpecError, match=said):
        draw()
