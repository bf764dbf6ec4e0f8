"""A board's devices, and the names by which its other entries refer to them and to their facts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.places import Glob
from ledtrace.checks.syntax.section import Section
from ledtrace_core.chip import Chip
from ledtrace_core.errors import suggestion


@dataclass(frozen=True)
class Part:
    """One device. `leds` are by position and output; a position of None stands for every chip."""

    chip: Chip
    leds: Mapping[tuple[int | None, str], str] = field(default_factory=dict)
    captures: Sequence[Glob] = ()
    line: int | None = None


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
