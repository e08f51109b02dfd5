#!/usr/bin/env python3
"""Plots the cost of `best_effort` against its time limit, as a share of the greedy's: quality.py FILE.svg [INSTANCE.json ...]

Run it with target/peers/bin/python, after `compare.py` has built the runner.
"""
import json
import sys
from pathlib import Path

import greedy
from check import run
from compare import HERE, TARGET
from families import evaluate
from matplotlib import pyplot

LIMITS = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3]
SHOWN = ["bins-triplets-n501", "bins-d3-n90", "makespan-n40-p4-48bit", "spread-n100-d10-p2", "spread-n50-d5-p5", "spread-n500-d20-p2"]


def main() -> None:
    picture, *named = sys.argv[1:]
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "vpart"})
    figure, axes = pyplot.subplots(figsize=(7, 4))
    for path in list(map(Path, named)) or [HERE / "instances" / f"{name}.json" for name in SHOWN]:
        case = json.loads(path.read_text())
        baseline, shares = greedy.solve(case)["cost"], []
        for limit in LIMITS:
            answer, why = run(str(TARGET / "release/examples/corpus"), path, limit)
            if not answer:
                sys.exit(f"{path.stem}: {why}")
            shares.append(evaluate(case, answer) / baseline)
        print(path.stem, *(f"{share:.3f}" for share in shares))
        axes.plot(LIMITS, shares, marker="o", markersize=3, label=path.stem)
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", ylim=(0, None), xlabel="time limit in seconds", ylabel="cost, where the greedy's is 1")
    axes.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(picture, bbox_inches="tight", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
