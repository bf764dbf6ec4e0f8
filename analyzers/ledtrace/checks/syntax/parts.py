"""A board's devices, and checks of the names that expectations and waivers use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ledtrace.checks.syntax import values
from ledtrace.checks.syntax.places import Glob
from ledtrace.checks.syntax.section import Section
from ledtrace_core.chip import Chip
from ledtrace_core.errors import suggestion


@dataclass(frozen=True)
class Part:
    """One device. `leds` maps a position and an output to a name. Position None means every chip."""

    chip: Chip
    leds: Mapping[tuple[int | None, str], str] = field(default_factory=dict)
    captures: Sequence[Glob] = ()
    line: int | None = None


def refuse_unknown(section: Section, key: str, name: str, known: Collection[str], what: str = "") -> None:
    if name not in known:
        listing = f" There are: {', '.join(known)}." if known else " None is defined."
        raise section.error(key, f"no {what or key} {name!r}.{suggestion(name, known) or listing}")


def named_parts(section: Section, parts: Sequence[Part]) -> Sequence[Part]:
    """The parts that the key `device` selects. There are none yet if the devices come from specs."""
    name = section.get("device", values.label)
    if name is None or not parts:
        return parts
    refuse_unknown(section, "device", name, [part.chip.name for part in parts])
    return [part for part in parts if part.chip.name == name]


def rule_name(value: object) -> str:
    """Parse a rule id. Underscores are accepted, as in the spec key that overrides the rule."""
    return values.text(value).strip().lower().replace("_", "-")
