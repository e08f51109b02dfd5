#!/usr/bin/env python3
"""The ten-line heuristics that vpart must never lose to: greedy.py INSTANCE.json SECONDS."""
import json
import sys
from pathlib import Path
from time import perf_counter

from families import Json, evaluate


def descending(case: Json) -> list[int]:
    return sorted(range(len(case["agents"])), key=lambda j: -sum(case["agents"][j]))


def first_fit_decreasing(case: Json) -> list[int]:
    rooms: list[list[int]] = []
    parts = [0] * len(case["agents"])
    for j in descending(case):
        row = case["agents"][j]
        parts[j] = next((k for k, room in enumerate(rooms) if all(map(int.__le__, row, room))), len(rooms))
        if parts[j] == len(rooms):
            rooms.append(case["params"]["capacity"])
        rooms[parts[j]] = [left - value for left, value in zip(rooms[parts[j]], row)]
    return parts


def largest_first(case: Json) -> list[int]:
    """Each agent goes to the part whose sums overlap least with its row: for one attribute, the lightest."""
    sums = [[0] * len(case["agents"][0]) for _ in range(case["parts"])]
    parts = [0] * len(case["agents"])
    for j in descending(case):
        row = case["agents"][j]
        parts[j] = min(range(len(sums)), key=lambda k: sum(map(int.__mul__, sums[k], row)))
        sums[parts[j]] = list(map(int.__add__, sums[parts[j]], row))
    return parts


RULES = {"bins": first_fit_decreasing, "makespan": largest_first, "spread": largest_first}


def solve(case: Json) -> Json:
    started = perf_counter()
    answer: Json = {"assignment": RULES[case["family"]](case), "seconds": perf_counter() - started}
    return answer | {"cost": evaluate(case, answer), "optimal": False, "method": "greedy"}


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()))))
