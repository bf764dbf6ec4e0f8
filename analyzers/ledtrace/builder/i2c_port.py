"""Draws I2C traffic from the standard's notation."""

import re
from dataclasses import dataclass, fields
from typing import Self

from ledtrace.builder.lines import Duration, Lines, level_of, picoseconds
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH, LOW

_BYTE = re.compile(r"(?:0x)?([0-9A-Fa-f]{2})")
_BITS = re.compile(r"0b([01xz]+)")


@dataclass(frozen=True)
class I2cTiming:
    """In nanoseconds, or as text with a unit. The defaults meet standard mode, at 96 kHz."""

    scl_low: Duration = 5400
    scl_high: Duration = 5000
    data_hold: Duration = 600  # from SCL's fall to the SDA change; the rest of the low phase is setup
    start_hold: Duration = 5000
    start_setup: Duration = 5400
    stop_setup: Duration = 5000
    bus_free: Duration = 10000

    @classmethod
    def fast(cls, **changes: Duration) -> Self:
        """Fast mode with some margin, at 385 kHz."""
        usual: dict[str, Duration] = {"scl_low": 1600, "scl_high": 1000, "bus_free": 2000}
        return cls(**usual | dict.fromkeys(("start_hold", "start_setup", "stop_setup"), 1000) | changes)


class I2cPort:
    """Set `timing` at any point to change what follows."""

    def __init__(self, lines: Lines, scl: str, sda: str, timing: I2cTiming) -> None:
        self.timing = timing
        self._lines = lines
        self._scl, self._sda = scl, sda
        self._free_since_ps: int | None = lines.now_ps
        self._ps: dict[str, int] = {}
        lines.declare(scl, HIGH)
        lines.declare(sda, HIGH)

    def send(self, notation: str) -> Self:
        """`S`, `Sr`, `P`, `A`, `N`, a byte as `4F`, loose bits as `0b10x`, or a pause as `200us`."""
        self._ps = {
            field.name: picoseconds(getattr(self.timing, field.name)) for field in fields(self.timing)
        }
        for token in notation.split():
            self._token(token)
        return self

    def write(self, address: int, *data: int) -> Self:
        """A whole write to a 7-bit address, with every byte acknowledged."""
        return self.send("S " + " ".join(f"{byte:02X} A" for byte in (address << 1, *data)) + " P")

    def command(self, *data: int) -> Self:
        """A whole transfer as a TM1637 takes it: no address, and each byte LSB first and acknowledged."""
        return self.send("S " + " ".join(f"0b{f'{byte:08b}'[::-1]} A" for byte in data) + " P")

    def _token(self, token: str) -> None:
        if token in ("S", "Sr"):
            self._start()
        elif token == "P":
            self._stop()
        elif token in ("A", "N"):
            self._bits("0" if token == "A" else "1")
        elif bits := _BITS.fullmatch(token):
            self._bits(bits[1])
        elif byte := _BYTE.fullmatch(token):
            self._bits(f"{int(byte[1], 16):08b}")
        elif token[0].isdigit() and token.endswith("s"):
            self._lines.now_ps += picoseconds(token)
        else:
            raise SpecError(
                f"{token!r} is not S, Sr, P, A, N, a byte such as 4F, bits such as 0b101, or a time."
            )

    def _start(self) -> None:
        lines = self._lines
        if self._free_since_ps is None:
            self._clock(HIGH, self._ps["start_setup"])
        else:
            lines.now_ps = max(lines.now_ps, self._free_since_ps + self._ps["bus_free"])
        lines.draw(self._sda, LOW)
        lines.now_ps += self._ps["start_hold"]
        self._free_since_ps = None

    def _stop(self) -> None:
        self._clock(LOW, self._ps["stop_setup"])
        self._lines.draw(self._sda, HIGH)
        self._free_since_ps = self._lines.now_ps

    def _bits(self, bits: str) -> None:
        for bit in bits:
            self._clock(level_of(bit), self._ps["scl_high"])
        self._free_since_ps = None

    def _clock(self, sda: int, high_ps: int) -> None:
        lines = self._lines
        lines.draw(self._scl, LOW)
        lines.draw(self._sda, sda, self._ps["data_hold"])
        lines.draw(self._scl, HIGH, self._ps["scl_low"])
        lines.now_ps += self._ps["scl_low"] + high_ps
