"""What the ports share: the named lines that they draw on, a cursor in time, and words as bits."""

from fractions import Fraction

from ledtrace_core.errors import SpecError
from ledtrace_core.levels import FLOATING, HIGH, LOW, UNKNOWN
from ledtrace_core.units import parse_quantity
from ledtrace_core.word_chip import WordChip

# Nanoseconds, or text with a unit.
Duration = float | Fraction | str
# 0, 1, "x" or "z".
Level = int | str

PS_A_SECOND = 10**12
_LEVELS = {"0": LOW, "1": HIGH, "x": UNKNOWN, "z": FLOATING}


def picoseconds(duration: Duration) -> int:
    return round(
        parse_quantity(duration, "s") * PS_A_SECOND if isinstance(duration, str) else duration * 1000
    )


def level_of(level: Level) -> int:
    try:
        return _LEVELS[level.lower() if isinstance(level, str) else str(int(level))]
    except KeyError:
        raise SpecError(f"{level!r} is not a level. Use 0, 1, 'x' or 'z'.") from None


class Lines:
    def __init__(self) -> None:
        self.now_ps = 0
        self.changes: dict[str, list[tuple[int, int]]] = {}

    @property
    def now_ns(self) -> float:
        return self.now_ps / 1000

    def declare(self, name: str, level: int) -> None:
        """Give a new line its level from time 0."""
        if not name or not name.isprintable():
            raise SpecError(f"{name!r} cannot name a signal. Use printable text.")
        self.changes.setdefault(name, [(0, level)])

    def draw(self, name: str, level: int, after_ps: int = 0) -> None:
        self.changes[name].append((self.now_ps + after_ps, level))

    def level_at(self, name: str, time_ps: int) -> int:
        if name not in self.changes:
            raise SpecError(f"the waveform has no line {name!r}; it has {', '.join(self.changes)}.")
        earlier = [change for change in reversed(self.changes[name]) if change[0] <= time_ps]
        return max(earlier, key=lambda change: change[0])[1]


def binary(word: int, chip: WordChip) -> str:
    """The word's bits, the highest first."""
    if not 0 <= word < 1 << chip.bits:
        raise SpecError(f"the word {word:#x} does not fit the {chip.bits} bits of {chip.id}.")
    return f"{word:0{chip.bits}b}"
