"""The rows that show how long each current holds."""

from ..chip import Chip
from ..drive import Drive
from .canvas import Canvas
from .current_texts import MOST_CHIPS, chain_texts, chip_texts, drive_texts
from .rows import bar_classes, has_row_per_output

MYPY = False
if MYPY:
    from collections.abc import Sequence

    from .current_texts import Texts

# A running bar is put again only once it has grown by this part, since sigrok-cli prints every one.
_GROWTH = 8


class _Bar:
    def __init__(self, class_id: str) -> None:
        self.class_id = class_id
        self.texts = None  # type: Texts | None
        self.since = self.drawn_to = 0


class Bars:
    """A bar is put when it ends. One that still runs is put again and again, each time longer, since
    libsigrokdecode 0.5.3 never says that the input is over; PulseView paints the longest on top.
    """

    def __init__(self, chip: Chip, canvas: Canvas) -> None:
        self.chip = chip
        self.canvas = canvas
        self._bars = [_Bar(class_id) for class_id in bar_classes(chip)]

    def show(self, tick: int, chips: "Sequence[tuple[str, Sequence[Drive]]]", output: "int | None") -> None:
        """Each chip's name and drives from this tick on. `output` is the only one changed, if known."""
        shown, more = chips[:MOST_CHIPS], len(chips) > MOST_CHIPS
        if not has_row_per_output(self.chip):
            named = [(name, chip_texts(self.chip, tuple(drives))) for name, drives in shown]
            self._set(self._bars[0], tick, chain_texts(named, more))
            return
        for index in range(len(self._bars)) if output is None else (output,):
            named = [(name, drive_texts(drives[index])) for name, drives in shown]
            self._set(self._bars[index], tick, chain_texts(named, more))

    def extend(self, tick: int, is_last: bool = False) -> None:
        for bar in self._bars:
            if is_last or (tick - bar.drawn_to) * _GROWTH >= bar.drawn_to - bar.since:
                self._draw(bar, tick)

    def _set(self, bar: _Bar, tick: int, texts: "Texts") -> None:
        if texts != bar.texts:
            self._draw(bar, tick)
            bar.texts = texts
            bar.since = bar.drawn_to = max(tick, bar.drawn_to)

    def _draw(self, bar: _Bar, tick: int) -> None:
        if bar.texts is not None and tick > bar.drawn_to:
            bar.drawn_to = tick
            self.canvas.write(bar.since, tick, bar.class_id, bar.texts)
