"""Results in memory, as the files that the command reads."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ._errors import InvalidInput
from ._tables import Data, columns_of, is_frame, is_path, numbers_of, write_csv


def written(results: Sequence[Data], folder: Path, flags: Mapping[str, object]) -> tuple[list[str], dict[str, object]]:
    """Return a file for each of the results, and the keywords that read them. The caller's own keywords take precedence."""
    if not results:
        raise InvalidInput("Give the results, as an array, a DataFrame or a file.")
    files: list[str] = []
    reading: dict[str, object] = {}
    for at, data in enumerate(results):
        file, own = _write(data, folder / (f"results-{at + 1}" if at else "results"), flags)
        files.append(file)
        reading |= own
    return files, reading | dict(flags)


def _write(data: object, stem: Path, flags: Mapping[str, object]) -> tuple[str, Mapping[str, object]]:
    if is_path(data):
        return os.path.abspath(data), {}
    if "pandas" in sys.modules and isinstance(data, sys.modules["pandas"].Series):
        data = data.to_frame()
    reading: dict[str, object] = {"decimal": "point"}
    if is_frame(data):
        is_named = all(name is not None for name in data.index.names)
        has_names = "scenario_column" in flags or "scenario" in (str(name).strip().lower() for name in data.columns)
        if not (is_named or has_names or (data.index.is_unique and data.index.nlevels == 1)):
            raise InvalidInput("The index seems to tell the scenarios apart: name it, as in rename_axis(['scenario', 'path']).")
        if not any(isinstance(name, str) for name in data.columns):
            if not is_named:
                return _write(data.to_numpy(), stem, flags)
            # Columns that are only numbered are a scenario's paths, or else the one column of values.
            paths = len(data.columns)
            data = data.set_axis([f"path {at + 1}" for at in range(paths)] if paths > 1 else ["value"], axis=1)
            reading |= {"wide": paths > 1, "scenario_column": data.index.names[0]}
    if (columns := columns_of(data)) is not None:
        write_csv(columns, stem.with_suffix(".csv"))
        return str(stem.with_suffix(".csv")), reading
    np.save(stem.with_suffix(".npy"), numbers_of(data, "The results"))
    return str(stem.with_suffix(".npy")), {"wide": True, "scenario_column": "none"}
