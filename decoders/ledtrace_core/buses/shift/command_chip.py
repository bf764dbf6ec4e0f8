"""A chip that takes a command byte and then data bytes while it is selected. Both engines use this file."""

from ... import options as option_kinds
from ...chip import Output
from ...findings import ERROR, NOTICE, WARNING, Remark
from ...traffic import APPLIED, BENIGN, CUT, UNEXPLAINED
from ...units import plural
from . import findings as shift_remarks
from .pauses import Pauses
from .register_chip import RegisterChip

MYPY = False
if MYPY:
    from collections.abc import Sequence

    Decoded = tuple[Sequence[int | None], Sequence[Remark]]

BYTE = 8
_MOST_SETUP_CLOCKS = 2  # while the firmware gives the pins their idle levels


class CommandDecoder:
    """Holds what a chip remembers from one transfer to the next, such as its addressing mode."""

    def decode(self, values: "Sequence[int]") -> "Decoded":
        """Returns the register that each byte of a transfer writes, or None, and the transfer's findings."""
        raise NotImplementedError


class CommandChip(RegisterChip):
    """Its `latch` pin is an active-low select. A frame is one transfer, and its word is the command byte."""

    bus_options = (option_kinds.Integer("chain", "1", "Always 1: each chip has its own select line", 1, 1),)
    bits = BYTE
    selects = True
    value_field = Output("value", bits=(0, BYTE - 1))
    most_bytes = 1  # in the longest valid transfer

    def command_decoder(self) -> CommandDecoder:
        raise NotImplementedError

    def is_read(self, command: int) -> bool:
        """Whether the chip sends the bytes that follow this command."""
        return False

    def is_well_formed(self, word: int) -> bool:
        _, findings = self.command_decoder().decode([word])
        return all(finding.severity == NOTICE for finding in findings)

    def word_meaning(self, word: "int | None") -> str:
        """The meaning of a command byte."""
        return ""


class Transfer:
    """The clocks of one stretch in which the chip is selected, and what became of them.

    `writes` has the number of each byte that writes a register, and that register. `is_lost` says that some
    bits are unknown, so that any register may have changed.
    """

    def __init__(self, kind: str, findings: "Sequence[Remark]" = (), is_lost: bool = False) -> None:
        self.kind = kind
        self.findings = findings
        self.is_lost = is_lost
        self.writes = []  # type: list[tuple[int, int]]


def judge_transfer(decoder: CommandDecoder, values: "Sequence[int | None]", clocks: int) -> Transfer:
    """For a transfer whose start and end are both in the capture. `values` are its complete bytes."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return Transfer(UNEXPLAINED, is_lost=True)
    if not clocks:
        return Transfer(UNEXPLAINED, [shift_remarks.EMPTY_LATCH])
    registers, findings = decoder.decode(known) if known else ((), ())
    if clocks % BYTE:  # the bytes have probably slipped, which explains anything else that is wrong
        message = (
            "A transfer has {}, which is not a whole number of bytes, so the chip dropped the last {}. "
            "Look for a lost or extra clock, or for a select line that rises too early."
        )
        text = message.format(plural(clocks, "clock"), plural(clocks % BYTE, "bit"))
        findings = [Remark("frame-length", ERROR, text)]
    is_sound = all(finding.severity == NOTICE for finding in findings)
    transfer = Transfer(APPLIED if is_sound else UNEXPLAINED, findings)
    transfer.writes = [(byte, register) for byte, register in enumerate(registers) if register is not None]
    return transfer


def judge_first(chip: CommandChip, pauses: Pauses, ticks: "Sequence[int]", start: int, end: int) -> Transfer:
    """For a capture that begins with the chip selected. The command may be missing, so nothing is decoded."""
    if not ticks:
        return Transfer(BENIGN)
    if len(ticks) <= _MOST_SETUP_CLOCKS and not pauses.within_frame(ticks[0] - start, end - ticks[0]):
        return Transfer(BENIGN, [shift_remarks.SETUP_CLOCKS])
    if len(ticks) <= BYTE * chip.most_bytes:
        message = "The capture begins with the chip selected, so the first {} cannot be decoded."
        return Transfer(CUT, [Remark("cut-off", NOTICE, message.format(plural(len(ticks), "clock")))])
    message = (
        "The chip is selected for the first {}, which is too many for one transfer. Check the select line."
    )
    return Transfer(
        UNEXPLAINED, [Remark("frame-length", WARNING, message.format(plural(len(ticks), "clock")))]
    )


def judge_last(chip: CommandChip, pauses: Pauses, ticks: "Sequence[int]", start: int, end: int) -> Transfer:
    """For a capture that ends with the chip selected, from the tick `start` on."""
    if not ticks:
        return Transfer(BENIGN)
    # The usual pause between bytes, and not the longest one: that may be where the select pulse was lost.
    gaps = [tick - (ticks[index - 1] if index else start) for index, tick in enumerate(ticks)]
    between_bytes = sorted(gaps[::BYTE])
    longest_pause = max(gaps[:BYTE] + [between_bytes[(len(between_bytes) - 1) // 2]])
    if len(ticks) <= BYTE * chip.most_bytes and pauses.within_frame(end - ticks[-1], longest_pause, True):
        return Transfer(CUT, [shift_remarks.unlatched(chip, len(ticks), 1, is_cut=True)])
    message = (
        "The select line stays low for the last {}, so that transfer never ends, and the chip takes any "
        "further command as data. Look for a loose wire, or for a missing pulse."
    )
    return Transfer(UNEXPLAINED, [Remark("unlatched", WARNING, message.format(plural(len(ticks), "clock")))])
