"""Plain data: tables, intervals, verdicts, findings, what was sent, and the outputs over time."""
