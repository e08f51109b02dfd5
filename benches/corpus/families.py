"""The cost of each corpus family, in exact arithmetic where the family is integer.

`x[k][i]` is the sum of attribute i over part k, `size[k]` the number of agents in part k,
`total[i]` the sum of attribute i over all agents, and `q` the instance's "params".
"""
from math import log, prod, sqrt
from typing import Any

Json = dict[str, Any]
Sums = list[list[int]]

MODULUS = 1_000_000_007


def makespan(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return max(part[0] for part in x)


def teams(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(w * abs(len(x) * v - t) for part in x for v, t, w in zip(part, total, q["weight"]))


def balance(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(w * (len(x) * v - t) ** 2 for part in x for v, t, w in zip(part, total, q["weight"]))


def targets(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(w * abs(v - t) for k, part in enumerate(x) for v, t, w in zip(part, q["target"][k], q["weight"][k]))


def nash(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(log(1 + part[k]) for k, part in enumerate(x))


def rugged(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    z = sum(c * v for k, part in enumerate(x) for v, c in zip(part, q["factor"][k])) % MODULUS
    return (z * z + q["offset"]) % MODULUS


def freight(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    def pallets(weight: int, volume: int) -> int:
        return max(-(-weight // q["pallet"][0]), -(-volume // q["pallet"][1]))

    return sum(q["fee"][k] + q["rate"][k] * pallets(*part) for k, part in enumerate(x) if size[k])


def quota(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(w * (v - t) ** 2 for k, part in enumerate(x) for v, t, w in zip(part, q["target"][k], q["weight"][k]))


def kmeans(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return q["sum_of_squares"] - sum(sum(v * v for v in part) / m for part, m in zip(x, size) if m)


def replenish(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum(sqrt(order * holding) for order, holding in x)


def contrast(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return sum((u - v) ** 2 for u, v in zip(x[0], x[1]))


def bins(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    if any(v > most for part in x for v, most in zip(part, q["capacity"])):
        raise ValueError("a bin is over its capacity")
    return sum(m > 0 for m in size)


def assign(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    """A row is a job's time on each machine, then its cost on each."""
    if any(part[k] > q["capacity"][k] for k, part in enumerate(x)):
        raise ValueError("a machine is over its capacity")
    return sum(part[len(x) + k] for k, part in enumerate(x))


def spread(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    return max(max(column) - min(column) for column in zip(*x))


def pools(x: Sums, size: list[int], total: list[int], q: Json) -> float:
    """Expected harm. Part 0 is not tested, part 1 is tested one by one, the others are Dorfman pools."""
    def found(k: int) -> float:
        return q["sensitivity"] ** min(k, 2) if k else 0.0

    return sum(
        count * risk * (found(k) * after + (1 - found(k)) * before)
        for k, part in enumerate(x)
        for count, risk, before, after in zip(part, q["risk"], q["harm_missed"], q["harm_found"])
    )


def pool_tests(part: list[int], q: Json) -> float:
    """Expected number of tests for one Dorfman pool with these counts of each type."""
    if not sum(part):
        return 0.0
    clean = prod((1 - risk) ** count for count, risk in zip(part, q["risk"]))
    return 1 + sum(part) * (q["sensitivity"] - (q["sensitivity"] + q["specificity"] - 1) * clean)


def within_budget(case: Json, x: Sums) -> bool:
    if case["family"] != "pools":
        return True
    q = case["params"]
    return sum(x[1]) + sum(pool_tests(part, q) for part in x[2:]) <= q["tests"] + 1e-7


COST = {f.__name__: f for f in (makespan, teams, balance, targets, nash, rugged, freight, quota, kmeans, replenish, contrast, bins, assign, spread, pools)}
MAXIMIZED = {"nash", "contrast"}


def rows(case: Json) -> tuple[list[list[int]], list[int]]:
    """The distinct input rows and how many agents each stands for; a type problem has unit vectors."""
    counts = case.get("counts") or [1] * len(case["agents"])
    units = [[int(i == j) for i in range(len(counts))] for j in range(len(counts))] if "agents" not in case else None
    return units or case["agents"], counts


def allowed_sizes(case: Json) -> list[list[list[int]]]:
    """For each part, its allowed sizes as a list of inclusive [low, high] ranges."""
    n, p, sizes = sum(rows(case)[1]), case["parts"], case["sizes"]
    if sizes == "any":
        return [[[0, n]]] * p
    if sizes == "even":
        return [[[n // p, -(-n // p)]]] * p
    return sizes


def evaluate(case: Json, answer: Json) -> float:
    """The cost of an answer, recomputed from the instance. Raises ValueError if it is not admissible."""
    agents, counts = rows(case)
    p, d = case["parts"], len(agents[0])
    if "counts" in case:
        held = answer["counts"]
        if len(held) != p or any(len(r) != len(counts) or min(r) < 0 for r in held) or [sum(c) for c in zip(*held)] != counts:
            raise ValueError("the counts are not a partition")
        placed = [(k, j, c) for k, row in enumerate(held) for j, c in enumerate(row) if c]
    else:
        if len(answer["assignment"]) != len(agents) or not all(0 <= k < p for k in answer["assignment"]):
            raise ValueError("the assignment is not a partition")
        placed = [(k, j, 1) for j, k in enumerate(answer["assignment"])]
    x, size = [[0] * d for _ in range(p)], [0] * p
    for k, j, c in placed:
        size[k] += c
        x[k] = [v + c * a for v, a in zip(x[k], agents[j])]
    for k, ranges in enumerate(allowed_sizes(case)):
        if not any(low <= size[k] <= high for low, high in ranges):
            raise ValueError(f"part {k} has the forbidden size {size[k]}")
    if not within_budget(case, x):
        raise ValueError("over budget")
    return COST[case["family"]](x, size, [sum(column) for column in zip(*x)], case.get("params", {}))
