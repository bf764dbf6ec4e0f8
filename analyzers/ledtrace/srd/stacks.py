"""A stack of decoders, written in the syntax of sigrok-cli's `-P` or as objects."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ledtrace_core.errors import SpecError, suggestion

from .declaration import Declaration, Option, OptionValue

# A colon that no `key=` follows is part of a value, as in a signal named `bus[7:0]`.
_BEFORE_KEY = re.compile(r":(?=[\w-]+=)")
# sigrok-cli reads integers as C does, so a leading 0 means octal.
_INTEGER = re.compile(r"\s*[-+]?(?:(?P<hex>0[xX][0-9a-fA-F]+)|(?P<octal>0[0-7]*)|[1-9][0-9]*)")


class Layer:
    """One decoder of a stack, by id or class, with its channels and options: `Layer("i2c", scl="D0")`."""

    def __init__(self, decoder: str | type, /, **settings: OptionValue) -> None:
        self.decoder = decoder
        self.given = settings


Stack = str | type | Layer | Sequence[str | type | Layer]


def layers_of(stack: Stack) -> list[Layer]:
    """Return the layers of a stack, from the bottom up."""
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
    given: dict[str, OptionValue] = {}
    for setting in _BEFORE_KEY.split(rest) if rest else ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise SpecError(f"{whole!r}: {setting!r} has no value. Write {decoder_id}:{setting}=VALUE")
        given[key] = value
    return Layer(decoder_id, **given)


@dataclass(frozen=True)
class Arguments:
    """A layer's settings, split into channels and options, with the types that its decoder declares."""

    channels: dict[str, str]  # channel id to the signal's name as the user wrote it
    options: dict[str, OptionValue]  # every option, defaults included


def arguments_for(
    declared: Declaration, given: Mapping[str, OptionValue], warn: Callable[[str], None]
) -> Arguments:
    channels = {}
    options = {key: _default(declared, key) for key in declared.options}
    for key, value in given.items():
        if key in declared.options:
            where = f"{declared.id}:{key}={value}"
            options[key] = _converted(value, type(options[key]), where)
            _check_listed(options[key], declared.options[key], where, warn)
        elif key in declared.channels:
            channels[key] = str(value)
        else:
            known = [*declared.channels, *declared.options]
            raise SpecError(
                f"{declared.id}: no channel or option {key!r}; it has {', '.join(known) or 'none'}."
                + suggestion(key, known)
            )
    return Arguments(channels, options)


def _default(declared: Declaration, key: str) -> OptionValue:
    default = declared.options[key].default
    if default is None:
        raise SpecError(f"{declared.id}: its option {key!r} has no default, and so no type. Declare one.")
    return int(default) if isinstance(default, bool) else default


def _converted(value: OptionValue, kind: type, where: str) -> OptionValue:
    if kind is float:
        try:
            return float(value)
        except ValueError:
            raise SpecError(f"{where}: expected a number, such as 1.5 or 2e-3.") from None
    if kind is not int:
        return str(value)
    if isinstance(value, int):
        return int(value)
    match = _INTEGER.fullmatch(str(value))
    if not match:
        raise SpecError(f"{where}: expected a whole number, such as 33 or 0x21; a leading 0 means octal.")
    number = int(match[0], 16 if match["hex"] else 8 if match["octal"] else 10)
    if not -(2**63) <= number < 2**63:
        raise SpecError(f"{where}: expected a number that fits in 64 bits.")
    return number


def _check_listed(value: OptionValue, option: Option, where: str, warn: Callable[[str], None]) -> None:
    """Check a value against the option's list, which sigrok-cli does not do.

    An unlisted number often works, so it is a warning. A mistyped word would decode wrongly, so it is an
    error.
    """
    if not option.values or value in option.values:
        return
    listed = [str(choice) for choice in option.values]
    if isinstance(value, str):
        raise SpecError(f"{where}: expected one of {', '.join(listed)}.{suggestion(value, listed)}")
    warn(f"{where}: the decoder lists only {', '.join(listed)}.")
