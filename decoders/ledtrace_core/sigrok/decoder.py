"""The decoder class for a chip, and the loop that feeds its engine from the host."""

from fractions import Fraction

from ..buses.observer import ABSENT, NEVER
from ..chip import Chip
from ..errors import SpecError
from ..timebase import Timebase
from .canvas import Canvas
from .declaration import attributes_of, bus_of, options_of
from .view import View

MYPY = False
if MYPY:
    from collections.abc import Sequence
    from typing import Any  # novermin (only mypy runs this)


def decoder_for(chip_class: "type[Chip]") -> type:
    """What an adapter offers as its `Decoder`."""
    # Not imported above: outside sigrok the module exists only while the shim runs.
    import sigrokdecode as srd

    bus = bus_of(chip_class)

    class Decoder(srd.Decoder):  # type: ignore[misc]
        def __init__(self) -> None:
            self.reset()

        def reset(self) -> None:
            self.samplerate = 0

        def metadata(self, key: int, value: int) -> None:
            if key == srd.SRD_CONF_SAMPLERATE:
                self.samplerate = value

        def start(self) -> None:
            self.output_ids = self.register(srd.OUTPUT_ANN), self.register(srd.OUTPUT_PYTHON)

        def decode(self) -> None:
            _decode(self, chip_class, bus, Canvas(self, *self.output_ids))

    for name, value in attributes_of(chip_class).items():
        setattr(Decoder, name, value)
    return Decoder


def _decode(host: "Any", chip_class: "type[Chip]", bus: "Any", canvas: Canvas) -> None:
    levels = host.wait({"skip": 0})
    try:
        chip = _configured(chip_class, host.options, levels)
    except SpecError as error:
        canvas.write(0, 0, "error", (str(error), "!"))  # PulseView keeps an exception's text to its log
        raise
    sample_s = Fraction(1, host.samplerate) if host.samplerate else None
    timebase = Timebase(sample_s, sample_s) if sample_s else None
    follower, view = bus.follow(chip, timebase, canvas, 0, levels)
    _follow(host, follower, view, levels)


def _configured(chip_class: "type[Chip]", options: "dict[str, str]", levels: "Sequence[int]") -> Chip:
    for index, pin in enumerate(chip_class.pins):
        if levels[index] == ABSENT and not pin.optional:
            raise SpecError("{}: no signal for pin {}. Assign it a channel.".format(chip_class.id, pin.key))
    typed = [(option, str(options[option.key]).strip()) for option in options_of(chip_class)]
    return chip_class({option.key: text for option, text in typed if text not in ("", option.default)})


def _follow(host: "Any", follower: "Any", view: View, levels: "Sequence[int]") -> None:
    """Wake on every edge, and whenever a result falls due: on 0.5.3 the input ends unannounced."""
    edges = [{index: "e"} for index, level in enumerate(levels) if level != ABSENT]  # type: list[Any]
    alarm = {"skip": NEVER}
    conditions, wait, step = edges + [alarm], host.wait, follower.step
    try:
        levels = wait(edges)
        view.begin(host.samplenum)
        while True:
            tick = host.samplenum
            due = step(tick, levels)
            if tick >= view.due:
                view.wake(tick)
            if view.due < due:
                due = view.due
            alarm["skip"] = due - tick if due > tick else 1
            levels = wait(conditions)
    except EOFError:
        follower.finish(host.samplenum)
        view.finish(host.samplenum)
