"""The decoder class for a chip, and the loop that feeds its engine from the host."""

from fractions import Fraction

from ..buses.observer import ABSENT
from ..chip import Chip
from ..errors import SpecError
from ..timebase import Timebase
from ..validation import validate
from .canvas import Canvas
from .declaration import attributes_of, bus_of, options_of

MYPY = False
if MYPY:
    from collections.abc import Sequence
    from typing import Any  # novermin (only mypy runs this)

# What wait() raises after the last sample, in libsigrokdecode's master and in LogicAnalyzer.
_ENDS_OF_INPUT = (EOFError, Exception)


def decoder_for(chip_class: "type[Chip]") -> type:
    """Build the `Decoder` class that an adapter exports."""
    # Not imported above: outside sigrok the module exists only while the shim runs.
    import sigrokdecode as srd

    validate(chip_class)

    class Decoder(srd.Decoder):  # type: ignore[misc]
        def __init__(self) -> None:
            self.reset()

        def reset(self) -> None:
            """LogicAnalyzer calls this after start(), so the outputs' ids must outlive it."""
            self.samplerate = 0
            self._run = None  # type: _Run | None

        def metadata(self, key: int, value: int) -> None:
            if key == srd.SRD_CONF_SAMPLERATE:
                self.samplerate = value

        def start(self) -> None:
            self.output_ids = self.register(srd.OUTPUT_ANN), self.register(srd.OUTPUT_PYTHON)

        def decode(self) -> None:
            try:
                self._run = _Run(self, chip_class)
                self._run.follow()
            except Exception as error:
                if type(error) not in _ENDS_OF_INPUT:
                    raise
                self.end()

        def end(self) -> None:
            """DSView calls this while decode() still waits, and has the end in `last_samplenum`."""
            run, self._run = self._run, None
            if run is not None:
                run.finish(self.last_samplenum if hasattr(self, "last_samplenum") else self.samplenum)

    for name, value in attributes_of(chip_class).items():
        setattr(Decoder, name, value)
    return Decoder


class _Run:
    """One pass over the host's samples. Ticks count from the first of them, which in DSView need not be 0.

    DSView's wait() refills one tuple, and fails if it is still referenced. So each result is copied at once.
    """

    def __init__(self, host: "Any", chip_class: "type[Chip]") -> None:
        self._host = host
        levels = list(host.wait({"skip": 0}))
        self._first_sample = max(host.samplenum, 0)  # LogicAnalyzer says -1
        self._edges = [{index: "e"} for index, level in enumerate(levels) if level != ABSENT]
        annotations, packets = host.output_ids
        canvas = Canvas(host, annotations, packets, self._first_sample)
        try:
            chip = _configured(chip_class, host.options, levels)
        except SpecError as error:
            canvas.write(0, 0, "error", (str(error), "!"))  # PulseView only logs an exception's text
            raise
        sample_s = Fraction(1, host.samplerate) if host.samplerate else None
        timebase = Timebase(sample_s, sample_s) if sample_s else None
        keys = [pin.key for pin in chip.pins]
        self._inverted = [keys.index(key) for key in chip.inverted if levels[keys.index(key)] != ABSENT]
        self._follower, self._view = bus_of(chip_class).follow(
            chip, timebase, canvas, 0, self._invert(levels)
        )

    def _invert(self, levels: "list[int]") -> "list[int]":
        for index in self._inverted:
            levels[index] ^= 1
        return levels

    def _step_inverted(self, tick: int, levels: "list[int]") -> "Any":
        return self._follower.step(tick, self._invert(levels))

    def follow(self) -> None:
        """Wake on every edge, and whenever a result is due: 0.5.3 does not signal the end of input."""
        host, view, edges, first_sample = self._host, self._view, self._edges, self._first_sample
        wait, step = host.wait, self._step_inverted if self._inverted else self._follower.step
        alarm = {"skip": 0}
        edges_or_alarm = edges + [alarm]
        levels = list(wait(edges))
        view.begin(host.samplenum - first_sample)
        while True:
            tick = host.samplenum - first_sample
            due = step(tick, levels)
            if tick >= view.due:
                view.wake(tick)
            if view.due < due:
                due = view.due
            alarm["skip"] = due - tick if due > tick else 1
            levels = list(wait(edges_or_alarm))

    def finish(self, sample: int) -> None:
        tick = max(sample - self._first_sample, 0)
        self._follower.finish(tick)
        self._view.finish(tick)


def _configured(chip_class: "type[Chip]", options: "dict[str, str]", levels: "Sequence[int]") -> Chip:
    for index, pin in enumerate(chip_class.pins):
        if levels[index] == ABSENT and not pin.optional:
            raise SpecError("{}: no signal for pin {}. Assign it a channel.".format(chip_class.id, pin.key))
    typed = [(option, str(options[option.key]).strip()) for option in options_of(chip_class)]
    return chip_class({option.key: text for option, text in typed if text not in ("", option.default)})
