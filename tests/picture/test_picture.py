"""The lamps' colours and places, and which moments a film shows."""

import numpy as np
import pytest

from ledtrace import Waveform, analyze, pixels
from ledtrace.picture.scene import Scene, film_of
from needs import EXAMPLES


def scene_of(waveform, spec):
    [device] = analyze(waveform.capture(), spec).devices
    return Scene(device)


def at_end(scene):
    return scene.at(scene.device.axis.capture.end_tick)


def cells(layout, count):
    places = scene_of(pixels("ws2812b", [0] * count), f"ws2812b:layout={layout}").arrangement.places()
    return list(zip((places.x - 0.5).round(6).tolist(), (places.y - 0.5).round(6).tolist(), strict=True))


def test_colours_follow_the_order_on_the_wire():
    waveform = pixels("ws2812b", (0xFF0000, 0x00FF00, 0x0000FF, 0xFFFFFF, 0))
    red, green, blue = [255, 0, 0], [0, 255, 0], [0, 0, 255]
    assert at_end(scene_of(waveform, "ws2812b")).colours.tolist() == [green, red, blue, [255] * 3, [0] * 3]
    assert at_end(scene_of(waveform, "ws2812b:order=rgb")).colours.tolist()[:2] == [red, green]


def test_white_adds_to_all_three():
    spec = "sk6812:order=grbw"
    white, pink = at_end(scene_of(pixels(spec, (0x000000FF, 0x00FF00FF)), spec)).colours.tolist()
    assert white == [255, 255, 255]
    assert pink[0] == 255 > pink[1] == pink[2] > 128


def test_the_lowest_code_is_visible_and_a_dim_strip_stays_dim():
    lowest, quarter = at_end(scene_of(pixels("ws2812b", (1, 0x40)), "ws2812b")).brightness.tolist()
    assert 80 < lowest < quarter < 200


def test_grids():
    assert cells("3x2", 6) == [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)]
    assert cells("3x2-serpentine", 7) == [(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1), (0, 2)]
    assert cells("matrix", 4) == cells("2x2", 4)


def test_a_ring_runs_clockwise_from_the_top():
    top, right, bottom, left = cells("ring", 24)[::6]
    radius = top[0]
    assert [top, right, bottom, left] == [
        (radius, 0),
        (2 * radius, radius),
        (radius, 2 * radius),
        (0, radius),
    ]


@pytest.mark.parametrize(("layout", "note"), [("digits", "Drawn as a strip"), ("4x4", "has 16 places")])
def test_a_layout_that_does_not_suit_is_remarked_on(layout, note):
    assert note in scene_of(pixels("ws2812b", [0] * 8), f"ws2812b:layout={layout}").arrangement.notes[0]


def test_a_film_gives_every_frame_of_a_burst_its_turn():
    waveform = pixels("ws2812b", [1], [2], [3]).wait("10s")
    film = film_of(analyze(waveform.capture(), "ws2812b").prediction)
    assert film.speed == 1
    assert film.seconds[:4] == pytest.approx([0.04, 0.04, 0.04, 10], abs=0.001)


def test_a_film_of_a_blink_lasts_a_period():
    film = film_of(analyze(EXAMPLES / "sgm31323_android.sr", "sgm31323").prediction)
    assert sum(film.seconds[:-1]) == pytest.approx((0x30 + 2) * 0.128, rel=0.03)


def test_a_fast_pwm_on_the_enable_pin_does_not_flicker():
    waveform = Waveform()
    waveform.shift("74hc595").frame(0xFF)
    for _ in range(3000):
        waveform.set("OE", 0).wait("250us").set("OE", 1).wait("750us")
    prediction = analyze(waveform.capture(), "74hc595:chain=1:oe=OE:iref=8mA").prediction
    scenes, film = [Scene(prediction.devices[0])], film_of(prediction)
    currents = [film.looks(scenes, frame)[0].mA[0] for frame in range(1, len(film.ticks) - 2)]
    assert np.allclose(currents, 2, rtol=0.03)
    assert scenes[0].steadied(prediction.tick_at("1.0005s")).mA[0] == pytest.approx(2)
