#!/usr/bin/env python3
"""The textbook integer programmes for packing, assignment and spread: linear.py PEER INSTANCE.json SECONDS.

PEER is cp-sat or highs. Both get the same model and two threads, and only the solve is timed.
"""
import json
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter

from families import Json, evaluate
from greedy import first_fit_decreasing

# Up to here the arc-flow model's tight relaxation is worth its size.
MOST_ARCS = 60_000

Terms = list[tuple[int, int]]
Decoder = Callable[[list[int]], list[int]]


@dataclass
class Programme:
    """Minimizes over integer variables from 0 to their upper bounds. A term is a variable and its factor."""

    upper: list[int] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    rows: list[tuple[Terms, int | None, int]] = field(default_factory=list)

    def variable(self, upper: int = 1, cost: int = 0) -> int:
        self.upper.append(upper)
        self.costs.append(cost)
        return len(self.upper) - 1

    def at_most(self, terms: Terms, limit: int) -> None:
        self.rows.append((terms, None, limit))

    def equal(self, terms: Terms, value: int) -> None:
        self.rows.append((terms, value, value))

    def choose(self, costs: list[list[int]]) -> tuple[list[list[int]], Decoder]:
        """A binary variable for each agent and each part that it has a cost for, and one part for each agent."""
        x = [[self.variable(cost=cost) for cost in row] for row in costs]
        for choices in x:
            self.equal([(v, 1) for v in choices], 1)
        return x, lambda values: [[values[v] for v in choices].index(1) for choices in x]


def column(x: list[list[int]], case: Json, k: int, i: int) -> Terms:
    return [(choices[k], row[i]) for choices, row in zip(x, case["agents"]) if k < len(choices)]


def arc_flow(model: Programme, case: Json) -> Decoder | None:
    """Valério de Carvalho's model: a bin is a path through its loads, with the larger items first."""
    (capacity,), items = case["params"]["capacity"], defaultdict(list)
    for j, (weight,) in enumerate(case["agents"]):
        items[weight].append(j)
    loads, arcs = {0}, []
    for weight in sorted(items, reverse=True):
        tails = {load + copies * weight for load in loads for copies in range(len(items[weight]))}
        tails = {tail for tail in tails if tail + weight <= capacity}
        arcs += [(tail, weight) for tail in sorted(tails)]
        loads |= {tail + weight for tail in tails}
        if len(arcs) > MOST_ARCS:
            return None
    flows = [model.variable(len(items[weight]), int(tail == 0)) for tail, weight in arcs]
    balance, demand, leaving = defaultdict(list), defaultdict(list), defaultdict(list)
    for (tail, weight), flow in zip(arcs, flows):
        balance[tail].append((flow, 1))
        balance[tail + weight].append((flow, -1))
        demand[weight].append((flow, -1))
        leaving[tail].append((flow, weight))
    for load in loads - {0}:
        model.at_most(balance[load], 0)
    for weight, terms in demand.items():
        model.at_most(terms, -len(items[weight]))

    def decode(values: list[int]) -> list[int]:
        parts = [0] * len(case["agents"])
        for k in range(sum(values[flow] for flow, _ in leaving[0])):
            load = 0
            while arc := next((arc for arc in leaving[load] if values[arc[0]]), None):
                values[arc[0]] -= 1
                load += arc[1]
                if items[arc[1]]:
                    parts[items[arc[1]].pop()] = k
        return parts

    return decode


def bins(model: Programme, case: Json) -> Decoder:
    capacity, rows = case["params"]["capacity"], case["agents"]
    if len(capacity) == 1 and (decode := arc_flow(model, case)):
        return decode
    # No more bins than first fit needs, used in order, and the item of rank r in one of the first r + 1.
    p = max(first_fit_decreasing(case)) + 1
    rank = {j: r for r, j in enumerate(sorted(range(len(rows)), key=lambda j: -sum(rows[j])))}
    x, decode = model.choose([[0] * min(p, rank[j] + 1) for j in range(len(rows))])
    used = [model.variable(cost=1) for _ in range(p)]
    for k in range(p):
        for i, most in enumerate(capacity):
            model.at_most([*column(x, case, k, i), (used[k], -most)], 0)
        if k:
            model.at_most([(used[k], 1), (used[k - 1], -1)], 0)
    return decode


def assign(model: Programme, case: Json) -> Decoder:
    x, decode = model.choose([row[case["parts"]:] for row in case["agents"]])
    for k, most in enumerate(case["params"]["capacity"]):
        model.at_most(column(x, case, k, k), most)
    return decode


def spread(model: Programme, case: Json) -> Decoder:
    p, totals = case["parts"], [sum(values) for values in zip(*case["agents"])]
    x, decode = model.choose([[0] * min(p, j + 1) for j in range(len(case["agents"]))])
    gap = model.variable(max(totals), 1)
    for i, total in enumerate(totals):
        low, high = model.variable(total // p), model.variable(total)
        model.at_most([(high, 1), (low, -1), (gap, -1)], 0)
        for k in range(p):
            model.at_most([*column(x, case, k, i), (high, -1)], 0)
            model.at_most([*((v, -factor) for v, factor in column(x, case, k, i)), (low, 1)], 0)
    return decode


def cp_sat(programme: Programme, seconds: float) -> tuple[list[int], bool, float]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_int_var(0, upper, "") for upper in programme.upper]
    for terms, low, high in programme.rows:
        value = cp_model.LinearExpr.weighted_sum([x[v] for v, _ in terms], [factor for _, factor in terms])
        model.add(value <= high if low is None else value == high)
    model.minimize(cp_model.LinearExpr.weighted_sum(x, programme.costs))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        sys.exit(solver.status_name(status))
    return [solver.value(v) for v in x], status == cp_model.OPTIMAL, solver.wall_time


def highs(programme: Programme, seconds: float) -> tuple[list[int], bool, float]:
    import highspy

    model, count = highspy.Highs(), len(programme.upper)
    for option, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 0.0, "threads": 2}.items():
        model.setOptionValue(option, value)
    model.addCols(count, programme.costs, [0] * count, programme.upper, 0, [], [], [])
    model.changeColsIntegrality(count, list(range(count)), [highspy.HighsVarType.kInteger] * count)
    for terms, low, high in programme.rows:
        model.addRow(-highspy.kHighsInf if low is None else low, high, len(terms), *map(list, zip(*terms)))
    started = perf_counter()
    model.run()
    took, solution = perf_counter() - started, model.getSolution()
    if not solution.value_valid:
        sys.exit("no solution")
    return [round(value) for value in solution.col_value], model.getModelStatus() == highspy.HighsModelStatus.kOptimal, took


MODELS = {model.__name__: model for model in (bins, assign, spread)}

if __name__ == "__main__":
    name, path, limit = sys.argv[1:]
    instance, programme = json.loads(Path(path).read_text()), Programme()
    decoder = MODELS[instance["family"]](programme, instance)
    found, optimal, elapsed = {"cp-sat": cp_sat, "highs": highs}[name](programme, float(limit))
    answer = {"assignment": decoder(found), "optimal": optimal, "seconds": elapsed, "method": name}
    print(json.dumps(answer | {"cost": evaluate(instance, answer)}))
