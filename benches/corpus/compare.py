#!/usr/bin/env python3
"""Runs vpart and its peers side by side, checks every answer, and prints a table.

    python3 benches/corpus/compare.py [--seconds 10] [--plot FILE.svg] [INSTANCE.json ...]

It builds the two Rust solvers and installs the others into target/peers.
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

    def __str__(self) -> str:
        if self.verdict != "proven":
            return {"none": "no answer"}.get(self.verdict, self.verdict)
        if self.seconds >= 1:
            return f"{self.seconds:.2g} s"
        return f"{self.seconds * 1e3:.3g} ms" if self.seconds >= 1e-3 else f"{self.seconds * 1e6:.3g} µs"


Results = dict[str, dict[str, Result]]


def solvers(family: str) -> dict[str, list[Path | str]]:
    found: dict[str, list[Path | str]] = {"vpart": [TARGET / "release/examples/corpus"]}
    if family not in ("kmeans", "replenish", "pools"):
        found["CP-SAT"] = [PYTHON, HERE / "cpsat.py"]
    if family in ("makespan", "teams"):
        found["rpid"] = [TARGET / "rpid/release/rpid-peer"]
    specialists = {"makespan": ["prtpy", "numberpartitioning"], "kmeans": ["ckwrap"], "pools": ["HiGHS"]}
    return found | {name: [PYTHON, HERE / "specialists.py", name.lower()] for name in specialists.get(family, [])}


def set_up() -> None:
    """Goes on in the peers' environment, once everything is there."""
    if not PYTHON.exists():
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "-r", HERE / "requirements.txt"], check=True)
    build = ["cargo", "build", "--quiet", "--release"]
    subprocess.run([*build, "--target-dir", TARGET, "--example", "corpus", "--all-features"], cwd=HERE, check=True)
    subprocess.run([*build, "--target-dir", TARGET / "rpid"], cwd=HERE / "rpid", check=True)
    os.execv(PYTHON, [PYTHON, *sys.argv])


def measure(path: Path, seconds: float) -> dict[str, Result]:
    case, results = json.loads(path.read_text()), {}
    for name, command in solvers(case["family"]).items():
        for _ in range(REPEATS):
            answer, why = run(shlex.join(map(str, command)), path, seconds)
            if why.startswith("no model"):
                break
            result = Result(judge(case, answer)[0], answer["seconds"]) if answer else Result("none", seconds)
            if name not in results or result.seconds < results[name].seconds or result.verdict == "WRONG":
                results[name] = result
            if result.verdict != "proven" or result.seconds > REPEAT_BELOW:
                break
    return results


def summarize(results: Results) -> None:
    print("\n| Solver | Instances | Proven | Also proven by vpart | vpart's speed-up: geometric mean | Least |\n|---|---|---|---|---|---|")
    for name in dict.fromkeys(name for row in results.values() for name in row):
        rows = [row for row in results.values() if name in row]
        proven = [row for row in rows if row[name].verdict == "proven"]
        ratios = [row[name].seconds / row["vpart"].seconds for row in proven if row["vpart"].verdict == "proven" and name != "vpart"]
        shared = f"{len(ratios)} | {geometric_mean(ratios):.3g} | {min(ratios):.3g}" if ratios else " | | "
        print(f"| {name} | {len(rows)} | {len(proven)} | {shared} |")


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
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    if Path(sys.prefix).resolve() != VENV.resolve():
        set_up()
    results: Results = {}
    print("| Instance | vpart | CP-SAT | Other peers |\n|---|---|---|---|")
    for path in args.instances or sorted((HERE / "instances").glob("*.json")):
        row = results[path.stem] = measure(path, args.seconds)
        others = ", ".join(f"{name} {result}" for name, result in row.items() if name not in ("vpart", "CP-SAT"))
        print(f"| {path.stem} | {row['vpart']} | {row.get('CP-SAT', '')} | {others} |", flush=True)
    summarize(results)
    if args.plot:
        plot(results, args.seconds, args.plot)
    return int(any(row["vpart"].verdict in ("WRONG", "none") for row in results.values()))


if __name__ == "__main__":
    sys.exit(main())
