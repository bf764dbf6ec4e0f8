"""The timing margins that shrank."""

from dataclasses import dataclass

from ledtrace.checks.checked import Checked

# A change below this share of the old interval counts as jitter.
_JITTER = 0.01


@dataclass(frozen=True)
class ShrunkMargin:
    device: str
    rule: str
    old_margin_s: float
    new_margin_s: float
    limit_s: float
    old_verdict: str
    new_verdict: str


def shrunk_margins(old: Checked, new: Checked) -> list[ShrunkMargin]:
    """The margins that shrank by more than the two captures' resolutions can explain."""
    uncertainty_s = sum(float(each.axis.timebase.resolution_s) for each in (old, new) if each.axis.timebase)
    before = {(row.device, row.rule): row for row in old.timing_rows}
    return [
        ShrunkMargin(row.device, row.rule, was.margin_s, row.margin_s, row.limit_s, was.verdict, row.verdict)
        for row in new.timing_rows
        if (was := before.get((row.device, row.rule))) is not None
        and was.margin_s is not None
        and row.margin_s is not None
        and was.margin_s - row.margin_s > max(uncertainty_s * (1 + 1e-9), _JITTER * (was.worst_s or 0))
    ]
