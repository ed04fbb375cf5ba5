"""The annuity model as a vectorized worker: mlmc run --worker "python3 annuity_numpy.py" --var 0.95"""

import json
import sys

import numpy as np


def send(message):
    print(json.dumps(message), flush=True)


# maxPaths bounds the arrays below: a million paths take 8 MB.
send({"protocol": 1, "name": "annuity-numpy", "outerDimension": 1, "maxPaths": 1_000_000})

for line in sys.stdin:
    request = json.loads(line)
    rng = np.random.default_rng(request["seed"])
    fund = 100 * np.exp(0.07 + 0.2 * np.array(request["outer"])[:, 0])

    # The shape has all three sizes. With one left out, NumPy would broadcast the same paths over the rows or the blocks.
    normals = rng.standard_normal((len(fund), request["blocks"], request["paths"]))
    losses = np.exp(-0.25) * np.maximum(110 - fund[:, None, None] * np.exp(0.02 + 0.6 * normals), 0)
    send({"id": request["id"], "means": losses.mean(axis=2).tolist()})
