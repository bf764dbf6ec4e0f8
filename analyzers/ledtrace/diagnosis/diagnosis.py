"""One cause, one finding: the first cause that explains a symptom owns it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from ledtrace.buses.device import Device
from ledtrace.capture import Mask, Ticks
from ledtrace.diagnosis.outcome import never_lit, no_margin
from ledtrace.diagnosis.remainder import unexplained
from ledtrace.results.causes import Cause
from ledtrace.results.findings import Finding, Occurrences
from ledtrace.results.spans import EVERYWHERE, NOWHERE
from ledtrace.results.timing import Timing
from ledtrace_core.findings import NOTICE, SEVERITIES, Remark
from ledtrace_core.limits import FAIL, Limit

# These are about the spec or the voltages, so nothing in the traffic can explain them.
_NEVER_EXPLAINED = ("supply", "input-level", "pins", "limit-override", "rext-range")
_ALSO = "This also explains:"


class Diagnosis:
    """`remarks`, `groups` and `judge` give what is left to report. `rows` are the verdicts as measured.

    A cause that a waiver names explains nothing, so that the waiver hides no more than its own rule.
    Only a cause within single frames, such as a glitch, takes its symptoms with it.
    """

    def __init__(self, device: Device, waived: Collection[str] = ()) -> None:
        self.device = device
        self._waived = waived
        self.limits = {limit.rule: limit for limit in device.chip.limits_in_force()}
        self.rows = {rule: device.judge(limit) for rule, limit in self.limits.items()}
        self.remarks = [*device.remarks, *device.chip.override_remarks()]
        self.groups = [group for group in device.occurrences() if len(group.ticks)]
        self.remarks, self.groups = never_lit(device, self.remarks, self.groups)
        self.violated = {rule: row for rule, row in self.rows.items() if row.verdict == FAIL}
        self._skipped = dict.fromkeys(self.rows, NOWHERE)
        self._settled: set[str] = set()  # the rules of the causes so far, which later ones cannot explain
        self._notes: dict[str, str] = {}
        self._raised: dict[str, str] = {}  # severities of timing rules that explain something worse
        self._unreported = self._find_unreported()
        if self.violated or self._unreported.any() or any(self._problems()):
            from ledtrace.diagnosis.suspects import suspects  # a healthy capture starts sooner without it

            for cause in suspects(device, lambda: self.violated, lambda: self.groups):
                self._apply(cause)
        self.groups += unexplained(device, self._unreported)
        self.remarks += no_margin(self.rows.values())

    def judge(
        self,
        limit: Limit,
        keep: Callable[[Ticks], Mask] | None = None,
        tighten: Callable[[Limit], Limit] | None = None,
    ) -> Timing:
        """As the device's, but without the intervals that another finding explains."""
        return self.device.judge(limit, keep, tighten, self._skipped[limit.rule])

    def finding(self, row: Timing) -> Finding | None:
        """For what is left of a timing rule."""
        finding = row.finding()
        if finding is None:
            return None
        message = f"{finding.message} {self._notes.get(row.rule, '')}".rstrip()
        return replace(finding, message=message, severity=self._raised.get(row.rule, finding.severity))

    def _problems(self) -> Iterator[Occurrences | Remark]:
        found: list[Occurrences | Remark] = [*self.remarks, *self.groups]
        return (each for each in found if each.severity != NOTICE)

    def _find_unreported(self) -> Mask:
        """The runs of unexplained traffic in the window that no error or warning lies in."""
        ledger, (first, stop) = self.device.ledger, self.device.axis.tick_range
        unreported = (ledger.runs.ends >= first) & (ledger.runs.starts < stop)
        if any(remark.rule == "no-traffic" for remark in self.remarks):
            return np.zeros(len(unreported), np.bool_)
        for group in self.device.bus_findings if unreported.any() else ():
            if group.severity != NOTICE:
                unreported &= ~ledger.gaps.with_any(np.sort(group.ticks))
        return unreported

    def _apply(self, cause: Cause) -> None:
        is_local = cause.found is not None and cause.frames is not EVERYWHERE
        standing = [each.severity for each in self._problems() if each.rule == cause.rule]
        standing += [self.violated[cause.rule].severity] if cause.rule in self.violated else []
        if cause.found is None and not standing:
            return
        self._settled.add(cause.rule)
        before = dict(vars(self))
        symptoms = self._take_violations(cause) | self._take_findings(cause)
        if (
            cause.found is not None
            and set(symptoms.values()) <= {NOTICE}
            and not self._covers_remainder(cause)
        ):
            vars(self).update(before)
            self._settled.discard(cause.rule)
            return
        self._unreported = self._unreported & ~self._covered(cause)
        if cause.rule in self._waived and not is_local:
            vars(self).update(before)
            symptoms = {}
        self._report(cause, symptoms, standing)

    def _covered(self, cause: Cause) -> Mask:
        runs = self.device.ledger.runs
        spoils_frames = cause.only is None or cause.rule in self.device.frame_faults
        return np.asarray(cause.frames.overlap(runs.starts, runs.ends) & spoils_frames)

    def _covers_remainder(self, cause: Cause) -> bool:
        return bool((self._covered(cause) & self._unreported).any())

    def _may_explain(self, cause: Cause, rule: str) -> bool:
        is_open = rule not in self._settled and rule not in _NEVER_EXPLAINED
        return is_open and (cause.only is None or rule in cause.only)

    def _take_violations(self, cause: Cause) -> dict[str, str]:
        """Returns the severity of each rule that it explains, wholly or in part."""
        taken, self.violated, self.rows, self._skipped = (
            {},
            dict(self.violated),
            dict(self.rows),
            dict(self._skipped),
        )
        for rule, row in list(self.violated.items()) if len(cause.intervals) else ():
            # A glitch is not part of a rule's own violations, even if that rule is a cause itself.
            if not self._may_explain(cause, rule) and not (cause.rule == "glitch" and rule in self._settled):
                continue
            skipped = self._skipped[rule] | cause.intervals
            rest = (
                row if cause.intervals is EVERYWHERE else self.device.judge(self.limits[rule], skip=skipped)
            )
            if rest is row or rest.verdict != FAIL:
                del self.violated[rule]
                self.rows[rule] = replace(self.rows[rule], follows_from=cause.rule)
            elif (rest.violations, rest.severity) != (row.violations, row.severity):
                self.violated[rule] = rest
            else:
                continue
            self._skipped[rule], taken[rule] = skipped, row.severity
        return taken

    def _take_findings(self, cause: Cause) -> dict[str, str]:
        def is_open(each: Occurrences | Remark) -> bool:
            """Where the whole capture is misread, so are the notices about its traffic."""
            is_misread = isinstance(cause.found, Remark) and cause.only is None
            return (each.severity != NOTICE or is_misread) and self._may_explain(cause, each.rule)

        gone = [remark for remark in self.remarks if cause.frames is EVERYWHERE and is_open(remark)]
        self.remarks = [remark for remark in self.remarks if remark not in gone]
        taken, groups = {remark.rule: remark.severity for remark in gone}, []
        for group in self.groups:
            is_owned = cause.frames.contain(group.ticks) & is_open(group)
            if group.ends is not None and cause.frames is not EVERYWHERE:  # unless it outlasts the next frame
                is_owned &= group.ends <= self.device.ledger.next_applied(group.ticks)
            if is_owned.any():
                taken[group.rule] = _worst(group.where(is_owned).severity, taken.get(group.rule, NOTICE))
            if not is_owned.all():
                groups.append(group.where(~is_owned) if is_owned.any() else group)
        self.groups = groups
        return taken

    def _report(self, cause: Cause, symptoms: dict[str, str], standing: list[str]) -> None:
        severity = NOTICE if cause.is_harmless else _worst(NOTICE, *symptoms.values())
        rules = [rule for rule in symptoms if rule != "no-traffic"]
        note = (
            f"{_ALSO} {', '.join(rules)}." if rules and (cause.only or cause.frames is not EVERYWHERE) else ""
        )

        def amended(remark: Remark) -> Remark:
            has_room = remark.message.endswith(".") and _ALSO not in remark.message
            message = f"{remark.message} {note}".rstrip() if has_room else remark.message
            return Remark(remark.rule, _worst(remark.severity, severity), message, remark.kind)

        def amended_group(group: Occurrences) -> Occurrences:
            return replace(group, describe=lambda detail: amended(group.describe(detail)))

        if isinstance(cause.found, Remark):
            self.remarks = [*self.remarks, amended(cause.found)]
        elif cause.found is not None:
            found = cause.found.inside(self.device.axis)
            self.groups = [*self.groups, *[amended_group(found)] * bool(len(found.ticks))]
        elif symptoms and cause.rule in self.violated:
            self._notes.setdefault(cause.rule, note)
            self._raised[cause.rule] = _worst(severity, self._raised.get(cause.rule, NOTICE), *standing)
        elif symptoms:
            is_own = [group.rule == cause.rule and group.severity != NOTICE for group in self.groups]
            self.groups = [
                amended_group(each) if own else each for each, own in zip(self.groups, is_own, strict=True)
            ]
            self.remarks = [amended(each) if each.rule == cause.rule else each for each in self.remarks]


def _worst(*severities: str) -> str:
    return min(severities, key=SEVERITIES.index)
