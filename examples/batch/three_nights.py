"""Plays a batch engine for three nights: it runs each order of `mlmc batch`, and hands back the results.

Run it with the mlmc tool on the PATH. It works in a new folder, three-nights, under the current one.
"""
import json
import subprocess
from pathlib import Path

from engine import BASE, run_order

TABLE = Path(__file__).with_name("esg.csv")


def mlmc(*words):
    return json.loads(subprocess.run(["mlmc", "batch", *map(str, words), "--json"], check=True, stdout=subprocess.PIPE).stdout)


state = mlmc("start", "--table", TABLE, "--proxy-column", "own_proxy", "--var", 0.99, "--rmse", 3, "--rounds", 3,
             "--seed", 1, "--job", "three-nights")
while "order" in state:
    print(f"Night {state['round']}: {state['orderPaths']} paths on {state['orderRows']} rows")
    results = f"three-nights/results-{state['round']}.csv"
    run_order(state["order"], results)
    state = mlmc("next", "three-nights", results, "--values", "own-funds", "--base", BASE)

capital = state["estimates"][0]
print(f"VaR 99% = {capital['value']:.1f} in [{capital['low']:.1f}, {capital['high']:.1f}]")
print(f"The table's own error is {capital['tableError']:.1f}, and our old proxy is off by {capital['proxy']['error']:.1f}")
