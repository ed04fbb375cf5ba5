"""A Python function as the command's worker."""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInput
from ._scenarios import Scenarios
from ._tables import numbers_of

Losses: TypeAlias = Callable[[Any, int, np.random.Generator], ArrayLike]

# An array of this many losses takes 2 MB, and a call then takes far longer than its request.
MAX_PATHS = 1 << 18


class WrongShape(InvalidInput):
    """The function returned the wrong shape. No other request would mend that, so it ends the run at once."""


@dataclass(frozen=True)
class Engine:
    """Answers the command's requests from a function."""

    losses: Losses
    name: str
    outer_dimension: int
    outputs: Sequence[str]
    max_paths: int
    table: Scenarios | None = None

    def greeting(self) -> dict[str, object]:
        return {"name": self.name, "outerDimension": self.outer_dimension, "maxPaths": self.max_paths, "outputs": self.outputs}

    def reply(self, request: Mapping[str, Any]) -> dict[str, object]:
        rows, blocks, paths = request["rows"], request["blocks"], request["paths"]
        values = np.frombuffer(base64.b64decode(request["outer"]), np.float64).reshape(rows, -1)
        rng = np.random.default_rng(request["seed"])

        def call(count: int, copies: int = 1) -> NDArray[np.float64]:
            """The losses of the rows, repeated `copies` times. Each call gets its own array, which the function may change."""
            table = self.table
            outer = table.rows(request["scenarios"], request["factors"], values) if table else np.tile(values, (copies, 1))
            return self._checked(self.losses(outer, count, rng), copies * rows, count)

        if values.size == 0 and self.table is None:
            # The function draws the scenarios, so a copy of a row would be another scenario.
            means = call(blocks * paths).reshape(rows, blocks, paths, -1).mean(axis=2)
        else:
            # Blocks must be independent even if a row's paths are antithetic, so each block is a row of its own. A table's rows
            # aren't copied, as its index would then repeat.
            step = max(1, self.max_paths // rows)
            together = 1 if self.table else max(1, step // paths)
            sums = [sum(call(size, copies).sum(axis=1) for size in _pieces(paths, step)) for copies in _pieces(blocks, together)]
            means = np.concatenate(sums).reshape(blocks, rows, -1).swapaxes(0, 1) / paths
        return {"means": base64.b64encode(means.tobytes()).decode()}

    def _checked(self, returned: object, rows: int, paths: int) -> NDArray[np.float64]:
        try:
            losses = numbers_of(returned, f"What '{self.name}' returns")
        except InvalidInput as cause:
            raise WrongShape(*cause.args) from None
        wanted, axes = ((rows, paths, len(self.outputs)), ", outputs") if self.outputs else ((rows, paths), "")
        if losses.shape != wanted:
            raise WrongShape(
                f"'{self.name}' returned the shape {losses.shape}, and must return {wanted}, which is (scenarios, paths{axes})."
            )
        return losses


def _pieces(whole: int, most: int) -> list[int]:
    return [min(most, whole - done) for done in range(0, whole, most)]
