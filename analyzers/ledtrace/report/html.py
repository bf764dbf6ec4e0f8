"""The report as one HTML file that needs nothing else."""

from importlib.resources import files

from markupsafe import Markup

from ledtrace.api import Analysis
from ledtrace.report.content import Content, Room
from ledtrace.report.figures import Figure, place_figure
from ledtrace.report.led_views import Drawn
from ledtrace.report.templating import environment
from ledtrace.results.outcome import Outcome
from ledtrace.safe_text import printable

_ROOM = Room(entries=200, message_characters=600_000, chips=64, states=96)
_MOST_PLACE_FIGURES = 20
_PLOT_SCRIPTS = ("series.js", "lamps.js", "board.js", "plot.js", "view.js", "device.js")


def html_report(analysis: Analysis, outcome: Outcome) -> str:
    content = Content(analysis, outcome, _ROOM)
    drawn = [Drawn(leds, content.entries, 1 / len(content.leds)) for leds in content.leds]
    template = environment(autoescape=True, finalize=_shown).get_template("report.html")
    return template.render(
        report=content,
        drawn=drawn,
        pictured={number for each in drawn if each.views for number in each.moments},
        place_figures=_place_figures(content),
        styles=[_static("page.css"), _static("figures.css")],
        scripts=list(map(_static, ("page.js", *(_PLOT_SCRIPTS if drawn else ())))),
    )


def _place_figures(content: Content) -> dict[int, Figure]:
    """By the finding's number. A timing rule has a figure of its own."""
    devices = {device.name: device for device in content.analysis.devices}
    placed = [
        (entry.number, devices[entry.device], entry.tick)
        for entry in content.entries
        if entry.tick is not None and entry.device in devices and not entry.is_timing
    ]
    return {number: place_figure(device, tick) for number, device, tick in placed[:_MOST_PLACE_FIGURES]}


def _static(name: str) -> Markup:
    return Markup((files("ledtrace.report") / "static" / name).read_text("utf-8"))


def _shown(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
