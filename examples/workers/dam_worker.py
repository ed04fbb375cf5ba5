"""A worker that weights its own rare payoff: mlmc run --worker "python3 dam_worker.py" --var 0.995"""

import json
import math
import random
import sys


def path_loss(rain: float, rng: random.Random) -> float:
    """An ordinary book, and a breach that costs 10,000 if a standard normal flood passes a barrier."""
    book = math.exp(0.25 * rain + 0.3 * rng.gauss(0, 1))
    barrier = 4.3 - 0.1 * rain

    # Drawn around the barrier, half of the floods breach it. The likelihood ratio restores their true probability.
    flood = rng.gauss(barrier, 1)
    weight = math.exp(barrier * (barrier / 2 - flood))
    return book + (weight * 1e4 if flood > barrier else 0)


def mean_loss(rain: float, paths: int, rng: random.Random) -> float:
    return sum(path_loss(rain, rng) for _ in range(paths)) / paths


print(json.dumps({"protocol": 1, "name": "dam", "outerDimension": 1}), flush=True)

for line in sys.stdin:
    request = json.loads(line)
    rng = random.Random(request["seed"])
    means = [[mean_loss(rain, request["paths"], rng) for _ in range(request["blocks"])] for (rain,) in request["outer"]]
    print(json.dumps({"id": request["id"], "means": means}), flush=True)
