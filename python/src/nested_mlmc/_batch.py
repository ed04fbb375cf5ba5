"""A table of scenarios on an engine that answers later."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from ._command import call
from ._errors import InvalidInput
from ._flags import as_flags
from ._result import Result, result_of
from ._results_files import written
from ._runs import scratch
from ._scenarios import Scenarios
from ._tables import Data, FilePath, Table, read_csv


class Batch:
    """A batch, which runs a table of scenarios on an engine in rounds, and is kept in a directory.

    All its state is there, so it can be opened again on another day, or by the command.
    """

    def __init__(self, job: FilePath, *, quiet: bool = False) -> None:
        self.job, self._quiet = os.path.abspath(job), quiet

    @classmethod
    def start(cls, job: FilePath, table: Data, *, quiet: bool = False, **flags: object) -> Self:
        """Start a batch in a new directory, and write its first order. The keywords are those of `mlmc batch start`."""
        batch = cls(job, quiet=quiet)
        with scratch() as folder:
            scenarios = Scenarios(table, folder, flags)
            batch._step(["start", f"--job={batch.job}"], scenarios.flags, folder)
        if scenarios.kinds and not batch._kinds_file.exists():
            batch._kinds_file.write_text(json.dumps(scenarios.kinds), encoding="utf-8")
        return batch

    @property
    def order(self) -> "Table | None":
        """The rows that are due, with their paths and seeds, or None once the batch is finished."""
        with scratch() as folder:
            path = self._step(["status", self.job], {}, folder).get("order")
        kinds = json.loads(self._kinds_file.read_bytes()) if self._kinds_file.exists() else {}
        return None if path is None else read_csv(Path(path).read_bytes(), kinds)

    @property
    def result(self) -> Result | None:
        """The answer, or None while an order is due."""
        status = self.status()
        return None if "order" in status else status

    def next(self, *results: Data, **flags: object) -> None:
        """Take in the results of the order that is due. The keywords are those of `mlmc batch next`."""
        with scratch() as folder:
            files, reading = written(results, folder, flags)
            if any(Path(file).parent == folder and file.endswith(".npy") for file in files):
                raise InvalidInput("Results need their scenarios' names: give a DataFrame with a column or an index 'scenario'.")
            self._step(["next", self.job, *files], reading, folder)

    def status(self, **flags: object) -> Result:
        """The order that is due and, from the second round on, the estimates so far."""
        with scratch() as folder:
            return result_of(["batch", "status", self.job], flags, folder, quiet=self._quiet)

    def refine(self, **flags: object) -> None:
        """Order further rounds for a smaller `rmse` or a larger `budget`, and keep all the results."""
        with scratch() as folder:
            self._step(["refine", self.job], flags, folder)

    def undo(self) -> None:
        """Take back the last results, whose order is then due again."""
        with scratch() as folder:
            self._step(["undo", self.job], {}, folder)

    def predict(self, table: Data, **flags: object) -> Result:
        """Apply the finished batch's proxy to another table. No engine runs."""
        with scratch() as folder:
            return result_of(["batch", "predict", self.job], Scenarios(table, folder, flags).flags, folder, quiet=self._quiet)

    def __repr__(self) -> str:
        return f"Batch({self.job!r})"

    @property
    def _kinds_file(self) -> Path:
        """An order is text, so this says which of a DataFrame's columns were text or dates."""
        return Path(self.job, "state", "python-columns.json")

    def _step(self, words: list[str], flags: Mapping[str, object], folder: Path) -> dict[str, Any]:
        return dict(json.loads(call(["batch", *words, *as_flags(flags), "--json"], folder, quiet=self._quiet)))
