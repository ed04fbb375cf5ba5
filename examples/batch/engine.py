"""Plays a batch engine, which runs one order of `mlmc batch`: python3 engine.py ORDER RESULTS"""
import csv
import math
import random
import sys

BASE, TERM, VOLATILITY = 1200, 5, 0.18


def own_funds(row: dict[str, str], draw: random.Random) -> float:
    """One inner path: the assets, less a guarantee of 1,000 on a fund for those who stay."""
    rate = float(row["rate"])
    growth = (rate - VOLATILITY**2 / 2) * TERM + VOLATILITY * math.sqrt(TERM) * draw.gauss(0, 1)
    shortfall = max(1000 - 1000 * float(row["equity"]) * math.exp(growth), 0)
    return BASE - (1 - float(row["lapse"])) * math.exp(-rate * TERM) * shortfall


def run_order(order: str, results: str) -> None:
    """Each row of the order has its own seed, and its own number of paths."""
    with open(order, newline="") as rows, open(results, "w", newline="") as file:
        lines = csv.writer(file)
        lines.writerow(["scenario", "path", "value"])
        for row in csv.DictReader(rows):
            draw = random.Random(int(row["seed"]))
            lines.writerows([row["scenario"], path, own_funds(row, draw)] for path in range(int(row["paths"])))


if __name__ == "__main__":
    run_order(*sys.argv[1:])
