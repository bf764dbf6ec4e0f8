"""The attributes of a Decoder class, validated as libsigrokdecode does when it loads the decoder."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .errors import DecoderError
from .module import Decoder, Host

OptionValue = str | int | float


@dataclass(frozen=True)
class Option:
    default: OptionValue | None
    values: tuple[OptionValue, ...]


@dataclass(frozen=True)
class Declaration:
    decoder_class: type[Decoder]
    id: str
    longname: str
    inputs: list[str]
    outputs: list[str]
    required_channels: list[str]
    optional_channels: list[str]
    options: dict[str, Option]
    annotations: list[str]
    rows: list[tuple[str, tuple[int, ...]]]
    binary: list[str]
    logic_outputs: list[str]

    @property
    def reads_signals(self) -> bool:
        return "logic" in self.inputs

    @property
    def channels(self) -> list[str]:
        return self.required_channels + self.optional_channels


class _RefusedError(Exception):
    pass


def declaration_of(decoder_class: Any, host: Host, origin: str) -> Declaration:
    """Read a class's attributes. `origin` identifies the decoder in error messages."""
    try:
        _check_basics(decoder_class, host)
        declaration = _read(decoder_class, host)
        if host.is_strict:
            _check_ids(declaration)
    except _RefusedError as reason:
        raise DecoderError(f"{origin}: libsigrokdecode {host.name} refuses this decoder: {reason}.") from None
    return declaration


def _require(holds: bool, reason: str) -> None:
    if not holds:
        raise _RefusedError(reason)


def _check_basics(cls: Any, host: Host) -> None:
    is_decoder = isinstance(cls, type) and issubclass(cls, Decoder)
    _require(is_decoder, "Decoder must be a subclass of sigrokdecode.Decoder")
    version = getattr(cls, "api_version", None)
    _require(isinstance(version, int) and version == 3, f"api_version must be 3, not {version!r}")
    for method in ("reset", "start", "decode"):
        _require(callable(getattr(cls, method, None)), f"it has no {method}() method")
    for name in ("id", "name", "longname", "desc", "license"):
        _require(isinstance(getattr(cls, name, None), str), f"{name} must be a string")
    for name in ("inputs", "outputs", "tags") if host.is_strict else ("inputs", "outputs"):
        value = getattr(cls, name, None)
        _require(isinstance(value, list) and _are_strings(value), f"{name} must be a list of strings")


def _read(cls: Any, host: Host) -> Declaration:
    def entries(name: str, is_valid: Callable[[Any], bool], shape: str) -> tuple[Any, ...]:
        value = getattr(cls, name, ())
        _require(isinstance(value, tuple), f"{name} must be a tuple, not a {type(value).__name__}")
        for entry in value:
            _require(is_valid(entry), f"each of {name} must be {shape}, but {entry!r} is not")
        return tuple(value)

    def channel_ids(name: str) -> list[str]:
        return [entry["id"] for entry in entries(name, _is_channel, "a dict of id, name and desc")]

    def class_ids(name: str) -> list[str]:
        return [entry[0] for entry in entries(name, _is_class, "a tuple of id and description")]

    options = entries("options", _is_option, "a dict of id, default and a tuple of values of its type")
    rows = entries("annotation_rows", _is_row, "a tuple of id, description and a tuple of class numbers")
    return Declaration(
        decoder_class=cls,
        id=cls.id,
        longname=cls.longname,
        inputs=cls.inputs,
        outputs=cls.outputs,
        required_channels=channel_ids("channels"),
        optional_channels=channel_ids("optional_channels"),
        options={entry["id"]: Option(entry.get("default"), entry.get("values", ())) for entry in options},
        annotations=class_ids("annotations"),
        rows=[(row[0], row[2]) for row in rows],
        binary=class_ids("binary"),
        logic_outputs=class_ids("logic_output_channels") if host.has_logic_output else [],
    )


def _are_strings(values: Sequence[Any]) -> bool:
    return all(isinstance(value, str) for value in values)


def _is_channel(entry: Any) -> bool:
    return isinstance(entry, dict) and _are_strings([entry.get(key) for key in ("id", "name", "desc")])


def _is_class(entry: Any) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2 and _are_strings(entry)


def _is_row(entry: Any) -> bool:
    if not (isinstance(entry, tuple) and len(entry) == 3 and _are_strings(entry[:2])):
        return False
    return isinstance(entry[2], tuple) and all(isinstance(number, int) for number in entry[2])


def _is_option(entry: Any) -> bool:
    if not (isinstance(entry, dict) and _are_strings([entry.get("id"), entry.get("desc", "")])):
        return False
    if "default" not in entry:
        return "values" not in entry
    default, values = entry["default"], entry.get("values", ())
    same_type = isinstance(values, tuple) and all(type(value) is type(default) for value in values)
    return isinstance(default, OptionValue) and same_type


def _check_ids(declared: Declaration) -> None:
    cls: Any = declared.decoder_class
    groups = {
        "inputs": declared.inputs,
        "outputs": declared.outputs,
        "tags": cls.tags,
        "channels": declared.channels,
        "options": [option["id"] for option in getattr(cls, "options", ())],
        "annotation classes and rows": declared.annotations + [row for row, _ in declared.rows],
        "binary classes": declared.binary,
    }
    for group, ids in groups.items():
        for name, count in Counter(ids).items():
            _require(count == 1, f"the id {name!r} occurs more than once among its {group}")
    for row, classes in declared.rows:
        known = all(0 <= number < len(declared.annotations) for number in classes)
        _require(known, f"the row {row!r} lists an annotation class that does not exist")
