"""What the Python package adds to the time of a NumPy model's own calls.

With the package installed: python3 bench/python_overhead.py
"""

import math
import statistics
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

import nested_mlmc as mlmc
from baselines.life_numpy import DISCOUNT, DRIFT, GAMMA, MR0, MU, OWN_FUNDS, RG, SIGMA, YEARS, P

TURNS = 3


def life(outer: NDArray[np.float64], paths: int, rng: np.random.Generator) -> NDArray[np.float64]:
    first_return = MU - SIGMA**2 / 2 + SIGMA * outer
    reserve = MR0 * (1 + np.maximum(RG, GAMMA * first_return))
    assets = np.repeat(MR0 * np.exp(first_return) - P * reserve, paths, axis=1)
    reserve = np.repeat((1 - P) * reserve, paths, axis=1)
    for year in range(YEARS):
        leaving = 1.0 if year == YEARS - 1 else P
        log_return = DRIFT + SIGMA * rng.standard_normal(assets.shape)
        reserve *= 1 + np.maximum(RG, GAMMA * log_return)
        assets *= np.exp(log_return)
        assets -= leaving * reserve
        reserve *= 1 - leaving
    return OWN_FUNDS - DISCOUNT * assets


def annuity(outer: NDArray[np.float64], paths: int, rng: np.random.Generator) -> NDArray[np.float64]:
    fund = 100 * np.exp(0.07 + 0.2 * outer)
    return math.exp(-0.25) * np.maximum(110 - fund * np.exp(0.02 + 0.6 * rng.standard_normal((len(outer), paths))), 0)


def timed_run(model: mlmc.Losses, seed: int, flags: dict[str, Any]) -> tuple[float, float, mlmc.Result]:
    """The seconds of the whole run, and those inside the model."""
    inside = 0.0

    def timed(outer: NDArray[np.float64], paths: int, rng: np.random.Generator) -> NDArray[np.float64]:
        nonlocal inside
        start = time.perf_counter()
        losses = model(outer, paths, rng)
        inside += time.perf_counter() - start
        return np.asarray(losses)

    start = time.perf_counter()
    result = mlmc.run(timed, outer_dimension=1, seed=seed, quiet=True, **flags)
    return time.perf_counter() - start, inside, result


def main() -> None:
    cases: list[tuple[mlmc.Losses, dict[str, Any]]] = [
        (life, {"var": 0.995, "rmse": 0.06, "method": "tail"}),
        (life, {"var": 0.995, "rmse": 0.06}),
        (life, {"var": 0.995, "budget": 6e7, "method": "ml2r"}),
        (annuity, {"var": 0.95, "rmse": 0.004}),
        (life, {"var": 0.995, "rmse": 0.35}),
    ]
    print("| Model | Keywords | Value | Paths | Seconds | Against the model's own calls |\n|---|---|---|---|---|---|")
    for model, flags in cases:
        runs = [timed_run(model, seed, flags) for seed in range(1, TURNS + 1)]
        seconds, ratio = statistics.median(run[0] for run in runs), statistics.median(run[0] / run[1] for run in runs)
        first = runs[0][2]
        figures = f"{first.estimates[0].value:.3f} | {first.inner_samples:.1e} | {seconds:.1f} | {ratio:.2f}"
        print(f"| {model.__name__} | {flags} | {figures} |")


if __name__ == "__main__":
    main()
