"""Calls `mlmc --json` from Python, to see how life's capital moves with volatility.

With mlmc on the PATH: python3 examples/sensitivity.py
"""

import json
import subprocess
import sys


def mlmc(*words: str) -> dict:
    """Runs the command. Its errors and progress go to our standard error."""
    done = subprocess.run(["mlmc", *words, "--json"], stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.exit(done.returncode)
    return json.loads(done.stdout)


for volatility in (0.10, 0.15, 0.20):
    result = mlmc("run", "life", "--var", "99.5%", "--rmse", "0.5", "--seed", "1", "--set", f"volatility={volatility}")
    var = result["estimates"][0]
    print(f"volatility {volatility:.0%}: VaR {var['value']:.1f} in [{var['low']:.1f}, {var['high']:.1f}]")
    for warning in result["warnings"]:
        print(f"  {warning['code']}: {warning['message']}")
