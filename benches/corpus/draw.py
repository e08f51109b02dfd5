#!/usr/bin/env python3
"""Draws instances of the literature's classes from a seed: draw.py SEED FOLDER.

They have no reference value, so `compare.py` holds the solvers to each other's answers.
"""
import json
import sys
from collections.abc import Callable
from math import log
from pathlib import Path
from random import Random

from families import Json


def packing(items: list[list[int]], capacity: int) -> Json:
    return {"family": "bins", "parts": len(items), "params": {"capacity": [capacity] * len(items[0])}, "agents": items}


def uniform(rng: Random, n: int, low: int, high: int, d: int = 1) -> list[list[int]]:
    return [[rng.randint(low, high) for _ in range(d)] for _ in range(n)]


def triplets(rng: Random, bins: int) -> list[list[int]]:
    """Falkenauer's: every bin of the optimum is filled exactly by three items."""
    items = []
    for _ in range(bins):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        items += [[first], [second], [1000 - first - second]]
    rng.shuffle(items)
    return items


def tight(make: Callable[[], list[list[int]]], capacity: int, slack: int) -> Json:
    """Draws until the total nearly fills a whole number of bins, as in the sets that were picked for being hard."""
    items = make()
    while -sum(size for size, in items) % capacity > slack:
        items = make()
    return packing(items, capacity)


def demanded(rng: Random) -> list[list[int]]:
    """In the manner of Wäscher and Gau: some dozen lengths, each wanted a few times."""
    return [item for item in uniform(rng, 55, 1, 5000) for _ in range(rng.randint(1, 5))]


def assignment(rng: Random, kind: str, p: int, n: int) -> Json:
    """Types C, D and E. In the last two a job costs less where it takes longer, which makes them hard."""
    def job() -> tuple[int, int]:
        if kind == "c":
            return rng.randint(5, 25), rng.randint(10, 50)
        if kind == "d":
            time = rng.randint(1, 100)
            return time, 111 - time + rng.randint(-10, 10)
        time = int(1 - 10 * log(1 - rng.random()))
        return time, max(1, int(1000 / time - 10 * rng.random()))

    jobs = [[job() for _ in range(p)] for _ in range(n)]
    rows = [[time for time, _ in row] + [cost for _, cost in row] for row in jobs]
    capacity = [int(0.8 * sum(row[k] for row in rows) / p) for k in range(p)]
    return {"family": "assign", "parts": p, "params": {"capacity": capacity}, "agents": rows}


def makespan(p: int, jobs: list[list[int]]) -> Json:
    return {"family": "makespan", "parts": p, "agents": jobs}


CLASSES: dict[str, Callable[[Random], Json]] = {
    "bins-falkenauer-u250": lambda rng: packing(uniform(rng, 250, 20, 100), 150),
    "bins-falkenauer-t120": lambda rng: packing(triplets(rng, 40), 1000),
    "bins-scholl-hard-n200": lambda rng: packing(uniform(rng, 200, 20_000, 35_000), 100_000),
    "bins-schwerin-n100": lambda rng: packing(uniform(rng, 100, 150, 200), 1000),
    "bins-waescher": lambda rng: tight(lambda: demanded(rng), 10_000, 50),
    "bins-schoenfield-n180": lambda rng: tight(lambda: uniform(rng, 180, 1, 800), 1000, 70),
    "bins-vector-n100-d3": lambda rng: packing(uniform(rng, 100, 20, 100, 3), 150),
    "assign-c-p10-n100": lambda rng: assignment(rng, "c", 10, 100),
    "assign-c-p20-n200": lambda rng: assignment(rng, "c", 20, 200),
    "assign-d-p5-n100": lambda rng: assignment(rng, "d", 5, 100),
    "assign-e-p10-n100": lambda rng: assignment(rng, "e", 10, 100),
    "makespan-uniform-n90-p40": lambda rng: makespan(40, uniform(rng, 90, 90, 360)),
    "makespan-normal-n220-p80": lambda rng: makespan(80, [[max(1, round(rng.gauss(880, 220)))] for _ in range(220)]),
    "makespan-n60-p3-48bit": lambda rng: makespan(3, uniform(rng, 60, 1, 2**48)),
    "makespan-n60-p7-48bit": lambda rng: makespan(7, uniform(rng, 60, 1, 2**48)),
    "makespan-n60-p12-48bit": lambda rng: makespan(12, uniform(rng, 60, 1, 2**48)),
    "spread-n40-d3": lambda rng: {"family": "spread", "parts": 2, "agents": uniform(rng, 40, 1, 10**8, 3)},
}


def draw(seed: int, folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{name}.json" for name in CLASSES]
    for path, make in zip(paths, CLASSES.values()):
        path.write_text(json.dumps({"source": "generated", "sizes": "any"} | make(Random(f"{seed} {path.stem}"))))
    return paths


if __name__ == "__main__":
    print(*draw(int(sys.argv[1]), Path(sys.argv[2])), sep="\n")
