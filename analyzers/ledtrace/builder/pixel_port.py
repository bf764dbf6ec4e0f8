"""Draws the traffic of one-wire pixels."""

from dataclasses import dataclass
from typing import Self

from ledtrace.builder.lines import Duration, Lines, binary, picoseconds
from ledtrace_core.errors import SpecError
from ledtrace_core.levels import HIGH, LOW
from ledtrace_core.pixel_chip import PixelChip

_WIDE_WINDOW_PS, _SLACK_PS = 1_000_000, 80_000
_USUAL_RESET_PS = 350_000_000


@dataclass(frozen=True)
class PixelTiming:
    """Times are in nanoseconds, or text with a unit. Omitted times are well within the chip's limits."""

    t0h: Duration | None = None
    t0l: Duration | None = None
    t1h: Duration | None = None
    t1l: Duration | None = None
    reset: Duration | None = None  # from a frame's last fall to the next one's first rise


class PixelPort:
    """The line idles low, and begins with a reset. Set `timing` at any point to change what follows."""

    def __init__(self, lines: Lines, chip: PixelChip, timing: PixelTiming) -> None:
        self.timing = timing
        self._lines = lines
        self._chip = chip
        self._name = chip.signal_names.get("data", chip.pins[0].label)
        self._usual_ps = _usual_timing_ps(chip)
        self._last_fall_ps: int | None = None
        lines.declare(self._name, LOW)
        lines.now_ps = max(lines.now_ps, self._usual_ps["reset"])

    def frame(self, *words: int) -> Self:
        """A word for each pixel, as on the wire, then a reset. `words[0]` is for the nearest pixel."""
        return self.send(self.wire_bits(*words)).reset()

    def wire_bits(self, *words: int) -> str:
        """The bits of a frame in the order sent. Cut or change them, and pass them to `send`."""
        return "".join(binary(word, self._chip) for word in words)

    def send(self, bits: str) -> Self:
        """A pulse for each `0` and `1`. Spaces are ignored."""
        shapes = {bit: (self._ps(f"t{bit}h"), self._ps(f"t{bit}l")) for bit in "01"}
        for bit in "".join(bits.split()):
            if bit not in shapes:
                raise SpecError(f"{bit!r} is not a bit. Use 0 or 1.")
            self._pulse(*shapes[bit])
        return self

    def pulse(self, high: Duration, low: Duration) -> Self:
        """One bit of any shape."""
        self._pulse(picoseconds(high), picoseconds(low))
        return self

    def rest(self, low: Duration) -> Self:
        """Extend the low after the last bit to this total length."""
        since_ps = self._lines.now_ps if self._last_fall_ps is None else self._last_fall_ps
        self._lines.now_ps = max(self._lines.now_ps, since_ps + picoseconds(low))
        self._last_fall_ps = None
        return self

    def reset(self) -> Self:
        return self.rest(self._ps("reset") / 1000)

    def _pulse(self, high_ps: int, low_ps: int) -> None:
        lines = self._lines
        lines.draw(self._name, HIGH)
        lines.draw(self._name, LOW, high_ps)
        self._last_fall_ps = lines.now_ps + high_ps
        lines.now_ps += high_ps + low_ps

    def _ps(self, name: str) -> int:
        given: Duration | None = getattr(self.timing, name)
        return self._usual_ps[name] if given is None else picoseconds(given)


def _usual_timing_ps(chip: PixelChip) -> dict[str, int]:
    """The middle of each window. A low that may be very long instead completes the nominal bit period."""
    limit_ps = {limit.rule: picoseconds(limit.seconds * 10**9) for limit in chip.limits_in_force()}
    usual = {"reset": max(_USUAL_RESET_PS, limit_ps["reset"] * 9 // 8)}
    for high, low in (("t0h", "t0l"), ("t1h", "t1l")):
        usual[high] = (limit_ps[f"{high}-min"] + limit_ps[f"{high}-max"]) // 2
        least = max(limit_ps[f"{low}-min"], limit_ps.get("period-min", 0) - usual[high])
        most = limit_ps[f"{low}-max"]
        if "period-max" in limit_ps:
            most = min(most, limit_ps["period-max"] - usual[high])
        nominal = picoseconds(chip.bit_period_s * 10**9) - usual[high]
        usual[low] = (
            (least + most) // 2 if most - least < _WIDE_WINDOW_PS else max(least + _SLACK_PS, nominal)
        )
    return usual
