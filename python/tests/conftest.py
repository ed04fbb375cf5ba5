"""The tests run on the installed package. To try a checkout, set MLMC_COMMAND to a built command and PYTHONPATH to src."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table():
    """Each row's loss is its equity less its rate, and the index has gaps, as after a filter."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"equity": rng.standard_normal(3000), "rate": rng.standard_normal(3000)})
    return frame[frame.index % 3 > 0]


@pytest.fixture
def table_var(table):
    return np.quantile(table.equity - table.rate, 0.95, method="inverted_cdf")
