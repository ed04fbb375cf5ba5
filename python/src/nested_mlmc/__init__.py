"""Nested Monte Carlo for NumPy models: value at risk, expected shortfall and probabilities, with honest intervals.

The package drives the mlmc command, which it carries. The command's flags are keywords, and its JSON's fields are attributes.
"""

from ._batch import Batch
from ._engine import Losses
from ._errors import InvalidInput, ResultWarning, RunFailed
from ._result import Estimate, Record, Result
from ._runs import compare, estimate, run

__all__ = [
    "Batch",
    "Estimate",
    "InvalidInput",
    "Losses",
    "Record",
    "Result",
    "ResultWarning",
    "RunFailed",
    "compare",
    "estimate",
    "run",
]
