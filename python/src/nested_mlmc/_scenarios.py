"""A table of scenarios: the file that the command reads, and the rows that a function gets."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidInput
from ._tables import Data, Table, columns_of, is_frame, is_path, kinds_of, numbers_of, table_of, write_csv


class Scenarios:
    """Writes a table that is in memory to a folder. `flags` are then the keywords that read it, with the caller's own."""

    def __init__(self, table: Data, folder: Path, flags: Mapping[str, object]) -> None:
        self._table = table
        self._places: dict[str, int] = {}
        self.kinds: dict[str, str] = {}
        self.flags = {"table": os.path.abspath(table), **flags} if is_path(table) else self._write(folder, flags)

    def rows(self, names: Sequence[str], factors: Sequence[str], values: NDArray[np.float64]) -> Table:
        """Some rows in the form of the caller's table. A file's rows have only its factors."""
        if is_path(self._table):
            return table_of({factor: values[:, at].copy() for at, factor in enumerate(factors)}, names)
        places = [self._places[name] for name in names]
        if is_frame(self._table):
            return self._table.take(places)
        if isinstance(self._table, Mapping):
            return {name: np.asarray(column)[places] for name, column in self._table.items()}
        return np.asarray(self._table)[places]

    def _write(self, folder: Path, flags: Mapping[str, object]) -> dict[str, object]:
        columns = columns_of(self._table)
        if columns is None:
            matrix = numbers_of(self._table, "The table")
            if matrix.ndim != 2 or matrix.size == 0:
                raise InvalidInput(f"The table must have the shape (scenarios, factors), and has the shape {matrix.shape}.")
            columns = {f"factor {at + 1}": column for at, column in enumerate(matrix.T)}
        if not columns:
            raise InvalidInput("The table has no columns.")

        own: dict[str, object] = {"decimal": "point"}
        heading = self._heading_of_names(columns, flags)
        if heading is None:
            heading = "row name" if "scenario_column" in flags else "scenario"
            index = self._table.index if is_frame(self._table) else None
            has_names = index is not None and index.is_unique and index.nlevels == 1
            columns = {heading: np.asarray(index if has_names else range(len(next(iter(columns.values())))), object)} | columns

        # The command knows a row by its name, so the names must differ even in rows that `where` leaves out.
        names = [str(name).strip() for name in columns[heading].tolist()]
        self._places = {name: place for place, name in enumerate(names)}
        if len(self._places) < len(names):
            repeated = next(name for place, name in enumerate(names) if self._places[name] != place)
            raise InvalidInput(
                f"The table has several rows whose {heading} is '{repeated}'. Filter it to one row for each scenario, "
                "or give scenario_column='none' if every row is a scenario."
            )
        if "where" not in flags and is_frame(self._table) and heading not in self._table.columns:
            # A filtered DataFrame's index has gaps, which are no lost scenarios.
            own["scenarios"] = len(names)
        self.kinds = kinds_of(columns | {"scenario": columns[heading]})
        write_csv(columns, folder / "table.csv")
        return {"table": folder / "table.csv", **own, **flags, "scenario_column": heading}

    def _heading_of_names(self, columns: Mapping[str, object], flags: Mapping[str, object]) -> str | None:
        """The column that was asked for, or else the one called scenario, or else a DataFrame's named index."""
        given = flags.get("scenario_column")
        if given == "none":
            return None
        index = self._table.index.name if is_frame(self._table) and self._table.index.is_unique else None
        by_case = {name.strip().lower(): name for name in columns}
        if given is not None and str(given).strip().lower() not in by_case:
            raise InvalidInput(f"scenario_column '{given}' is not one of the table's columns: {', '.join(columns)}.")
        return by_case.get(str(given or "scenario").strip().lower(), index if isinstance(index, str) else None)
