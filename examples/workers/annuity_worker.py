"""The annuity model as a worker: mlmc run --worker "python3 annuity_worker.py" --var 0.95"""

import json
import math
import random
import sys

GUARANTEE = float(sys.argv[1]) if len(sys.argv) > 1 else 110


def mean_loss(fund, paths, rng):
    """The discounted cost of the guarantee at maturity, averaged over inner paths."""
    shortfalls = (max(GUARANTEE - fund * math.exp(0.02 + 0.6 * rng.gauss(0, 1)), 0) for _ in range(paths))
    return math.exp(-0.25) * sum(shortfalls) / paths


def send(message):
    print(json.dumps(message), flush=True)  # Without the flush, mlmc would wait for a line that never comes.


send({"protocol": 1, "name": "annuity-python", "outerDimension": 1})

for line in sys.stdin:
    request = json.loads(line)
    rng = random.Random(request["seed"])  # Seeded once a request, so that scenarios don't share their paths.
    means = []
    for (normal,) in request["outer"]:
        fund = 100 * math.exp(0.07 + 0.2 * normal)
        means.append([mean_loss(fund, request["paths"], rng) for _ in range(request["blocks"])])
    send({"id": request["id"], "means": means})
