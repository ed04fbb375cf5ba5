"""Tables on their way to the command's files, and back. pandas is used where it is installed."""

import csv
import datetime
import importlib.util
import io
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInput

if TYPE_CHECKING:
    from pandas import DataFrame

FilePath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = "FilePath | DataFrame | Mapping[str, ArrayLike] | ArrayLike"
# A DataFrame, or without pandas a dict of arrays. Both give a column by its name.
Table: TypeAlias = Any

_WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|-?Infinity|NaN|")
# The command puts an apostrophe before text that a spreadsheet would take for a formula.
_SPREADSHEET_GUARD = re.compile(r"^'(?=\s*[-+=@])")


def is_path(data: object) -> TypeGuard[FilePath]:
    return isinstance(data, str | os.PathLike)


def is_frame(data: object) -> "TypeGuard[DataFrame]":
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def table_of(columns: Mapping[str, NDArray[Any]], index: Sequence[str] | None = None) -> Table:
    if importlib.util.find_spec("pandas") is None:
        return dict(columns)
    import pandas

    return pandas.DataFrame(columns, index=None if index is None else pandas.Index(index, name="scenario"))


def read_csv(content: bytes, kinds: Mapping[str, str] | None = None) -> Table:
    """Read a CSV file of the command's. A column gets the kind that `kinds_of` found, or else the one its cells suggest."""
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    kinds = kinds or {}
    return table_of({name: _column([row[at] for row in rows], name, kinds.get(name)) for at, name in enumerate(header)})


def kinds_of(columns: Mapping[str, NDArray[Any]]) -> dict[str, str]:
    """The columns whose cells alone wouldn't show what they are: text, which may be digits, and dates."""
    kinds = {}
    for name, column in columns.items():
        first = next((cell for cell in column if not isinstance(cell, str) or cell), None)
        if isinstance(first, str):
            kinds[name] = "text"
        elif isinstance(first, datetime.date | np.datetime64) and getattr(first, "tzinfo", None) is None:
            kinds[name] = "date"
    return kinds


def numbers_of(data: object, what: str) -> NDArray[np.float64]:
    try:
        return np.ma.filled(np.ma.asarray(data, np.float64), np.nan) if np.ma.isMA(data) else np.asarray(data, np.float64)
    except (TypeError, ValueError) as cause:
        raise InvalidInput(f"{what} must be an array of numbers, and is a {type(data).__name__}: {cause}") from None


def columns_of(data: object) -> dict[str, NDArray[Any]] | None:
    """The columns of a DataFrame, with any named index, or of a mapping. Anything else has none."""
    if is_frame(data):
        named = [(at, name) for at, name in enumerate(data.index.names) if name is not None and name not in data.columns]
        items = [(name, data.index.get_level_values(at)) for at, name in named] + list(data.items())
        columns = {_heading(name): column.to_numpy(object, na_value="") for name, column in items}
        if len(columns) < len(items):
            raise InvalidInput("The DataFrame has two columns with one name.")
        return columns
    if not isinstance(data, Mapping):
        return None
    columns = {_heading(name): np.asarray(column) for name, column in data.items()}
    shapes = {name: column.shape for name, column in columns.items()}
    if len(set(shapes.values())) != 1 or len(next(iter(shapes.values()))) != 1:
        raise InvalidInput(f"The columns must be lists of one length, and have the shapes {shapes}.")
    return columns


def write_csv(columns: Mapping[str, NDArray[Any]], path: Path) -> None:
    """Text is quoted, or a row that starts with # would be a comment."""
    cells = (column.astype(str) if column.dtype.kind in "Mm" else column for column in columns.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(columns)
        writer.writerows(zip(*(column.tolist() for column in cells), strict=True))


def _heading(name: object) -> str:
    """A bare number would make the header look like a row."""
    return name if isinstance(name, str) else f"column {name}"


def _column(cells: list[str], name: str, kind: str | None) -> NDArray[Any]:
    if kind == "date":
        return np.array(cells, "datetime64[us]")
    if kind is None and all(map(_WHOLE.fullmatch, cells)):
        return np.array(cells, np.int64)
    if kind is None and name != "scenario" and all(map(_NUMBER.fullmatch, cells)):
        return np.array([cell or "nan" for cell in cells], np.float64)
    if kind is None and all(cell.lower() in ("true", "false", "") for cell in cells):
        return np.array([cell.lower() == "true" if cell else None for cell in cells])
    return np.array([_SPREADSHEET_GUARD.sub("", cell) for cell in cells], object)
