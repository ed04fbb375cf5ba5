"""Plays a batch engine for three nights: it runs each order of `mlmc batch`, and hands back the results.

Run it with the mlmc tool on the PATH. It works in a new folder, three-nights, under the current one.
"""
import csv
import json
import math
import random
import subprocess
from pathlib import Path

BASE, TERM, VOLATILITY = 1200, 5, 0.18
TABLE = Path(__file__).with_name("esg.csv")


def own_funds(row, draw):
    """One inner path: the assets, less a guarantee of 1,000 on a fund for those who stay."""
    rate = float(row["rate"])
    growth = (rate - VOLATILITY**2 / 2) * TERM + VOLATILITY * math.sqrt(TERM) * draw.gauss(0, 1)
    shortfall = max(1000 - 1000 * float(row["equity"]) * math.exp(growth), 0)
    return BASE - (1 - float(row["lapse"])) * math.exp(-rate * TERM) * shortfall


def run_engine(order, results):
    """Each row of the order has its own seed, and its own number of paths."""
    with open(order, newline="") as rows, open(results, "w", newline="") as file:
        lines = csv.writer(file)
        lines.writerow(["scenario", "path", "value"])
        for row in csv.DictReader(rows):
            draw = random.Random(int(row["seed"]))
            lines.writerows([row["scenario"], path, own_funds(row, draw)] for path in range(int(row["paths"])))


def mlmc(*words):
    return json.loads(subprocess.run(["mlmc", "batch", *map(str, words), "--json"], check=True, stdout=subprocess.PIPE).stdout)


state = mlmc("start", "--table", TABLE, "--proxy-column", "own_proxy", "--var", 0.99, "--rmse", 3, "--rounds", 3,
             "--seed", 1, "--job", "three-nights")
while "order" in state:
    print(f"Night {state['round']}: {state['orderPaths']} paths on {state['orderRows']} rows")
    results = f"three-nights/results-{state['round']}.csv"
    run_engine(state["order"], results)
    state = mlmc("next", "three-nights", results, "--values", "own-funds", "--base", BASE)

capital = state["estimates"][0]
print(f"VaR 99% = {capital['value']:.1f} in [{capital['low']:.1f}, {capital['high']:.1f}]")
print(f"The table's own error is {capital['tableError']:.1f}, and our old proxy is off by {capital['proxy']['error']:.1f}")
