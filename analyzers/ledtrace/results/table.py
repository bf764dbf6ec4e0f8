"""A result table, by columns, that becomes a DataFrame only when one is asked for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Column = list[Any]


@dataclass(frozen=True)
class Table:
    """Cells are plain Python values, and None where unknown."""

    columns: dict[str, Column]

    @classmethod
    def of_records(cls, kind: type[Any], records: Sequence[Any]) -> "Table":
        """From instances of a dataclass."""
        return cls(
            {field.name: [getattr(record, field.name) for record in records] for field in fields(kind)}
        )

    @classmethod
    def merged(cls, names: str, parts: Iterable[Mapping[str, Column]], order: list[NDArray[Any]]) -> "Table":
        """The parts' rows, sorted by `order`, which has an array for each part."""
        joined: dict[str, Column] = {name: [] for name in names.split()}
        for part in parts:
            for name, column in joined.items():
                column += part[name]
        keys = np.concatenate(order) if order else np.empty(0)
        if (keys[1:] >= keys[:-1]).all():
            return cls(joined)
        rows = np.argsort(keys, kind="stable").tolist()
        return cls({name: [column[row] for row in rows] for name, column in joined.items()})

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def with_column(self, name: str, cells: Column, after: str) -> "Table":
        columns = list(self.columns.items())
        place = list(self.columns).index(after) + 1
        return Table(dict([*columns[:place], (name, cells), *columns[place:]]))

    def rows(self) -> Iterator[dict[str, Any]]:
        names = list(self.columns)
        return (dict(zip(names, row, strict=True)) for row in zip(*self.columns.values(), strict=True))

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {name: pd.Series(cells, dtype=_dtype(name, cells)) for name, cells in self.columns.items()}
        )


def _dtype(name: str, cells: Column) -> type | None:
    if name.endswith(("_s", "mA", "_hz")):
        return float
    return object if not cells or None in cells else None


def nullable(values: NDArray[Any], unknown: NDArray[np.bool_] | None = None) -> Column:
    """As a list, with None for NaN or wherever `unknown` says."""
    missing = np.isnan(values) if unknown is None else unknown
    if missing.any():
        values = values.astype(object)
        values[missing] = None
    cells: Column = values.tolist()
    return cells
