"""What every decoder shows, whatever its bus: timing verdicts, findings, and the currents' bars."""

from functools import lru_cache

from ..buses.observer import NEVER, Observer
from ..chip import Chip
from ..findings import NOTICE, SEVERITIES, Remark
from ..limits import FAIL, Limit, deciding_rate_hz
from ..timebase import Timebase
from ..units import format_duration, format_quantity
from .bars import Bars
from .canvas import Canvas

MYPY = False
if MYPY:
    from .canvas import Label

NO_SAMPLE_RATE = Remark("resolution", NOTICE, "Timing is not checked: the capture has no sample rate.")

# Running bars are looked at whenever the capture has grown by this part of its length.
_GROWTH = 64
_MOST_MESSAGES = 3


class View(Observer):
    """The host calls `wake` after any step whose tick has reached `due`."""

    def __init__(self, chip: Chip, timebase: "Timebase | None", canvas: Canvas) -> None:
        self.timebase = timebase
        self.canvas = canvas
        self.bars = Bars(chip, canvas)
        self.due = NEVER
        self._bars_due = NEVER
        self._remarks = []  # type: list[tuple[int, int, Remark]]
        self._timing_label = lru_cache(maxsize=1024)(self._timing_label_for)
        self.opening = chip.remarks + chip.override_remarks() + ([] if timebase else [NO_SAMPLE_RATE])

    def begin(self, first_edge: int) -> None:
        """What is said of the settings goes before the first edge."""
        self._remarks += [(0, first_edge, remark) for remark in self.opening]
        self._bars_due = self.due = first_edge

    def remark(self, start: int, end: int, remark: Remark) -> None:
        self._remarks.append((start, end, remark))
        self.due = 0

    def timing(self, limit: Limit, start: int, end: int, verdict: str) -> None:
        self.canvas.draw(start, end, self._timing_label(limit, end - start, verdict))

    def wake(self, tick: int) -> None:
        if self._remarks:
            self._put_remarks()
        if tick >= self._bars_due:
            self.bars.extend(tick)
            self._bars_due = tick + tick // _GROWTH + 1
        self.due = self._bars_due

    def finish(self, tick: int) -> None:
        self.bars.extend(tick, is_last=True)
        self.wake(tick)

    def _put_remarks(self) -> None:
        """Those that overlap in a row become one annotation, lest one hide the others."""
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

    def _timing_label_for(self, limit: Limit, ticks: int, verdict: str) -> "Label":
        assert self.timebase is not None
        measured_s = ticks * self.timebase.tick_s
        measured, bound = format_duration(measured_s), format_duration(limit.seconds)
        name = "{0.rule} ({0.symbol})".format(limit) if limit.symbol else limit.rule
        facts = "{} against a {}imum of {}".format(measured, limit.bound, bound)
        if verdict == FAIL:
            brief = "{} {} {}".format(measured, "<" if limit.sign > 0 else ">", bound)
            full = "{} violation, {}: {}".format(name, limit.severity, facts)
            return self.canvas.label(limit.rule, (full, limit.rule + " " + brief, brief, measured, "!"))
        full = "{} undecided: {}, give or take {}".format(
            name, facts, format_duration(self.timebase.resolution_s)
        )
        rate_hz = deciding_rate_hz(limit, measured_s)
        if rate_hz is not None:
            full += "; sampling at {} would decide it".format(format_quantity(rate_hz, "Hz"))
        brief = "{} {} ≈ {}".format(limit.rule, measured, bound)
        return self.canvas.label("undecided", (full, brief, limit.rule + "?", "?"))


def _distinct(texts: "list[str]") -> "list[str]":
    first_places = {text: place for place, text in reversed(list(enumerate(texts)))}
    return sorted(first_places, key=first_places.__getitem__)
