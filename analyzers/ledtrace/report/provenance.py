"""Where a result comes from: the file, the settings, and what the models assume."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ledtrace.api import Analysis
from ledtrace.buses.device import Device
from ledtrace.capture import Capture
from ledtrace.capture import facts as capture_facts
from ledtrace.readers import is_capture
from ledtrace.report import ruler
from ledtrace.results.outcome import Outcome, WaiverResult
from ledtrace.specs import chip_facts
from ledtrace_core import __version__
from ledtrace_core.units import format_time, plural

Facts = list[tuple[str, str]]

HASH = "SHA-256"


@dataclass(frozen=True)
class DeviceFacts:
    name: str
    title: str
    facts: Facts
    assumptions: list[str]


def capture_provenance(analysis: Analysis, outcome: Outcome) -> Facts:
    return [(label, value) for label, value in _capture_facts(analysis, outcome) if value]


def _capture_facts(analysis: Analysis, outcome: Outcome) -> Iterator[tuple[str, str]]:
    capture, axis = analysis.capture, analysis.axis
    files = capture_files(capture)
    yield "File", capture.name
    for path in files:
        yield HASH, _sha256(path) + (f"  {path.name}" if len(files) > 1 else "")
    yield HASH, "" if files else "none: the capture was not read from a file"
    yield "Format", capture.format
    first, last = (ruler.place_label(axis, tick) for tick in (capture.start_tick, capture.end_tick))
    edges = plural(sum(signal.edge_count for signal in capture.signals.values()), "edge")
    yield "Time span", f"{first} to {last}" + (f", {edges} on the lines read" if capture.signals else "")
    yield "Resolution", capture_facts.resolution(capture)
    yield "Reported", window_words(axis.from_s, axis.to_s)
    yield "Fails on", outcome.fail_on
    yield "Board file", outcome.board or ""
    yield "Written by", f"ledtrace {__version__}"


def device_provenance(device: Device) -> DeviceFacts:
    chip = device.chip
    given = {key: value for key, value in chip.given.items() if key not in (*device.wiring, "name")}
    defaults = {
        option.key: option.default
        for option in chip.all_options()
        if option.default and option.key not in given
    }
    facts = [
        ("Source", chip.source),
        ("Traffic", device.traffic()),
        ("Wiring", device.describe_wiring()),
        ("Settings", " ".join(f"{key}={value}" for key, value in given.items())),
        ("Defaults", " ".join(f"{key}={value}" for key, value in defaults.items())),
        ("Ratings", " ".join(chip_facts.ratings(type(chip)))),
    ]
    return DeviceFacts(device.name, chip.title, [fact for fact in facts if fact[1]], list(chip.assumptions))


def waiver_scope(waiver: WaiverResult) -> str:
    return ", ".join(
        filter(None, (waiver.device or "every device", window_words(waiver.from_s, waiver.to_s)))
    )


def window_words(from_s: float | Fraction | None, to_s: float | Fraction | None) -> str:
    ends = (("from", from_s), ("up to", to_s))
    return " ".join(f"{word} {format_time(time_s)}" for word, time_s in ends if time_s is not None)


def capture_files(capture: Capture) -> list[Path]:
    """None for a pipe, or for a capture that was built in memory."""
    whole = Path(capture.name)
    try:
        if whole.is_file():
            return [whole]
        if whole.is_dir():
            return [path for path in sorted(whole.iterdir()) if path.is_file() and is_capture(path)]
    except OSError:
        pass  # the names of several files together can be too long for one
    return [Path(name) for name in capture.name.split(", ") if is_capture(name)]


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"cannot be read: {error.strerror}"
