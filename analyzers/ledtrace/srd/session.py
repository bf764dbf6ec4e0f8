"""Stacks of decoders, set up and run on one capture."""

import os
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from ledtrace.capture import Capture, Channel
from ledtrace_core.errors import SpecError

from .declaration import Declaration, declaration_of
from .instance import Instance, Unwind
from .library import Library
from .log import Log
from .records import Listeners
from .settings import settings_for
from .stacks import Layer, Stack, layers_of
from .timeline import samplerate_of, timeline_of
from .wiring import NoSignal, Wire, wires_for

if TYPE_CHECKING:
    from ledtrace.readers import ReadLimits


class Session:
    """Creating it checks every id and option, so that a typo shows before a long file is read."""

    def __init__(self, library: Library, stacks: Sequence[Stack], log: Log) -> None:
        self.listeners: Listeners = {}
        self._library, self._log = library, log
        self._instances: list[Instance] = []
        self._instance_counts: Counter[str] = Counter()
        self._bottoms = [self._build_stack(layers_of(stack)) for stack in stacks]

    @property
    def declarations(self) -> dict[str, Declaration]:
        return {instance.declared.id: instance.declared for instance in self._instances}

    def read(
        self, path: str | os.PathLike[str], samplerate_hz: Fraction | None, limits: "ReadLimits | None"
    ) -> Capture:
        """Read only the signals that the decoders use."""
        from ledtrace.readers import ReadLimits, read_capture

        def select(channels: Sequence[Channel]) -> list[str]:
            wires = [wire for each in self._bottoms for wire in _wires(each, channels, os.fspath(path))]
            return [wire for wire in dict.fromkeys(wires) if isinstance(wire, str)]

        # A VCD keeps its own ticks, as in sigrok-cli. Times in seconds go back on the analyzer's samples,
        # or a decoder would take them for a recording at 1 THz.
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
                    instance.tell_samplerate(samplerate_hz)
            for instance in self._instances:
                instance.start()
            for bottom in self._bottoms:
                bottom.decode_samples()
        except Unwind as unwind:
            raise unwind.error from None
        self._log.raise_first_fault()

    def _check_samplerate(self, capture: Capture) -> None:
        told_hz = samplerate_of(capture)
        if capture.rate_source in ("option", "inferred") and told_hz != int(capture.samplerate_hz or 0):
            self._log.warn(
                f"{capture.name}: decoders count the file's own ticks as samples, so they are told "
                f"{f'{told_hz} Hz' if told_hz else 'no rate'}, not the capture's sample rate."
            )

    def _connect(self, bottom: Instance, capture: Capture) -> None:
        wires = _wires(bottom, capture.channels, capture.name)
        pairs = zip(bottom.declared.channels, wires, strict=True)
        if grounded := [key for key, wire in pairs if wire is NoSignal.GROUNDED]:
            self._log.warn(
                f"{capture.name}: no signal is left for {', '.join(grounded)} of {bottom.declared.id}, "
                "so it sees a low level there. Name the channels that you have."
            )
        if not bottom.settings.channels and _skips_probes(capture, len(wires)):
            self._log.warn(
                f"{capture.name}: {bottom.declared.id} gets the enabled probes in order, whereas sigrok-cli "
                "would count the disabled ones too. Name its channels."
            )
        bottom.connect(timeline_of(capture, wires, self._log.warn))

    def _build_stack(self, layers: list[Layer]) -> Instance:
        bottom = top = self._create(layers[0])
        if "logic" not in bottom.declared.inputs:
            decoder, needed = bottom.declared.id, " or ".join(bottom.declared.inputs)
            raise SpecError(
                f"{decoder} reads {needed} packets, not signals. "
                f"Stack it on a decoder that puts them: DECODER,{decoder}"
            )
        for layer in layers[1:]:
            top.above = self._create(layer)
            self._check_fit(top.declared, top.above.declared)
            top = top.above
        return bottom

    def _check_fit(self, below: Declaration, above: Declaration) -> None:
        if above.inputs == ["logic"]:
            raise SpecError(
                f"{above.id} reads signals, so it cannot stack on {below.id}. Give it its own -P."
            )
        if not set(below.outputs) & set(
            above.inputs
        ):  # not an error: some outputs are named only at run time
            self._log.warn(
                f"{above.id} reads {' or '.join(above.inputs)}, which {below.id} does not declare."
            )

    def _create(self, layer: Layer) -> Instance:
        host = self._library.host
        if isinstance(layer.decoder, str):
            declared = self._library.find(layer.decoder)
        else:
            declared = declaration_of(
                layer.decoder, host, f"{layer.decoder.__module__}.{layer.decoder.__name__}"
            )
        settings = settings_for(declared, layer.settings, self._log.warn)
        self._instance_counts[declared.id] += 1
        name = f"{declared.id}-{self._instance_counts[declared.id]}"
        self._instances.append(Instance(declared, name, settings, host, self.listeners, self._log))
        return self._instances[-1]


def _wires(bottom: Instance, channels: Sequence[Channel], file: str) -> list[Wire]:
    return wires_for(bottom.declared, bottom.settings.channels, channels, file)


def _skips_probes(capture: Capture, count: int) -> bool:
    """Whether a probe is missing among a sigrok session's first `count`; there, a net is a probe's number."""
    nets = [channel.net for channel in capture.channels if not channel.analog][:count]
    return capture.format == "sigrok session" and nets != [str(number + 1) for number in range(len(nets))]
