"""A decoder's registered outputs, and the form that the host demands of what is put on each."""

from dataclasses import dataclass
from typing import Any

from .declaration import Declaration
from .module import OUTPUT_ANN, OUTPUT_BINARY, OUTPUT_LOGIC, OUTPUT_META, OUTPUT_PYTHON
from .records import Annotation, Binary, Logic, Meta, Packet, Record

RECORD_CLASSES: dict[int, type] = {
    OUTPUT_ANN: Annotation,
    OUTPUT_PYTHON: Packet,
    OUTPUT_BINARY: Binary,
    OUTPUT_META: Meta,
    OUTPUT_LOGIC: Logic,
}


class MalformedError(Exception):
    """The host would log this put and drop it. The message says what was expected."""


@dataclass(frozen=True)
class Output:
    record_class: type
    source: str
    meta: tuple[type[int] | type[float], str, str] | None


def record_of(declared: Declaration, output: Output, start: int, end: int, data: Any) -> Record:
    wanted, decoder, source = output.record_class, declared.id, output.source
    if wanted is Annotation:
        number, texts = _numbered(data, declared.annotations, "annotation class")
        if not isinstance(texts, list):
            raise MalformedError("an annotation's texts must be a list")
        for text in texts:
            if not isinstance(text, str):
                raise MalformedError("an annotation's texts must be strings")
        return Annotation(start, end, decoder, source, declared.annotations[number], tuple(texts))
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


def _some_bytes(payload: Any) -> bytes:
    if not isinstance(payload, bytes) or not payload:
        raise MalformedError("the data must be bytes, and at least one")
    return payload
