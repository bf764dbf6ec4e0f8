"""What ledtrace has to say about a capture, beside the timing verdicts."""

ERROR = "error"
WARNING = "warning"
NOTICE = "notice"
SEVERITIES = (ERROR, WARNING, NOTICE)


class Remark:
    """A finding before it is given a place. Repeats of one rule, severity and kind are grouped."""

    __slots__ = ("kind", "message", "rule", "severity")

    def __init__(self, rule: str, severity: str, message: str, kind: str = "") -> None:
        self.rule = rule
        self.severity = severity
        self.message = message
        self.kind = kind
