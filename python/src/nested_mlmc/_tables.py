"""Tables on their way to the command's files, and back. pandas is used where it is installed."""

import csv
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


def is_path(data: object) -> TypeGuard[FilePath]:
    return isinstance(data, str | os.PathLike)


def is_frame(data: object) -> "TypeGuard[DataFrame]":
    return "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].DataFrame)


def table_of(columns: Mapping[str, NDArray[Any]], index: Sequence[str] | None = None) -> Table:
    if importlib.util.find_spec("pandas") is None:
        return dict(columns)
    import pandas

    return pandas.DataFrame(columns, index=None if index is None else pandas.Index(index, name="scenario"))


def read_csv(content: bytes) -> Table:
    """One of the command's own files. A name such as 007 or NA stays text."""
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    return table_of({name: _column([row[at] for row in rows], name == "scenario") for at, name in enumerate(header)})


def numbers_of(data: object, what: str) -> NDArray[np.float64]:
    try:
        return np.ma.filled(np.ma.asarray(data, np.float64), np.nan) if np.ma.isMA(data) else np.asarray(data, np.float64)
    except (TypeError, ValueError) as cause:
        raise InvalidInput(f"{what} must be an array of numbers, and is a {type(data).__name__}: {cause}") from None


def columns_of(data: object) -> dict[str, NDArray[Any]] | None:
    """Those of a DataFrame, with any named index, or of a mapping. Anything else has none."""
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


def write_csv(columns: Mapping[str, NDArray[Any]], path: Path) -> str:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*(column.tolist() for column in columns.values()), strict=True))
    return str(path)


def write_results(data: object, stem: Path) -> str:
    """The path of a file with some results. A DataFrame whose columns are only numbered is a matrix."""
    if is_path(data):
        return os.path.join(os.curdir, data) if os.fspath(data).startswith("-") else os.fspath(data)
    is_matrix = is_frame(data) and not any(isinstance(name, str) for name in data.columns)
    if not is_matrix and (columns := columns_of(data)) is not None:
        return write_csv(columns, stem.with_suffix(".csv"))
    np.save(stem.with_suffix(".npy"), numbers_of(data, "The results"))
    return str(stem.with_suffix(".npy"))


def _heading(name: object) -> str:
    """A bare number would make the header look like a row."""
    return name if isinstance(name, str) else f"column {name}"


def _column(cells: list[str], are_names: bool) -> NDArray[Any]:
    if all(map(_WHOLE.fullmatch, cells)):
        return np.array(cells, np.int64)
    if not are_names and all(map(_NUMBER.fullmatch, cells)):
        return np.array([cell or "nan" for cell in cells], np.float64)
    return np.array(cells, object)
