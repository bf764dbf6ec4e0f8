"""What every decoder shows, whatever its bus: timing verdicts, findings, and the currents' bars."""

from fractions import Fraction

from ..buses.observer import NEVER, Doubts, Observer
from ..chip import Chip
from ..findings import NOTICE, SEVERITIES, Remark
from ..limits import Limit
from ..timebase import Timebase
from ..traffic import APPLIED, CLASSES, MALFORMED, OTHER, UNEXPLAINED
from .bars import Bars
from .canvas import Canvas
from .timing_labels import TimingLabels

NO_SAMPLE_RATE = Remark("resolution", NOTICE, "Timing is not checked: the capture has no sample rate.")

# Running bars are looked at whenever the capture has grown by this part of its length.
_GROWTH = 64
_MOST_MESSAGES = 3
# Undecided intervals share an annotation until their frame ends, or the lines pause, or it grows this long.
_PAUSE_S, _LONGEST_S = Fraction(1, 500), Fraction(1, 2)


class View(Observer):
    """The host calls `wake` after any step whose tick has reached `due`."""

    def __init__(self, chip: Chip, timebase: "Timebase | None", canvas: Canvas) -> None:
        self.timebase = timebase
        self.canvas = canvas
        self.bars = Bars(chip, canvas)
        self.due = NEVER
        self._bars_due = NEVER
        self._remarks = []  # type: list[tuple[int, int, Remark]]
        self._flush_due = NEVER
        self._classes = {kind: canvas.label(kind, (kind.title(), kind[0].upper())) for kind in CLASSES}
        self._is_malformed = False  # by a finding since the last traffic was classed
        self._labels = TimingLabels(timebase or Timebase(Fraction(1)), canvas)
        self._pause, self._longest = (
            timebase.ticks(s) + 1 if timebase else 0 for s in (_PAUSE_S, _LONGEST_S)
        )
        self.opening = chip.remarks + chip.override_remarks() + ([] if timebase else [NO_SAMPLE_RATE])

    def begin(self, first_edge: int) -> None:
        """Findings about the settings go before the first edge."""
        self._remarks += [(0, first_edge, remark) for remark in self.opening]
        self._bars_due = self.due = first_edge

    def remark(self, start: int, end: int, remark: Remark) -> None:
        self._remarks.append((start, end, remark))
        self._is_malformed |= remark.rule in MALFORMED and remark.severity != NOTICE
        self.due = 0

    def traffic(self, start: int, end: int, kind: str) -> None:
        if self._is_malformed:
            self._is_malformed, kind = False, UNEXPLAINED if kind in (APPLIED, OTHER) else kind
        self.canvas.draw(start, end, self._classes[kind])

    def timing(self, limit: Limit, start: int, end: int, verdict: str) -> None:
        self.canvas.draw(start, end, self._labels.violation(limit, end - start))

    def run(self, limit: Limit, start: int, end: int, count: int) -> None:
        self.canvas.draw(start, end, self._labels.run(limit, end - start, count))

    def undecided(self, doubts: "list[Doubts]") -> None:
        starts, ends, facts = zip(*doubts)
        self.canvas.draw(min(starts), max(ends), self._labels.undecided(facts))

    def gathering(self, tick: int) -> None:
        if self._flush_due == NEVER:
            self._flush_due = tick + self._pause
            self.due = min(self.due, self._flush_due)

    def wake(self, tick: int) -> None:
        if tick >= self._flush_due:
            self._flush_when_idle(tick)
        if self._remarks:
            self._put_remarks()
        if tick >= self._bars_due:
            self.bars.extend(tick)
            self._bars_due = tick + tick // _GROWTH + 1
        self.due = min(self._bars_due, self._flush_due)

    def finish(self, tick: int) -> None:
        if self.gauges:
            self.gauges.flush()
        self.bars.extend(tick, is_last=True)
        self.wake(tick)

    def _flush_when_idle(self, tick: int) -> None:
        """No frame may follow to flush the gauges, and some hosts do not announce the capture's end."""
        span = self.gauges.gathered_span()
        self._flush_due = NEVER if span is None else min(span[1] + self._pause, span[0] + self._longest)
        if tick >= self._flush_due:
            self.gauges.flush()
            self._flush_due = NEVER

    def _put_remarks(self) -> None:
        """Findings that overlap in a row become one annotation, so that none hides another."""
        remarks, self._remarks = sorted(self._remarks, key=lambda placed: placed[0]), []
        for severity in SEVERITIES:
            group = []  # type: list[Remark]
            first = last = 0
            for start, end, remark in remarks:
                if remark.severity != severity:
                    continue
                if group and start > last:
                    self._put_group(first, last, group)
                    group = []
                first, last = (first, max(last, end)) if group else (start, end)
                group.append(remark)
            if group:
                self._put_group(first, last, group)

    def _put_group(self, start: int, end: int, remarks: "list[Remark]") -> None:
        messages = _distinct([remark.message for remark in remarks])
        more = len(messages) - _MOST_MESSAGES
        full = " ".join(messages[:_MOST_MESSAGES]) + (" And {} more.".format(more) if more > 0 else "")
        gist = remarks[0].message.split(". ")[0].rstrip(".")
        rules = ", ".join(_distinct([remark.rule for remark in remarks]))
        self.canvas.write(
            start, end, remarks[0].severity, (rules + ": " + full, rules + ": " + gist, rules, "!")
        )


def _distinct(texts: "list[str]") -> "list[str]":
    first_places = {text: place for place, text in reversed(list(enumerate(texts)))}
    return sorted(first_places, key=first_places.__getitem__)
