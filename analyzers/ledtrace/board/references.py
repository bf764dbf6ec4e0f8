"""The names by which one entry of a board file refers to another, or to a chip's facts."""

from collections.abc import Collection, Sequence

from ledtrace.board import values
from ledtrace.board.model import Part
from ledtrace.board.section import Section
from ledtrace_core.errors import suggestion


def refuse_unknown(section: Section, key: str, name: str, known: Collection[str], what: str = "") -> None:
    if name not in known:
        listing = f" There are: {', '.join(known)}." if known else " There is none to name."
        raise section.error(key, f"no {what or key} {name!r}.{suggestion(name, known) or listing}")


def named_parts(section: Section, parts: Sequence[Part]) -> Sequence[Part]:
    """Those that the key `device` names. With no parts the devices come from specs, and are not known yet."""
    name = section.get("device", values.label)
    if name is None or not parts:
        return parts
    refuse_unknown(section, "device", name, [part.chip.name for part in parts])
    return [part for part in parts if part.chip.name == name]


def rule_name(value: object) -> str:
    """A rule, also as the spec key that overrides it is spelt."""
    return values.text(value).strip().lower().replace("_", "-")
