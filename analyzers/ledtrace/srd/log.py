"""What a run has to say besides its output."""

from collections.abc import Callable

from ledtrace.safe_text import printable

from .errors import DecoderError


class Log:
    """The host carries on after a decoder's fault. So do we, and raise the first one at the end."""

    def __init__(self, on_warning: Callable[[str], None]) -> None:
        self._on_warning = on_warning
        self._warned: set[str] = set()
        self._first_fault: tuple[str, BaseException | None] | None = None
        self._fault_count = 0

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._on_warning(printable(message))

    def fault(self, message: Callable[[], str], cause: BaseException | None = None) -> None:
        """`message` is called for the first fault only: finding its line in the source is slow."""
        self._first_fault = self._first_fault or (printable(message()), cause)
        self._fault_count += 1

    def raise_first_fault(self) -> None:
        if self._first_fault:
            message, cause = self._first_fault
            more = f"; the first of {self._fault_count} faults" if self._fault_count > 1 else ""
            raise DecoderError(message + more) from cause
