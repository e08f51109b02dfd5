#!/usr/bin/env python3
"""Runs vpart and its peers side by side, checks every answer, and prints a table.

    python3 benches/corpus/compare.py [--seconds 10] [--draw SEED] [--peers NAME,...] [--plot FILE.svg] [INSTANCE.json ...]

It builds the two Rust solvers and installs the others into target/peers. `--draw` adds instances that
nobody has seen, and holds each answer to the best of them all.
"""
import argparse
import json
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from check import judge, run
from draw import draw
from families import Json
from greedy import RULES
from linear import MODELS

HERE = Path(__file__).resolve().parent
TARGET = HERE.parent.parent / "target"
VENV = TARGET / "peers"
PYTHON = VENV / "bin" / "python"
# A solve this quick is repeated, and its best time kept.
REPEAT_BELOW, REPEATS = 0.2, 5


@dataclass
class Result:
    verdict: str
    seconds: float
    # How far the cost is from the best known, as a share of that.
    excess: float = 0

    def __str__(self) -> str:
        if self.verdict == "behind":
            return f"+{self.excess:.2%}" if self.excess < 1 else f"{1 + self.excess:.3g} times"
        if self.verdict != "proven":
            return {"none": "no answer"}.get(self.verdict, self.verdict)
        if self.seconds >= 1:
            return f"{self.seconds:.2g} s"
        return f"{self.seconds * 1e3:.3g} ms" if self.seconds >= 1e-3 else f"{self.seconds * 1e6:.3g} µs"


Results = dict[str, dict[str, Result]]


def solvers(family: str) -> dict[str, list[Path | str]]:
    found: dict[str, list[Path | str]] = {"vpart": [TARGET / "release/examples/corpus"]}
    if family in RULES:
        found["greedy"] = [PYTHON, HERE / "greedy.py"]
    if family in MODELS:
        found |= {name: [PYTHON, HERE / "linear.py", name.lower()] for name in ("CP-SAT", "HiGHS")}
    elif family not in ("kmeans", "replenish", "pools"):
        found["CP-SAT"] = [PYTHON, HERE / "cpsat.py"]
    if family in ("makespan", "teams"):
        found["rpid"] = [TARGET / "rpid/release/rpid-peer"]
    specialists = {"makespan": ["prtpy", "numberpartitioning"], "kmeans": ["ckwrap"], "pools": ["HiGHS"]}
    return found | {name: [PYTHON, HERE / "specialists.py", name.lower()] for name in specialists.get(family, [])}


def set_up(with_rpid: bool) -> None:
    """Goes on in the peers' environment, once everything is there."""
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "-r", HERE / "requirements.txt"], check=True)
    build = ["cargo", "build", "--quiet", "--release"]
    subprocess.run([*build, "--target-dir", TARGET, "--example", "corpus", "--all-features"], cwd=HERE, check=True)
    if with_rpid:
        subprocess.run([*build, "--target-dir", TARGET / "rpid"], cwd=HERE / "rpid", check=True)
    os.execv(PYTHON, [PYTHON, *sys.argv])


def answers(command: list[Path | str], path: Path, seconds: float) -> list[Json | None]:
    found: list[Json | None] = []
    while len(found) < REPEATS:
        answer, why = run(shlex.join(map(str, command)), path, seconds)
        if why.startswith("no model"):
            break
        found.append(answer)
        if not (answer and answer["optimal"] and answer["seconds"] < REPEAT_BELOW):
            break
    return found


def measure(path: Path, seconds: float, peers: list[str] | None) -> dict[str, Result]:
    case = json.loads(path.read_text())
    chosen = {name: command for name, command in solvers(case["family"]).items() if name == "vpart" or not peers or name in peers}
    runs = {name: answers(command, path, seconds) for name, command in chosen.items()}
    if "best" not in case:
        costs = [answer["cost"] for found in runs.values() for answer in found if answer]
        case |= {"best": min(costs, default=0), "proven": False}

    def result(answer: Json | None) -> Result:
        if not answer:
            return Result("none", seconds)
        return Result(judge(case, answer)[0], answer["seconds"], abs(answer["cost"] - case["best"]) / (abs(case["best"]) or 1))

    return {name: min(map(result, found), key=lambda it: (it.verdict != "WRONG", it.seconds)) for name, found in runs.items() if found}


def summarize(results: Results) -> None:
    print("\n| Solver | Instances | Proven | Also proven by vpart | vpart's speed-up: geometric mean | Least |\n|---|---|---|---|---|---|")
    for name in dict.fromkeys(name for row in results.values() for name in row):
        rows = [row for row in results.values() if name in row]
        proven = [row for row in rows if row[name].verdict == "proven"]
        ratios = [row[name].seconds / row["vpart"].seconds for row in proven if row["vpart"].verdict == "proven" and name != "vpart"]
        shared = f"{len(ratios)} | {geometric_mean(ratios):.3g} | {min(ratios):.3g}" if ratios else " | | "
        print(f"| {name} | {len(rows)} | {len(proven)} | {shared} |")
    ratios = []
    for instance, row in results.items():
        times = [result.seconds for name, result in row.items() if name != "vpart" and result.verdict == "proven"]
        if instance.startswith(("bins", "assign")) and times and row["vpart"].verdict == "proven":
            ratios.append(min(times) / row["vpart"].seconds)
    if ratios:
        print(f"\nOn packing and assignment, against the faster peer: {len(ratios)} instances, mean {geometric_mean(ratios):.3g}, least {min(ratios):.3g}")


def plot(results: Results, seconds: float, path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "vpart"})
    figure, axes = pyplot.subplots(figsize=(7, 4))
    for name in dict.fromkeys(name for row in results.values() for name in row):
        rows = [row[name] for row in results.values() if name in row]
        times = sorted(result.seconds for result in rows if result.verdict == "proven")
        counts = [0, *range(1, len(times) + 1), len(times)]
        axes.step([1e-6, *times, seconds], counts, where="post", label=f"{name}: {len(times)} of {len(rows)}")
    axes.set(xscale="log", xlim=(1e-6, seconds), xlabel="seconds", ylabel="instances proven optimal by then")
    axes.legend(frameon=False)
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--draw", type=int, metavar="SEED")
    parser.add_argument("--peers", type=lambda names: names.split(","))
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    if Path(sys.prefix).resolve() != VENV.resolve():
        set_up(not args.peers or "rpid" in args.peers)
    results: Results = {}
    print("| Instance | vpart | CP-SAT | Other peers |\n|---|---|---|---|")
    drawn = [] if args.draw is None else draw(args.draw, TARGET / "drawn")
    for path in (args.instances or sorted((HERE / "instances").glob("*.json"))) + drawn:
        row = results[path.stem] = measure(path, args.seconds, args.peers)
        others = ", ".join(f"{name} {result}" for name, result in row.items() if name not in ("vpart", "CP-SAT"))
        print(f"| {path.stem} | {row['vpart']} | {row.get('CP-SAT', '')} | {others} |", flush=True)
    summarize(results)
    if args.plot:
        plot(results, args.seconds, args.plot)
    return int(any(row["vpart"].verdict in ("WRONG", "none") for row in results.values()))


if __name__ == "__main__":
    sys.exit(main())
