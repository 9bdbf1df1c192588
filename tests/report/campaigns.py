"""Small campaigns in the real schema, from real solves, which a test may then bend."""

import dataclasses
import hashlib
import json
import warnings
from functools import cache

import pyarrow as pa
import pyarrow.parquet as pq

from hlctdp import methods
from hlctdp.campaign.planning.identity import instance_id
from hlctdp.campaign.store.folders import instance_path
from hlctdp.campaign.store.schema import SCHEMAS, Description, described_schema
from hlctdp.instances.cab import load_cab100
from hlctdp.instances.layout import node_labels, node_positions
from hlctdp.instances.recipe import Recipe, RecipeWarning, generate
from hlctdp.instances.scenario import Scenario, vary
from hlctdp.problem.checker import check
from hlctdp.problem.files import write_instance
from hlctdp.problem.keys import SETTINGS
from hlctdp.problem.search import Controls
from hlctdp.problem.solution import Solution
from hlctdp.solutions.explanation import is_cost_problem, most_demand

MISSING = Solution(status="missing")
GROUP_ROWS = 16
"""So few that a table has several row groups, and some runs lie in two."""
AWKWARD = ["R&D_50% <b>#1</b>", "=1+1", "İzmir", "$x^$ \\end{a} --", "北京 🙂"]


@cache
def cab(alpha=0.8, n=5, L=1, R=2, beta_G=100, **others):
    """A cut of CAB100 whose hubs are cheap enough to open."""
    with warnings.catch_warnings(action="ignore", category=RecipeWarning):
        return generate(load_cab100(), Recipe(alpha=alpha, n=n, L=L, R=R, beta_G=beta_G, **others))


@cache
def solved(instance):
    result = methods.solve(instance, method="F3", solver="highs", controls=Controls(time_limit=30))
    assert result.solution.status in ("optimal", "infeasible")
    return result.solution


def varied(instance, **changes):
    """The same object each time, so that `solved` knows it again."""
    return _varied(instance, json.dumps(changes))


@cache
def _varied(instance, changes):
    return vary(instance, Scenario(**json.loads(changes)))


def found(solution):
    """The solution as a heuristic returns it."""
    return dataclasses.replace(solution, status="feasible", bound=None)


def unproven(solution, gap):
    return dataclasses.replace(
        solution, status="time_limit", bound=solution.objective + gap * abs(solution.objective)
    )


def empty(bound):
    """The solution that opens nothing, at the time limit."""
    return Solution(status="time_limit", objective=0.0, bound=bound)


class Campaign:
    """`rows` holds each table's rows as dictionaries, until `write` stores them."""

    def __init__(self, name="test", axes=()):
        self.name, self.axes = name, tuple(axes)
        self.rows = {table: [] for table in SCHEMAS}
        self.instances = {}

    def add(self, base, configuration="F3", solution=None, *, changes=None, trace=None, **columns):
        """Add a run, by default with the instance's optimum, and return its row.

        `changes` are the keys of a scenario, and `trace` lists (seconds, profit) on the way.
        """
        instance = varied(base, **changes or {})
        solution, key = solution or solved(instance), instance_id(instance)
        verdict = check(instance, solution)
        run_id = hashlib.sha256(repr((key, configuration, columns)).encode()).hexdigest()[:20]
        method, _, preset = configuration.split(",")[0].partition(" ")
        recipe = base.recipe and {k: v for k, v in base.recipe.items() if k != "network"}
        row = {
            "run_id": run_id,
            "instance_id": key,
            "instance": base.name + "".join(f"-{k}{v}" for k, v in (changes or {}).items()),
            "network": recipe and instance.recipe["network"],
            "alpha": instance.alpha,
            "gamma": instance.gamma,
            "n": len(instance.nodes),
            "L": max(len(hub.levels) for hub in instance.hubs),
            "R": max(len(commodity.levels) for commodity in instance.commodities),
            "seed": recipe and recipe.get("seed"),
            "recipe": recipe and json.dumps(recipe),
            "commodities": len(instance.commodities),
            "problem": "classical" if is_cost_problem(instance) else "profit",
            "most_demand": most_demand(instance),
            **{name: getattr(instance, name) for name in SETTINGS},
            "scenario": json.dumps(changes or {}),
            "base_instance_id": instance_id(base),
            "base_instance": base.name,
            "own": method not in ("F1", "F2", "F3", "decomposition"),
            "link_cost": verdict.link_cost,
            "configuration": configuration,
            "method": method,
            "preprocessing": preset or "none",
            "solver": "highs",
            "parameters": "{}",
            "time_limit": 60.0,
            "gap_limit": 1e-5,
            "threads": 1,
            "solver_seed": 0,
            **{name: getattr(solution, name) for name in ("status", "objective", "bound", "gap_pct")},
        }
        if solution.status != "missing":
            row |= {"seconds": 2.0, "build_seconds": 0.5, "nodes": 7}
            self.rows["bounds"] += [
                {"run_id": run_id, "seconds": seconds, "objective": profit, "bound": solution.bound}
                for seconds, profit in trace or [(1.0, solution.objective)]
            ]
        self.rows["runs"].append(row | columns)
        self._add_solution(run_id, verdict)
        self._add_instance(key, instance)
        return self.rows["runs"][-1]

    def _add_solution(self, run_id, verdict):
        self.rows["hubs"] += [{"run_id": run_id, **dataclasses.asdict(hub)} for hub in verdict.hubs]
        for use in verdict.routes:
            row = dataclasses.asdict(use)
            row |= row.pop("route")
            first, second = (*row.pop("hubs"), None)[:2]
            self.rows["routes"].append({"run_id": run_id, "first_hub": first, "second_hub": second, **row})

    def _add_instance(self, key, instance):
        if key not in self.instances:
            self.instances[key] = instance
            positions, layout = node_positions(instance)
            self.rows["nodes"] += [
                {"instance_id": key, "node": node, "label": label, "x": x, "y": y, "layout": layout}
                for node, label, (x, y) in zip(instance.nodes, node_labels(instance), positions, strict=True)
            ]

    def write(self, results):
        """Store the campaign below `results`, and return its folder."""
        folder = results / "campaign"
        folder.mkdir(parents=True, exist_ok=True)
        labels = tuple(dict.fromkeys(row["configuration"] for row in self.rows["runs"]))
        description = Description(name=self.name, title=self.name, axes=self.axes, configurations=labels)
        for name, rows in self.rows.items():
            table = pa.Table.from_pylist(rows, described_schema(name, description))
            pq.write_table(table, folder / f"{name}.parquet", row_group_size=GROUP_ROWS)
        for key, instance in self.instances.items():
            if (instance.recipe or {}).get("network") != "cab100":
                write_instance(instance, instance_path(key, results))
        return folder
