"""The report as Markdown, short enough for an issue tracker."""

from markupsafe import Markup

from ledtrace.api import Analysis
from ledtrace.outputs.check.markdown import _plain as escape
from ledtrace.report.content import Content, Room
from ledtrace.report.rules import Rule
from ledtrace.report.sketch import sketch
from ledtrace.report.templating import environment
from ledtrace.results.outcome import Outcome

_ROOM = Room(entries=30, message_characters=10_000, chips=16, states=48)


def markdown_report(analysis: Analysis, outcome: Outcome) -> str:
    template = environment(autoescape=False, finalize=_shown).get_template("report.md")
    return template.render(report=Content(analysis, outcome, _ROOM), sketch=_sketch)


def _sketch(rule: Rule) -> Markup:
    figure = rule.drawings[1]
    assert figure is not None
    return Markup(sketch(rule.device, figure))


def _shown(value: object) -> object:
    return escape(value) if isinstance(value, str) and not isinstance(value, Markup) else value
