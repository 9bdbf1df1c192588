"""Runs against each other: no bound, and no proof of infeasibility, may exclude a solution that exists.

A solution found on another instance counts only once the checker accepts it on this one. So no
comparison needs to know which keys of the problem keep a solution feasible.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hlctdp.problem import keys
from hlctdp.problem.checker import Verdict, check
from hlctdp.problem.instance import Instance
from hlctdp.problem.refutation import RELATIVE_TOLERANCE, lowest_bound
from hlctdp.report.audit.findings import Finding, name_of
from hlctdp.report.cells import Run
from hlctdp.report.measures.runs import PROOF_GAP
from hlctdp.report.study import Study

SETTINGS = ("alpha", "gamma", *keys.SETTINGS)
"""The fields of an instance that are columns of its runs too."""


class Attained(NamedTuple):
    """The profit of a run's checked solution, and the `least_bound` that this leaves possible."""

    run: Run
    profit: float
    least_bound: float

    @classmethod
    def of(cls, run: Run, verdict: Verdict) -> "Attained":
        return cls(run, verdict.profit, lowest_bound(verdict.profit, verdict.revenue))


class Bound(NamedTuple):
    """The lowest bound that a run ever stated. A proof of infeasibility is a bound of minus infinity."""

    run: Run
    value: float


def stated_bounds(study: Study, runs: list[Run]) -> Iterator[Bound]:
    for run in runs:
        on_the_way = study.bounds.table(run["run_id"])["bound"].to_numpy()
        value = -math.inf if run["status"] == "infeasible" else np.fmin.reduce([run["bound"], *on_the_way])
        if not math.isnan(value):
            yield Bound(run, value)


def refuted(bounds: list[Bound], attained: Attained | None, relation: str = "") -> Iterator[Finding]:
    for run, value in bounds:
        if attained and value < attained.least_bound:
            claim = (
                "it is called infeasible, despite"
                if value == -math.inf
                else f"its bound {value:.12g} lies below"
            )
            cause = f"{claim} the profit {attained.profit:.12g} of {name_of(attained.run)}{relation}"
            yield Finding(run, cause, "refuted_bound")


def disagreements(runs: list[Run]) -> Iterator[Finding]:
    proven = sorted((r for r in runs if r["proven"] and r["feasible"]), key=lambda run: run["objective"])
    for low in proven[:-1]:
        high = proven[-1]
        if high["objective"] - low["objective"] > (PROOF_GAP + RELATIVE_TOLERANCE) * abs(high["objective"]):
            optima = f"{low['objective']:.12g} here, {high['objective']:.12g} from {name_of(high)}"
            yield Finding(low, f"proven optima disagree: {optima}")


def carried_over(study: Study, run: Run, instance: Instance) -> Attained | None:
    """What the solution of a run on some other instance attains on this one, if it is feasible here."""
    solution = study.solution({**run, "status": "interrupted", "bound": None})
    verdict = check(instance, solution)
    feasible = all(violation.kind == "objective" for violation in verdict.violations)
    return Attained.of(run, verdict) if feasible else None


class Levels(NamedTuple):
    """Hashes of an instance's data with only its first 1, 2, ... service levels, and demand levels."""

    service: list[int]
    demand: list[int]

    @classmethod
    def of(cls, instance: Instance) -> "Levels":
        table, hubs = instance.commodity_table, instance.hubs
        rest = (
            instance.nodes,
            *(getattr(instance, name) for name in SETTINGS),
            *(values.tobytes() for values in (instance.cost, instance.time, table.origin, table.destination)),
        )
        service = [
            hash((rest, *((hub.node, hub.required, hub.levels[:count]) for hub in hubs)))
            for count in range(1, max((len(hub.levels) for hub in hubs), default=1) + 1)
        ]
        place = np.arange(len(table.demand)) - table.start[table.owner]
        offers = np.column_stack([table.demand, table.revenue, table.max_time, table.cost_factor])
        counts = range(1, table.level_count.max(initial=1) + 1)
        return cls(service, [hash(offers[place < count].tobytes()) for count in counts])

    @property
    def first(self) -> tuple[int, int]:
        return self.service[0], self.demand[0]

    def are_some_of(self, other: "Levels") -> bool:
        return self.service[-1] in other.service and self.demand[-1] in other.demand
