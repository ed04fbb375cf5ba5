"""Plays a year-end: a capital table for four lines, the change from a hedge, and the proxy on a later table.

Run it with the mlmc tool on the PATH. It works in a new folder, year-end-example, under the current one.
"""
import csv
import json
import math
import random
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

Row = dict[str, str]
Engine = Callable[[Row, random.Random], dict[str, float]]

TABLE, FOLDER = Path(__file__).with_name("esg.csv"), Path("year-end-example")
BASES = {"savings": 290.2, "annuities": 161.1, "protection": 80.0, "assets": 400.0}
TERM, VOLATILITY, HEDGED_SHARE = 5, 0.18, 0.1


def lines(row: Row, draw: random.Random, hedged: float = 0) -> dict[str, float]:
    """One inner path: each line's own funds in a year. The hedge takes over a share of the savings guarantee."""
    equity, rate, lapse = (float(row[name]) for name in ("equity", "rate", "lapse"))
    growth = (rate - VOLATILITY**2 / 2) * TERM + VOLATILITY * math.sqrt(TERM) * draw.gauss(0, 1)
    guarantee = (1 - lapse) * math.exp(-rate * TERM) * max(1000 - 1000 * equity * math.exp(growth), 0)
    return {
        "savings": 385 - (1 - hedged) * guarantee - hedged * 95,
        "annuities": 1161 - 1000 * math.exp(-8 * (rate - 0.02) + 0.05 * draw.gauss(0, 1)),
        "protection": 80 - 1500 * (lapse - 0.1) + 20 * draw.gauss(0, 1),
        "assets": 400 + 100 * (equity - 1) - 3000 * (rate - 0.02),
    }


def variants(row: Row, draw: random.Random) -> dict[str, float]:
    """Both variants run on the same path."""
    path = draw.getrandbits(64)
    return {name: sum(lines(row, random.Random(path), share).values()) for name, share in (("base", 0), ("hedged", HEDGED_SHARE))}


def run_order(order: str, results: Path, engine: Engine) -> None:
    with open(order, newline="") as rows, open(results, "w", newline="") as file:
        writer = csv.writer(file)
        for number, row in enumerate(csv.DictReader(rows)):
            draw = random.Random(int(row["seed"]))
            paths = [engine(row, draw) for _ in range(int(row["paths"]))]
            if number == 0:
                writer.writerow(["scenario", "path", *paths[0]])
            writer.writerows([row["scenario"], path, *values.values()] for path, values in enumerate(paths, 1))


def mlmc(*words: object) -> Any:
    done = subprocess.run(["mlmc", "batch", *map(str, words), "--json"], check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def play(name: str, engine: Engine, base: str, *flags: str) -> Any:
    """Runs a batch to its end, and writes its report."""
    job = FOLDER / name
    state = mlmc("start", "--table", TABLE, "--ignore-columns", "own_proxy", "--var", 0.99, "--rmse", 3, "--rounds", 3,
                 "--seed", 1, "--job", job, *flags)
    while "order" in state:
        results = job / f"results-{state['round']}.csv"
        run_order(state["order"], results, engine)
        state = mlmc("next", job, results, "--values", "own-funds", "--base", base)
    return mlmc("status", job, "--unit", "EUR m", "--out", FOLDER / f"{name}-report")


def show(name: str, figure: dict[str, float]) -> None:
    print(f"{name:16}{figure['value']:8.1f} in [{figure['low']:.1f}, {figure['high']:.1f}]")


def write_later_table(path: Path) -> None:
    """A quarter later, equities stand 5% lower."""
    with open(TABLE, newline="") as rows, open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["scenario", "equity", "rate", "lapse"])
        for row in csv.DictReader(rows):
            writer.writerow([row["scenario"], 0.95 * float(row["equity"]), row["rate"], row["lapse"]])


capital = play("capital", lines, ",".join(f"{name}={funds}" for name, funds in BASES.items()), "--standalone")["estimates"][0]
for line in capital["standalone"]:
    show(line["name"], line)
show("diversification", capital["diversification"])
show("VaR 99%", capital)

show("the hedge", play("hedge", variants, f"{sum(BASES.values()):.1f}", "--variants", "base,hedged")["changes"][0])

write_later_table(FOLDER / "march.csv")
later = mlmc("predict", FOLDER / "capital", "--table", FOLDER / "march.csv", "--out", FOLDER / "march-report")
print(f"In March, the proxy alone gives {later['estimates'][0]['value']:.1f}. Rows outside its range: {later['rowsOutside']}")
