"""Findings: everything that ledtrace reports about a capture, apart from the timing verdicts."""

ERROR = "error"
WARNING = "warning"
NOTICE = "notice"
SEVERITIES = (ERROR, WARNING, NOTICE)


class Remark:
    """A finding that has no time yet. Repeats of one rule, severity and kind are grouped."""

    __slots__ = ("kind", "message", "rule", "severity")

    def __init__(self, rule: str, severity: str, message: str, kind: str = "") -> None:
        self.rule = rule
        self.severity = severity
        self.message = message
        self.kind = kind
