"""One table of a board file. It parses values by type, and its errors name the file and the line."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ledtrace_core.errors import SpecError, suggestion

KeyPath = tuple[str | int, ...]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Section:
    values: Mapping[str, Any]
    file: str
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    path: KeyPath = ()

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def line(self, key: str | None = None) -> int | None:
        path = self.path if key is None else (*self.path, key)
        known = (self.lines.get(path[:depth]) for depth in range(len(path), 0, -1))
        return next(filter(None, known), None)

    def error(self, key: str | None, message: str) -> SpecError:
        line = self.line(key)
        place = self.file if line is None else f"{self.file}: line {line}"
        return SpecError(f"{place}: {message}{'' if message.endswith(('.', '?')) else '.'}")

    def allow(self, keys: Collection[str], what: str) -> None:
        for key in self.values:
            if key not in keys:
                hint = suggestion(key, keys) or f" It takes {', '.join(keys)}."
                raise self.error(key, f"{what} has no key {key!r}.{hint}")

    def get(self, key: str, parse: Callable[[Any], Value]) -> Value | None:
        return self.need(key, parse, "") if key in self else None

    def need(self, key: str, parse: Callable[[Any], Value], example: str) -> Value:
        if key not in self:
            raise self.error(None, f"{key} is missing. Add a line such as {key} = {example}")
        try:
            return parse(self.values[key])
        except SpecError as error:
            raise self.error(key, f"{key}: {error}") from None

    def table(self, key: str, example: str) -> "Section":
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            raise self.error(key, f"{key} must be a table, such as {example}")
        return replace(self, values=values, path=(*self.path, key))

    def entries(self, key: str) -> Iterator["Section"]:
        """The tables of `[[key]]`."""
        entries = self.values.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise self.error(key, f"{key} must be a list of tables. Begin each with [[{key}]]")
        for index, values in enumerate(entries):
            yield replace(self, values=values, path=(*self.path, key, index))
