"""A possible root cause, and the symptoms that it would explain."""

from collections.abc import Collection
from dataclasses import dataclass

from ledtrace.results.findings import Occurrences
from ledtrace.results.spans import EVERYWHERE, Spans
from ledtrace_core.findings import Remark


@dataclass(frozen=True, eq=False)
class Cause:
    """It is reported only if it explains a symptom, and then at the severity of the worst of them.

    `found` is its finding. With none, it is the finding that `rule` already has.
    """

    rule: str
    found: Occurrences | Remark | None = None
    frames: Spans = EVERYWHERE  # where it explains findings and unexplained traffic
    intervals: Spans = EVERYWHERE  # where it explains timing violations
    only: Collection[str] | None = None  # the rules that it can explain, if not all
    is_harmless: bool = False  # it keeps its own severity

    @classmethod
    def of_capture(cls, remark: Remark, only: Collection[str] | None = None) -> "Cause":
        """One that holds for the whole capture."""
        return cls(remark.rule, remark, only=only)
