"""What the user asks to run: sigrok-cli's `-P` grammar, or the same as objects."""

import re
from collections.abc import Sequence

from ledtrace_core.errors import SpecError

from .declaration import OptionValue

# A colon that no `key=` follows is part of a value, as in a signal named `bus[7:0]`.
_BEFORE_KEY = re.compile(r":(?=[\w-]+=)")


class Layer:
    """One decoder of a stack, by id or class, with its channels and options: `Layer("i2c", scl="D0")`."""

    def __init__(self, decoder: str | type, /, **settings: OptionValue) -> None:
        self.decoder = decoder
        self.settings = settings


Stack = str | type | Layer | Sequence[str | type | Layer]


def layers_of(stack: Stack) -> list[Layer]:
    """From the bottom up."""
    if isinstance(stack, str):
        return [_parse_layer(part, stack) for part in stack.split(",")]
    if isinstance(stack, type):
        return [Layer(stack)]
    if isinstance(stack, Layer):
        return [stack]
    if not stack:
        raise SpecError("a stack needs at least one decoder.")
    return [layer for part in stack for layer in layers_of(part)]


def _parse_layer(text: str, whole: str) -> Layer:
    decoder_id, _, rest = text.partition(":")
    if not decoder_id:
        raise SpecError(f"{whole!r}: a decoder's id is missing. Write it like i2c:scl=D0:sda=D1,ds1307")
    settings: dict[str, OptionValue] = {}
    for setting in _BEFORE_KEY.split(rest) if rest else ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise SpecError(f"{whole!r}: {setting!r} has no value. Write {decoder_id}:{setting}=VALUE")
        settings[key] = value
    return Layer(decoder_id, **settings)
