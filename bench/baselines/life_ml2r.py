"""The paper's optimized ML2R for the life model's 99.5% VaR, in NumPy or in Numba.

Usage: life_ml2r.py numpy|numba PLAN, where PLAN is what `mlmc plan --json` prints. It prints the VaR.
"""

import json
import math
import sys
from collections.abc import Callable

import numpy as np
from life_numpy import DISCOUNT, DRIFT, GAMMA, MR0, MU, OWN_FUNDS, RG, SIGMA, YEARS, P, final_assets
from numpy.typing import NDArray

Array = NDArray[np.float64]
Halves = Callable[[np.random.Generator, int, int], Array]

LEVEL = 0.995
# The distribution function is tallied in steps of 0.01, up to twice the VaR.
STEP, BINS = 0.01, 50_000
# A chunk's arrays stay in the cache, and a batch of chunks pays for clearing the bins.
CHUNK_PATHS, BATCH_PATHS = 16_384, 1 << 22


def halves_in_numpy(rng: np.random.Generator, scenarios: int, paths: int) -> Array:
    """The mean loss over each half of each scenario's paths."""
    first_return = MU - SIGMA**2 / 2 + SIGMA * rng.standard_normal(scenarios)
    reserves = MR0 * (1 + np.maximum(RG, GAMMA * first_return))
    starts, reserves = MR0 * np.exp(first_return) - P * reserves, (1 - P) * reserves
    ends, rows = np.empty((scenarios, 2)), max(1, CHUNK_PATHS // paths)
    for low in range(0, scenarios, rows):
        assets = final_assets(rng, np.repeat(starts[low : low + rows], paths), np.repeat(reserves[low : low + rows], paths))
        ends[low : low + rows] = assets.reshape(-1, 2, paths // 2).mean(axis=2)
    return OWN_FUNDS - DISCOUNT * ends


def halves_in_loops(rng: np.random.Generator, scenarios: int, paths: int) -> Array:
    """The same, for Numba to compile."""
    ends = np.zeros((scenarios, 2))
    for row in range(scenarios):
        first_return = MU - SIGMA**2 / 2 + SIGMA * rng.standard_normal()
        first_reserve = MR0 * (1 + max(RG, GAMMA * first_return))
        start = MR0 * math.exp(first_return) - P * first_reserve
        for path in range(paths):
            assets, reserve = start, (1 - P) * first_reserve
            for year in range(YEARS):
                leaving = 1.0 if year == YEARS - 1 else P
                log_return = DRIFT + SIGMA * rng.standard_normal()
                reserve *= 1 + max(RG, GAMMA * log_return)
                assets, reserve = assets * math.exp(log_return) - leaving * reserve, reserve * (1 - leaving)
            ends[row, path % 2] += assets
    return OWN_FUNDS - DISCOUNT * ends / (paths // 2)


def counts_of(losses: Array) -> Array:
    return np.bincount(np.clip(losses / STEP, 0, BINS).astype(np.intp), minlength=BINS + 1).astype(np.float64)


def value_at_risk(halves_of: Halves, levels: list[dict[str, int]], weights: list[float]) -> float:
    rng, mass = np.random.default_rng(1), np.zeros(BINS + 1)
    for level, (size, weight) in enumerate(zip(levels, weights, strict=True)):
        batch = BATCH_PATHS // size["inner"]
        for done in range(0, size["outer"], batch):
            halves = halves_of(rng, min(batch, size["outer"] - done), size["inner"])
            coarse = counts_of(halves.ravel()) / 2 if level else 0
            mass += weight * (counts_of(halves.mean(axis=1)) - coarse) / size["outer"]
    return STEP * (1 + int(np.argmax(np.cumsum(mass) >= LEVEL)))


if __name__ == "__main__":
    sampler: Halves = halves_in_numpy
    if sys.argv[1] == "numba":
        from numba import njit

        sampler = njit(fastmath=True)(halves_in_loops)
    plan = json.loads(sys.argv[2])["plan"]
    if plan["levels"][0]["inner"] % 2:
        sys.exit("The plan's first level must have an even number of paths, as every level is run in halves.")
    print(value_at_risk(sampler, plan["levels"], plan["weights"]))
