"""A chip that gets one word in each frame. The word holds a code for each output."""

from . import options as option_kinds
from .chip import Chip, Output
from .drive import UNKNOWN_DRIVE, Drive, coded

MYPY = False
if MYPY:
    from collections.abc import Mapping, Sequence


class WordChip(Chip):
    bus_options = (option_kinds.CHAIN,)  # type: Sequence[option_kinds.Option]
    power_on_word = None  # type: int | None

    def __init__(self, given: "Mapping[str, str] | None" = None) -> None:
        self._drives = {}  # type: dict[int, Drive]
        self._assumed = {}  # type: dict[int, Drive]
        super().__init__(given)
        self.chain = self.settings["chain"]

    def current_mA(self, code: int) -> float:
        """The current of an output that holds this code."""
        raise NotImplementedError

    def pulse_mA(self, code: int) -> float:
        """The height of each pulse, for a chip that dims by PWM."""
        return self.current_mA(code)

    def most_mA(self) -> "float | None":
        return max(map(self.pulse_mA, range(max(output.mask for output in self.outputs) + 1)))

    def drive(self, code: "int | None") -> Drive:
        if code is None:
            return UNKNOWN_DRIVE
        if code not in self._drives:
            self._drives[code] = coded(code, self.current_mA(code), pulse_mA=self.pulse_mA(code))
        return self._drives[code]

    def power_on_drive(self, output: Output) -> Drive:
        if self.power_on_word is None:
            return UNKNOWN_DRIVE
        return self.drive(output.code(self.power_on_word)).assumed()

    def word_drives(self, word: "int | None") -> "Sequence[Drive]":
        return [self.drive(None if word is None else output.code(word)) for output in self.outputs]

    def doubted_drives(self, word: "int | None", doubts: int) -> "tuple[Drive, ...]":
        """Like `word_drives`, but an output is assumed if its code has any bit of the mask `doubts`."""
        drives = tuple(self.word_drives(word))
        if word is None or not doubts or not drives:
            return drives
        return tuple(
            self._assumed_drive(output.code(word)) if output.code(doubts) else drives[index]
            for index, output in enumerate(self.outputs)
        )

    def _assumed_drive(self, code: int) -> Drive:
        if code not in self._assumed:
            self._assumed[code] = self.drive(code).assumed()
        return self._assumed[code]
