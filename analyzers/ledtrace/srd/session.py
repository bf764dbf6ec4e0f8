"""Stacks of decoders, set up and run on one capture."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from ledtrace.capture import Capture, Channel
from ledtrace.readers import ReadLimits, read_capture
from ledtrace_core.errors import SpecError

from .channels import NoSignal, SignalName, signals_for
from .declaration import Declaration, declaration_of
from .errors import Log
from .feed import feed_of, samplerate_of
from .instance import Instance, Unwind
from .library import Library
from .records import Listeners
from .stacks import Layer, Stack, arguments_for, layers_of


class Session:
    """The constructor checks every id and option, so a typo is reported before a long file is read."""

    def __init__(
        self, library: Library, stacks: Sequence[Stack], log: Log, initial_pins: Mapping[str, int]
    ) -> None:
        self.listeners: Listeners = {}
        self._library, self._log = library, log
        self._instances: list[Instance] = []
        self._instance_counts: Counter[str] = Counter()
        self._bottoms = [self._build_stack(layers_of(stack)) for stack in stacks]
        self._initial_pins = initial_pins
        self._check_initial_pins()

    @property
    def declarations(self) -> list[Declaration]:
        return [instance.declared for instance in self._instances]

    def read(
        self, path: str | os.PathLike[str], samplerate_hz: Fraction | None, limits: ReadLimits | None
    ) -> Capture:
        """Read only the signals that the decoders use."""

        def select(channels: Sequence[Channel]) -> list[str]:
            names = [name for each in self._bottoms for name in _signals(each, channels, os.fspath(path))]
            return [name for name in dict.fromkeys(names) if isinstance(name, str)]

        # A VCD keeps its own ticks, as in sigrok-cli. Times in seconds are converted back to the analyzer's
        # samples; otherwise a decoder would see a sample rate of 1 THz.
        is_vcd = path == "-" or ".vcd" in Path(os.fspath(path).lower()).suffixes
        return read_capture(
            path, select, samplerate_hz=samplerate_hz, limits=limits or ReadLimits(), snap=not is_vcd
        )

    def run(self, capture: Capture) -> None:
        for warning in capture.warnings:
            self._log.warn(warning)
        self._check_samplerate(capture)
        for bottom in self._bottoms:
            self._connect(bottom, capture)
        try:
            if samplerate_hz := samplerate_of(capture):
                for instance in self._instances:
                    instance.send_samplerate(samplerate_hz)
            for instance in self._instances:
                instance.start()
            for bottom in self._bottoms:
                bottom.decode_samples()
        except Unwind as unwind:
            raise unwind.error from None
        self._log.raise_first_fault()

    def _check_initial_pins(self) -> None:
        known = list(dict.fromkeys(key for bottom in self._bottoms for key in bottom.declared.channels))
        for key, level in self._initial_pins.items():
            if key not in known:
                raise SpecError(f"initial pin {key!r}: no such channel; there are {', '.join(known)}.")
            if level not in (0, 1):
                raise SpecError(f"initial pin {key}: expected 0 or 1, not {level!r}.")

    def _check_samplerate(self, capture: Capture) -> None:
        decoder_hz = samplerate_of(capture)
        if capture.rate_source in ("option", "inferred") and decoder_hz != int(capture.samplerate_hz or 0):
            self._log.warn(
                f"{capture.name}: decoders count the file's own ticks as samples, so they are told "
                f"{f'{decoder_hz} Hz' if decoder_hz else 'no rate'}, not the capture's sample rate."
            )

    def _connect(self, bottom: Instance, capture: Capture) -> None:
        names = _signals(bottom, capture.channels, capture.name)
        pairs = zip(bottom.declared.channels, names, strict=True)
        if grounded := [key for key, name in pairs if name is NoSignal.GROUNDED]:
            self._log.warn(
                f"{capture.name}: no signal is left for {', '.join(grounded)} of {bottom.declared.id}, "
                "so it sees a low level there. Name the channels that you have."
            )
        if not bottom.arguments.channels and _skips_probes(capture, len(names)):
            self._log.warn(
                f"{capture.name}: {bottom.declared.id} gets the enabled probes in order, whereas sigrok-cli "
                "would count the disabled ones too. Name its channels."
            )
        keys = enumerate(bottom.declared.channels)
        initial = {number: self._initial_pins[key] for number, key in keys if key in self._initial_pins}
        bottom.connect(feed_of(capture, names, initial, self._log.warn))

    def _build_stack(self, layers: list[Layer]) -> Instance:
        bottom = top = self._create(layers[0], stacked=False)
        if not bottom.declared.reads_signals:
            decoder, needed = bottom.declared.id, " or ".join(bottom.declared.inputs)
            raise SpecError(
                f"{decoder} reads {needed} packets, not signals. "
                f"Stack it on a decoder that outputs them: DECODER,{decoder}"
            )
        for layer in layers[1:]:
            top.above = self._create(layer, stacked=True)
            self._check_fit(top.declared, top.above.declared)
            top = top.above
        return bottom

    def _check_fit(self, below: Declaration, above: Declaration) -> None:
        if above.inputs == ["logic"]:
            raise SpecError(
                f"{above.id} reads signals, so it cannot stack on {below.id}. Give it its own -P."
            )
        # Not an error: some outputs are named only at run time.
        if not set(below.outputs) & set(above.inputs):
            self._log.warn(
                f"{above.id} reads {' or '.join(above.inputs)}, which {below.id} does not declare."
            )

    def _create(self, layer: Layer, stacked: bool) -> Instance:
        host = self._library.host
        if isinstance(layer.decoder, str):
            declared = self._library.find(layer.decoder, stacked)
        else:
            declared = declaration_of(
                layer.decoder, host, f"{layer.decoder.__module__}.{layer.decoder.__name__}"
            )
        arguments = arguments_for(declared, layer.given, self._log.warn)
        self._instance_counts[declared.id] += 1
        name = f"{declared.id}-{self._instance_counts[declared.id]}"
        self._instances.append(Instance(declared, name, arguments, host, self.listeners, self._log))
        return self._instances[-1]


def _signals(bottom: Instance, channels: Sequence[Channel], file: str) -> list[SignalName]:
    return signals_for(bottom.declared, bottom.arguments.channels, channels, file)


def _skips_probes(capture: Capture, count: int) -> bool:
    """Return whether one of the first `count` probes of a sigrok session is disabled.

    In that format, a channel's net is its probe number.
    """
    nets = [channel.net for channel in capture.channels if not channel.analog][:count]
    return capture.format == "sigrok session" and nets != [str(number + 1) for number in range(len(nets))]
