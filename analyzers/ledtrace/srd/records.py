"""What decoders put. `decoder` is a decoder's id, and `source` its output's name, such as `i2c-1`."""

from collections.abc import Callable
from typing import Any, NamedTuple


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

# Who wants the records of each class. As in the real host, output that nobody wants is not even checked.
Listeners = dict[type, Callable[[Any], None]]
