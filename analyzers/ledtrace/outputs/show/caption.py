"""The caption and the notes of a picture of the LEDs."""

import math

import numpy as np

from ledtrace.outputs.layout import TIME_UNITS
from ledtrace.picture.lamps import ASSUMED_CODE, UNKNOWN_CODE, Look
from ledtrace.picture.scene import Film, Scene
from ledtrace_core.units import format_current, format_quantity, plural


def state_words(scene: Scene, look: Look, when: str) -> str:
    """Such as `strip at 20 ms: 24 LEDs, 7 lit, 96 mA in total`."""
    is_drawn = scene.arrangement.is_drawn
    count, bases = int(is_drawn.sum()), look.bases[is_drawn]
    counts = {
        "lit": np.count_nonzero(look.brightness[is_drawn]),
        "assumed": np.count_nonzero(bases == ASSUMED_CODE),
        "unknown": np.count_nonzero(bases == UNKNOWN_CODE),
    }
    parts = [plural(count, "LED")]
    parts += [f"{'all' if n == count > 1 else f'{n:,}'} {word}" for word, n in counts.items() if n]
    if counts["unknown"] < count:
        total = format_current(float(np.nansum(look.mA.reshape(len(is_drawn), -1)[is_drawn])))
        parts.append(f"at least {total}" if counts["unknown"] else f"{total} in total")
    return f"{scene.device.name} at {when}: {', '.join(parts)}"


def film_times(scene: Scene, film: Film) -> list[str]:
    """Format every frame's time with the same decimals, so that the caption does not jump."""
    axis = scene.device.axis
    if axis.timebase is None:
        return [f"sample {tick}" for tick in film.ticks.tolist()]
    times_s = axis.seconds(film.ticks)
    unit, size = next((each for each in TIME_UNITS if np.abs(times_s).max() >= each[1]), TIME_UNITS[0])
    decimals = min(9, max(0, math.ceil(3 - math.log10(float(np.ptp(times_s)) / size or 1))))
    pace = ""
    if film.speed is not None and film.speed != 1:
        factor = float(f"{max(film.speed, 1 / film.speed):.3g}")
        pace = f" ({factor:,.12g} times {'slower' if film.speed < 1 else 'faster'})"
    return [f"{time_s / size:.{decimals}f} {unit}{pace}" for time_s in times_s.tolist()]


def still_notes(scene: Scene, look: Look, tick: int) -> list[str]:
    """Notes for a still picture that is dark, or that hides a blink."""
    activity, axis = scene.device.activity, scene.device.axis
    row = activity.row_at(tick)
    if row >= 0 and activity.palette.has_pattern[activity.choices[row]].any():
        return ["The chip's timer blinks the LEDs. Use --play to see that."]
    if axis.timebase is None or look.brightness.any() or (lit := scene.lit_near(tick)) is None:
        return []
    # Round up, since the LED is still dark just before the change.
    exact_s = axis.timebase.origin_s + lit * axis.timebase.tick_s
    time = format_quantity(math.ceil(exact_s * 10**9) / 10**9, "s", 15).replace(" ", "").replace("µ", "u")
    return [f"To see the LEDs lit, use --at={time} or --play."]
