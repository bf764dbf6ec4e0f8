"""The average current of a chip whose PWM restarts each time that blanking ends."""

import numpy as np

from ledtrace.buses.shift.cover import LATCH_SHOWS, Cover
from ledtrace.capture.arrays import first_of_run
from ledtrace.results.activity import Activity, Palette
from ledtrace_core.buses.shift.findings import FLICKER_PERIODS
from ledtrace_core.drive import ASSUMED, Drive
from ledtrace_core.timebase import Timebase

_STEPS = 512  # steps in a PWM period. Windows are rounded to these, so that jitter adds few drives


def with_restarts(activity: Activity, cover: Cover, period_s: float, timebase: Timebase) -> Activity:
    """Each period begins with its pulse, so a window that ends within a period has a higher average."""
    shows = cover.choices == LATCH_SHOWS
    changes = first_of_run(shows)
    ticks, periods = cover.ticks[changes], np.diff(cover.ticks[changes]) * float(timebase.tick_s) / period_s
    is_short = shows[changes][:-1] & (periods < FLICKER_PERIODS)
    is_short[:1] = False  # the capture cuts the first window, and the last
    if not is_short.any():
        return activity
    steps = np.append(np.where(is_short, np.ceil(periods * _STEPS), 0), 0).astype(np.int64)
    keys = (
        steps[np.searchsorted(ticks, activity.ticks, "right") - 1, None] * len(activity.palette)
        + activity.choices
    )
    used, choices = np.unique(keys, return_inverse=True)
    pairs = (divmod(key, len(activity.palette)) for key in used.tolist())
    palette = Palette(_in_window(activity.palette[choice], step / _STEPS) for step, choice in pairs)
    return Activity.from_changes(
        activity.ticks, choices.reshape(keys.shape).astype(palette.choice_type), palette
    )


def _in_window(drive: Drive, periods: float) -> Drive:
    if not periods or not drive.mA or not drive.pulse_mA:
        return drive
    duty = drive.mA / drive.pulse_mA
    mA = drive.pulse_mA * (periods // 1 * duty + min(periods % 1, duty)) / periods
    if round(mA, 9) == drive.mA:
        return drive
    return Drive(round(mA, 9), ASSUMED, "blanking restarts the PWM", pulse_mA=drive.pulse_mA)
