"""Device specs, in sigrok's grammar: `mbi1009:rext=3.6k:chain=2:clk=D0`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from ledtrace.specs.registry import find_chip, validated
from ledtrace.specs.shell import quoted
from ledtrace_core.chip import Chip
from ledtrace_core.errors import SpecError

# A signal's name may hold colons, so a colon separates only if `key=` follows it.
_SEPARATOR = re.compile(r":(?=\s*[A-Za-z_][\w-]*\s*=)")


def parse_spec(spec: str) -> Chip:
    chip_name, *assignments = _SEPARATOR.split(spec)
    if ":" in chip_name or "=" in chip_name:
        raise SpecError(
            f"{spec!r} is not a valid spec. Write the chip, then :key=value for each pin or option."
        )
    given: dict[str, str] = {}
    for assignment in assignments:
        typed_key, _, value = assignment.partition("=")
        key = typed_key.strip().lower().replace("-", "_")
        if key in given:
            raise SpecError(f"{spec!r} sets {key} twice. Keep one.")
        given[key] = value.strip()
    return find_chip(chip_name)(_with_composed_name(given))


def format_spec(chip_id: str, given: Mapping[str, str]) -> str:
    return ":".join([chip_id, *(f"{key}={value}" for key, value in given.items())])


def chip_flag(chip: Chip, **changes: str) -> str:
    """The `-c` argument for this device with some keys changed, quoted for a shell."""
    return f"-c {quoted(format_spec(chip.id, chip.given | changes))}"


def fresh_device(spec: str | Chip) -> Chip:
    """Make a new device each time, because an analysis adapts it to the capture."""
    return (
        parse_spec(spec) if isinstance(spec, str) else validated(type(spec))(_with_composed_name(spec.given))
    )


def fresh_devices(specs: Iterable[str | Chip]) -> list[Chip]:
    """A device for each spec, each with a name of its own."""
    devices = list(map(fresh_device, specs))
    if not devices:
        raise SpecError("no device is named. Name one, such as -c i2c_timing; `ledtrace info` suggests it.")
    uses: Counter[str] = Counter(device.name for device in devices if "name" in device.given)
    for name, count in uses.items():
        if count > 1:
            raise SpecError(f"{count} devices are named {name!r}. Give each a name of its own.")
    for device in devices:
        if "name" not in device.given:
            uses[device.id] += 1
            device.name = device.id if uses[device.id] == 1 else f"{device.id}#{uses[device.id]}"
    return devices


def _with_composed_name(given: dict[str, str]) -> dict[str, str]:
    """Normalize the name, as the board file does: an accented letter has two Unicode spellings."""
    return given | {"name": unicodedata.normalize("NFC", given["name"])} if "name" in given else given
