"""The records that decoders pass to `put()`, and the checks that libsigrokdecode applies to them.

`decoder` is a decoder's id, and `source` its output's name, such as `i2c-1`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .declaration import Declaration
from .module import OUTPUT_ANN, OUTPUT_BINARY, OUTPUT_LOGIC, OUTPUT_META, OUTPUT_PYTHON


class Annotation(NamedTuple):
    start: int
    end: int
    decoder: str
    source: str
    kind: str  # the id of its annotation class
    texts: tuple[str, ...]  # from long to short


class Packet(NamedTuple):
    start: int
    end: int
    decoder: str
    source: str
    data: Any


class Binary(NamedTuple):
    start: int
    end: int
    decoder: str
    source: str
    kind: str  # the id of its binary class
    data: bytes


class Meta(NamedTuple):
    start: int
    end: int
    decoder: str
    source: str
    name: str
    value: int | float


class Logic(NamedTuple):
    start: int
    end: int
    decoder: str
    source: str
    group: int
    data: bytes  # one bit for each logic output channel


Record = Annotation | Packet | Binary | Meta | Logic

# The listener for each record class. As in libsigrokdecode, output that has no listener is not validated.
Listeners = dict[type, Callable[[Any], None]]

RECORD_CLASSES: dict[int, type] = {
    OUTPUT_ANN: Annotation,
    OUTPUT_PYTHON: Packet,
    OUTPUT_BINARY: Binary,
    OUTPUT_META: Meta,
    OUTPUT_LOGIC: Logic,
}


class MalformedError(Exception):
    """libsigrokdecode would log this output and drop it. The message says what was expected."""


@dataclass(frozen=True)
class Registration:
    """The arguments of a decoder's call to `register()`."""

    record_class: type
    source: str
    meta: tuple[type[int] | type[float], str, str] | None


def record_of(declared: Declaration, output: Registration, start: int, end: int, data: Any) -> Record:
    wanted, decoder, source = output.record_class, declared.id, output.source
    if wanted is Annotation:
        number, texts = _numbered(data, declared.annotations, "annotation class")
        return Annotation(start, end, decoder, source, declared.annotations[number], _as_in_c(texts))
    if wanted is Binary:
        number, payload = _numbered(data, declared.binary, "binary class")
        return Binary(start, end, decoder, source, declared.binary[number], _some_bytes(payload))
    if wanted is Logic:
        number, payload = _numbered(data, declared.logic_outputs, "logic group")
        if end <= start:
            raise MalformedError("logic output must end after it starts")
        return Logic(start, end, decoder, source, number, _some_bytes(payload))
    if output.meta:
        value_type, name, _ = output.meta
        if not isinstance(data, value_type):
            raise MalformedError(f"the meta output {name!r} was registered as {value_type.__name__}")
        return Meta(start, end, decoder, source, name, value_type(data))
    return Packet(start, end, decoder, source, data)


def _numbered(data: Any, declared_ids: list[str], what: str) -> tuple[int, Any]:
    if not isinstance(data, list) or len(data) != 2:
        raise MalformedError(f"expected a list of the {what} and its data")
    number, payload = data
    if not isinstance(number, int) or not 0 <= number < len(declared_ids):
        raise MalformedError(f"the decoder declares no {what} {number!r}")
    return number, payload


def _as_in_c(texts: Any) -> tuple[str, ...]:
    """Each text ends at its first NUL."""
    if not isinstance(texts, list):
        raise MalformedError("an annotation's texts must be a list")
    try:
        has_nul = "\0" in "".join(texts)
    except TypeError:
        raise MalformedError("an annotation's texts must be strings") from None
    return tuple([text.partition("\0")[0] for text in texts] if has_nul else texts)


def _some_bytes(payload: Any) -> bytes:
    if not isinstance(payload, bytes) or not payload:
        raise MalformedError("the data must be bytes, and must not be empty")
    return payload
