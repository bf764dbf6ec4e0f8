"""The Jinja environment that both formats share."""

from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined

from ledtrace_core.units import format_current, plural


def sentence(words: str) -> str:
    return words and f"{words[0].upper()}{words[1:]}."


def environment(autoescape: bool, finalize: Callable[[object], object]) -> Environment:
    """Every value that a template prints passes through `finalize`, so none can be left unescaped."""
    templates = Environment(
        loader=PackageLoader("ledtrace.report"),
        autoescape=autoescape,
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(plural=plural, current=format_current, sentence=sentence)
    return templates
