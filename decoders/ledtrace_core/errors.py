"""The errors that bad input raises. Each message names the cause and the remedy."""

MYPY = False
if MYPY:
    from collections.abc import Iterable


class LedtraceError(Exception):
    """Bad input or usage; the command line prints the message and exits with 2."""


class CaptureError(LedtraceError):
    """A capture file cannot be read."""


class SpecError(LedtraceError):
    """A device, option, pin or value makes no sense."""


def suggestion(word: str, known: "Iterable[str]") -> str:
    """Return " Did you mean X?" for the closest known word, or nothing."""
    import difflib

    by_lower_case = {name.lower(): name for name in known}
    typed = word.lower()

    def likeness(name: str) -> "tuple[float, int]":
        """Part numbers often tie in difflib's measure; letters in the same place then decide."""
        in_place = sum(typed[index : index + 1] == letter for index, letter in enumerate(name))
        return difflib.SequenceMatcher(None, name, typed).ratio(), in_place

    close = difflib.get_close_matches(typed, sorted(by_lower_case))
    return " Did you mean {}?".format(by_lower_case[max(close, key=likeness)]) if close else ""
