import math
import os
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ledtrace.analysis.currents import Currents
from ledtrace.atomic import atomic_file
from ledtrace.capture.axis import END, Time
from ledtrace.cli.console import enable_escapes
from ledtrace.cli.currents import need_currents
from ledtrace.cli.loading import Setup, one_source, warn_of_setup
from ledtrace.cli.options import analysis_options, capture_argument, parsed_by, time_or_end
from ledtrace.cli.terminal import print_lines
from ledtrace.outputs.show.caption import film_times, still_notes
from ledtrace.outputs.show.text import Screen
from ledtrace.picture.lamps import Look
from ledtrace.picture.scene import Film, Scene, film_of
from ledtrace.safe_text import printable
from ledtrace_core.errors import SpecError
from ledtrace_core.units import format_time

_SLOWEST, _FASTEST = 1e-9, 1e9


def _speed(text: str) -> float:
    try:
        speed = float(text.lower().removesuffix("x"))
    except ValueError:
        speed = math.nan
    if not _SLOWEST <= speed <= _FASTEST:
        raise SpecError(f"{text!r} is not a speed such as 1 for real time, or 0.1 for ten times slower.")
    return speed


@click.command("show")
@capture_argument
@analysis_options
@click.option(
    "--at", metavar="TIME", callback=parsed_by(time_or_end), help="The time to draw (default: 'end')."
)
@click.option("--play", is_flag=True, help="Animate the reported time.")
@click.option(
    "--speed", metavar="FACTOR", callback=parsed_by(_speed), help="Animation speed; 1 is real time."
)
@click.option("-o", "--output", metavar="FILE", help="Save a .png of one moment, or a .gif of the animation.")
def command(
    files: tuple[str, ...], at: Time | None, play: bool, speed: float | None, output: str | None, **setup: Any
) -> None:
    """Draw the LEDs in their predicted colours.

    Set layout= in the spec to arrange them: strip, ring, digits, matrix, a grid such as
    16x16-serpentine, or a module such as fc16, tm1637-clock or adafruit-7seg.
    In a pipe, or with NO_COLOR, the picture is in plain characters.
    """
    kind = None if output is None else Path(output).suffix.lower()
    if kind not in (None, ".png", ".gif"):
        raise SpecError(f"{output}: the name must end in .png or .gif.")
    is_film = play or speed is not None or (kind == ".gif" and at is None)
    if is_film and at is not None:
        raise SpecError("--at cannot be used with an animation. Use --from and --to to select a time range.")
    if is_film and kind == ".png":
        raise SpecError(f"{output}: a PNG holds one moment. End the name in .gif for an animation.")
    analysis = Setup(**setup).explore(one_source(files), needs_outputs=True)
    need_currents(analysis)
    warn_of_setup(analysis)
    prediction = analysis.prediction
    if not prediction.devices:
        raise SpecError(f"{analysis.capture.name}: no chip answered, so there is no LED to show.")
    scenes = list(map(Scene, prediction.devices))
    notes = [note for scene in scenes for note in scene.arrangement.notes + scene.lamps.notes]
    if is_film:
        _show_film(scenes, film_of(prediction, speed), list(dict.fromkeys(notes)), output)
    else:
        _show_still(scenes, prediction, at, notes, output)
    if output is not None:
        click.echo(f"Wrote {printable(output)}")


def _show_still(
    scenes: Sequence[Scene], prediction: Currents, at: Time | None, notes: list[str], output: str | None
) -> None:
    if at is None:
        at = _last_moment(prediction)
    tick, time_s = prediction.tick_at(at), prediction.time_s(at)
    when = f"sample {tick}" if time_s is None else format_time(time_s)
    looks: list[Look] = []
    for scene in scenes:
        steadied = scene.steadied(tick)
        looks.append(steadied or scene.at(tick))
        notes += (
            ["The PWM on its enable pin is averaged."] if steadied else still_notes(scene, looks[-1], tick)
        )
    notes = list(dict.fromkeys(notes))
    if output is None:
        print_lines(_screen(scenes, notes).lines(looks, when))
        return
    from ledtrace.outputs.show.image import Sheet

    with atomic_file(output) as file:
        if output.lower().endswith(".png"):
            Sheet(scenes).write_png(file, looks, when)
        else:
            Sheet(scenes).write_gif(file, iter([(looks, when)]), [1])
    print_lines(notes)


def _last_moment(prediction: Currents) -> Time:
    """The end of the reported time, which may begin after the capture ends."""
    from_s, to_s = prediction.axis.from_s, prediction.axis.to_s
    if to_s is not None:
        return to_s
    return from_s if from_s is not None and prediction.tick_at(from_s) > prediction.tick_at(END) else END


def _show_film(scenes: Sequence[Scene], film: Film, notes: list[str], output: str | None) -> None:
    times = film_times(scenes[0], film)
    if output is not None:
        from ledtrace.outputs.show.image import write_film

        with atomic_file(output) as file:
            kept = write_film(file, scenes, lambda at: (film.looks(scenes, at), times[at]), film.seconds)
        if kept < len(times):
            notes.append(
                f"To stay small, the GIF has {kept} of {len(times)} frames. Narrow it with --from and --to."
            )
        print_lines(notes)
    elif _is_terminal():
        _play(_screen(scenes, notes), film, times)
    else:  # a pipe cannot be redrawn, so print each new picture below the last
        screen, before = _screen(scenes, notes), None
        for frame, when in enumerate(times):
            looks = film.looks(scenes, frame)
            state = [(look.colours.tobytes(), look.bases.tobytes()) for look in looks]
            if state != before:
                print_lines([""] * bool(before) + screen.lines(looks, when))
            before = state


def _play(screen: Screen, film: Film, times: Sequence[str]) -> None:
    """Each frame is drawn over the last. Late frames are dropped to keep the speed correct."""
    height, due = 0, time.monotonic()
    click.echo("\x1b[?25l", nl=False, color=True)
    try:
        for frame, when in enumerate(times):
            is_last = frame == len(times) - 1
            due += film.seconds[frame]
            if time.monotonic() > due and not is_last:
                continue
            lines = screen.lines(film.looks(screen.scenes, frame), when)
            text = "".join(f"{line if screen.colour else click.unstyle(line)}\x1b[K\n" for line in lines)
            click.echo(f"\x1b[{height}A" * bool(height) + text + "\x1b[J", nl=False, color=True)
            height = len(lines)
            time.sleep(0 if is_last else max(0, due - time.monotonic()))
    except KeyboardInterrupt:
        pass  # the usual way to stop on a frame
    finally:
        click.echo("\x1b[0m" * screen.colour + "\x1b[?25h", nl=False, color=True)


def _is_terminal() -> bool:
    return enable_escapes()


def _screen(scenes: Sequence[Scene], notes: Sequence[str]) -> Screen:
    has_blocks = (sys.stdout.encoding or "").lower().startswith("utf")
    colour = _is_terminal() and has_blocks and not os.environ.get("NO_COLOR")
    return Screen(scenes, colour, shutil.get_terminal_size(), notes)
