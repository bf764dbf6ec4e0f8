"""One trial: a source, a fault and a way to run ledtrace, and what ledtrace made of them."""

import copy
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np

import ledtrace
from campaign.faults import FAULTS, Fault
from campaign.sources import Source
from campaign.wave import Inapplicable, Wave
from ledtrace import Analysis, Capture, LedtraceError
from ledtrace.buses.detect import suggest
from ledtrace.checks.diff import compare
from ledtrace.specs.grammar import format_spec
from ledtrace_core.findings import NOTICE

SAMPLERATE_HZ = Fraction(24_000_000)
_PLACES_TRIED = 5


@dataclass(frozen=True)
class Way:
    """How the user runs it. Only exact traffic can be sampled."""

    chain: bool
    pins: bool
    sampled: bool

    def __str__(self) -> str:
        return ", ".join(name if is_set else f"no {name}" for name, is_set in vars(self).items())


WAYS = [Way(*flags) for flags in product((True, False), repeat=3)]


@dataclass(frozen=True)
class Trial:
    source: Source
    way: Way
    seed: int
    fault: Fault | None  # None for the healthy traffic
    findings: list[str]  # the rules of the errors and warnings, in order
    message: str  # that of the first
    differs: bool = False  # by `diff`, which is asked only where a fault may leave legal traffic
    is_found: bool = False  # `info` suggests a device on the right lines

    @property
    def is_caught(self) -> bool:
        """Stricter than `--fail-on undecided`, which a coarse capture fails with or without a fault."""
        return bool(self.findings) or self.differs

    @property
    def has_cause(self) -> bool:
        """Whether the fault is one that `check` must name."""
        return (
            self.fault is not None
            and bool(self.fault.causes)
            and (bool(self.findings) or not _may_be_legal(self.fault, self.way))
        )

    @property
    def is_named(self) -> bool:
        return (
            self.fault is not None and 0 < len(self.findings) <= 2 and self.findings[0] in self.fault.causes
        )

    def __str__(self) -> str:
        what = self.fault.name if self.fault else "healthy"
        return f"{self.source.name} ({self.way}, seed {self.seed}): {what}: {self.findings} {self.message}"


def _may_be_legal(fault: Fault, way: Way) -> bool:
    return fault.may_be_legal or (fault.needs_chain and not way.chain)


def trials(source: Source, seed: int, ways_per_fault: int = len(WAYS), only: str = "") -> Iterator[Trial]:
    """The healthy traffic in every way, then each fault in some of them."""
    healthy = source.wave(random.Random(f"{source.name} {seed}"))
    if healthy is None:
        return
    ways = [
        way
        for way in WAYS
        if (healthy.is_exact or not way.sampled) and (way.chain or healthy.chip.bus != "i2c")
    ]
    # A real capture may have too little traffic to find its pins by, which is no fault of the capture.
    runs = {
        way: run
        for way in ways
        if (run := _Run(source, healthy, way, seed)).healthy or source.origin == "drawn"
    }
    yield from (run.trial(None) for run in runs.values())
    for fault in (fault for fault in FAULTS if healthy.chip.bus in fault.buses and only in fault.name):
        rng = random.Random(f"{source.name} {seed} {fault.name}")
        usable = [run for way, run in runs.items() if way.pins or not fault.needs_pins]
        for run in rng.sample(usable, min(ways_per_fault, len(usable))):
            if wave := run.inject(fault, rng):
                yield run.trial(fault, wave)


class _Run:
    def __init__(self, source: Source, wave: Wave, way: Way, seed: int) -> None:
        self.source, self.way, self.seed, chip = source, way, seed, wave.chip
        self.wave = copy.copy(wave)
        self.wave.samplerate_hz = SAMPLERATE_HZ if way.sampled else wave.samplerate_hz
        if way.sampled:
            self.wave.step = math.ceil(1 / SAMPLERATE_HZ / wave.tick_s)
        # The lines have a logic analyzer's names, in any order.
        order = random.Random(f"{source.name} {seed}").sample(list(wave.lines), len(wave.lines))
        self.names = {pin: f"D{number}" for number, pin in enumerate(order)}
        self.required = {pin.key: self.names[pin.key] for pin in chip.pins if not pin.optional}
        given = {key: value for key, value in chip.given.items() if key not in self.names and key != "chain"}
        given |= {pin: name for pin, name in self.names.items() if way.pins or pin not in self.required}
        self.spec = format_spec(
            chip.id, given | ({"chain": str(chip.chain)} if way.chain and chip.chain else {})
        )
        self.healthy, _ = self._analyze(self.wave.capture(self.names))

    def inject(self, fault: Fault, rng: random.Random) -> Wave | None:
        before = self.wave.capture(self.names).signals
        for _ in range(_PLACES_TRIED):
            wave = copy.copy(self.wave)
            wave.lines = dict(wave.lines)
            try:
                fault.inject(wave, rng)
            except Inapplicable:
                continue
            after = wave.capture(self.names).signals
            if any(
                not np.array_equal(getattr(before[name], part), getattr(after[name], part))
                for name in before
                for part in ("ticks", "levels")
            ):
                return wave
        return None

    def trial(self, fault: Fault | None, wave: Wave | None = None) -> Trial:
        capture = (wave or self.wave).capture(self.names)
        analysis, refusal = self._analyze(capture)
        rows = [each for each in analysis.finding_rows if each.severity != NOTICE] if analysis else []
        findings = [each.rule for each in rows] if analysis else ["refused"]
        differs = False
        if fault and _may_be_legal(fault, self.way) and not findings and analysis and self.healthy:
            differs = compare(self.healthy, analysis).verdict == "different"
        lines = set(self.required.values())
        is_found = any(
            each.pins.items() >= self.required.items()
            or (fault is not None and fault.needs_pins and set(each.pins.values()) == lines)
            for each in suggest(capture)
        )
        return Trial(
            self.source,
            self.way,
            self.seed,
            fault,
            findings,
            rows[0].message if rows else refusal,
            differs,
            is_found,
        )

    def _analyze(self, capture: Capture) -> tuple[Analysis | None, str]:
        """With no pins found, the command exits with 2: the fault does not pass, but it is not named."""
        try:
            return ledtrace.analyze(capture, self.spec), ""
        except LedtraceError as error:
            return None, str(error)
