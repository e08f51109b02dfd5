#!/usr/bin/env python3
"""Peers that each know one family: specialists.py PEER INSTANCE.json SECONDS. Only the solve is timed."""
import json
import sys
from collections.abc import Callable
from itertools import combinations_with_replacement
from math import prod
from pathlib import Path
from time import perf_counter

from families import Json, evaluate


def from_groups(groups: list[list[int]], agents: int) -> list[int]:
    assignment = [0] * agents
    for part, members in enumerate(groups):
        for agent in members:
            assignment[agent] = part
    return assignment


def prtpy(case: Json, seconds: float) -> Json:
    """Complete greedy search, its anytime exact method. It is finished if it returns before the limit."""
    import prtpy

    loads = {agent: row[0] for agent, row in enumerate(case["agents"])}
    started = perf_counter()
    groups = prtpy.partition(
        algorithm=prtpy.partitioning.complete_greedy, numbins=case["parts"], items=loads,
        objective=prtpy.obj.MinimizeLargestSum, time_limit=seconds,
    )
    took = perf_counter() - started
    return {"assignment": from_groups(groups, len(loads)), "optimal": took < seconds, "seconds": took}


def numberpartitioning(case: Json, _: float) -> Json:
    """Karmarkar and Karp's differencing heuristic, which proves nothing."""
    from numberpartitioning import karmarkar_karp

    loads = [row[0] for row in case["agents"]]
    started = perf_counter()
    groups = karmarkar_karp(loads, num_parts=case["parts"], return_indices=True).partition
    return {"seconds": perf_counter() - started, "assignment": from_groups(groups, len(loads)), "optimal": False}


def ckwrap(case: Json, _: float) -> Json:
    """Ckmeans.1d.dp, which has one dimension and no size limits."""
    import ckwrap
    import numpy

    if len(case["agents"][0]) != 1 or any(ranges != [[1, len(case["agents"])]] for ranges in case["sizes"]):
        sys.exit("no model for this instance")
    values = numpy.array([row[0] for row in case["agents"]], dtype=float)
    started = perf_counter()
    labels = ckwrap.ckmeans(values, case["parts"]).labels
    return {"seconds": perf_counter() - started, "assignment": labels.tolist(), "optimal": True}


def highs(case: Json, seconds: float) -> Json:
    """An integer programme over the make-up of a pool. Its tests depend only on the risks in it, so few are needed."""
    import highspy

    q, counts = case["params"], case["counts"]
    types, risks, (smallest, largest) = range(len(counts)), sorted(set(q["risk"])), case["sizes"][2][-1]
    pools = [pool for size in range(smallest, largest + 1) for pool in combinations_with_replacement(risks, size)]
    drop = q["sensitivity"] + q["specificity"] - 1
    tests = [1 + len(pool) * (q["sensitivity"] - drop * prod(1 - risk for risk in pool)) for pool in pools]

    model = highspy.Highs()
    for option, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 0.0, "threads": 2}.items():
        model.setOptionValue(option, value)
    # Untested, tested alone, pooled.
    held = [[model.addIntegral(ub=count) for count in counts] for _ in range(3)]
    used = [model.addIntegral(ub=case["parts"] - 2) for _ in pools]
    for j in types:
        model.addConstr(model.qsum(part[j] for part in held) == counts[j])
    for risk in risks:
        seats = model.qsum(pool.count(risk) * times for pool, times in zip(pools, used) if risk in pool)
        model.addConstr(seats == model.qsum(held[2][j] for j in types if q["risk"][j] == risk))
    model.addConstr(model.qsum(used) <= case["parts"] - 2)
    model.addConstr(model.qsum(held[1]) + model.qsum(cost * times for cost, times in zip(tests, used)) <= q["tests"])
    found = [0.0, q["sensitivity"], q["sensitivity"] ** 2]
    harm = [[q["risk"][j] * (f * q["harm_found"][j] + (1 - f) * q["harm_missed"][j]) for j in types] for f in found]
    started = perf_counter()
    model.minimize(model.qsum(harm[k][j] * held[k][j] for k in range(3) for j in types))
    took = perf_counter() - started

    *parts, waiting = [[round(model.val(count)) for count in part] for part in held]
    for pool, times in zip(pools, model.vals(used)):
        for _ in range(round(times)):
            parts.append([0] * len(counts))
            for risk in pool:
                j = next(j for j in types if q["risk"][j] == risk and waiting[j])
                waiting[j] -= 1
                parts[-1][j] += 1
    parts += [[0] * len(counts)] * (case["parts"] - len(parts))
    return {"counts": parts, "optimal": model.getModelStatus() == highspy.HighsModelStatus.kOptimal, "seconds": took}


PEERS: dict[str, Callable[[Json, float], Json]] = {peer.__name__: peer for peer in (prtpy, numberpartitioning, ckwrap, highs)}

if __name__ == "__main__":
    name, path, limit = sys.argv[1:]
    instance = json.loads(Path(path).read_text())
    answer = PEERS[name](instance, float(limit))
    print(json.dumps(answer | {"cost": evaluate(instance, answer), "method": name}))
