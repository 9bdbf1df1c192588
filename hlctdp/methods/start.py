"""A solution to start from: checked before any method sees it, and a floor under whatever the method does."""

from dataclasses import replace
from operator import attrgetter

import numpy as np

from hlctdp.errors import InputError
from hlctdp.problem.arrays import Ints
from hlctdp.problem.assemble import assemble
from hlctdp.problem.bulk import column, positions
from hlctdp.problem.checker import check
from hlctdp.problem.extensions import may_open_nothing
from hlctdp.problem.instance import Instance
from hlctdp.problem.refutation import refutes
from hlctdp.problem.search import OnProgress, Progress
from hlctdp.problem.solution import Solution

PLACE = "start"
"""The place that an error gives for a fault of the start."""


def checked(instance: Instance, start: Solution) -> Solution:
    """The start's routes as a solution of this instance, or an InputError if they break one of its rules.

    What the start claims (its status, profit and bound) is ignored, since it may come from another scenario.
    Idle hubs are closed and the others made as small as their loads allow, which can only raise the profit.
    """
    if start.objective is None and not (start.hubs or start.routes):
        raise InputError(f"it holds no solution (status {start.status})", place=PLACE)
    verdict = check(instance, replace(start, status="feasible", objective=0.0, bound=None))
    if broken := [violation for violation in verdict.violations if violation.kind != "objective"]:
        more = f", and {len(broken) - 1:,} more" * (len(broken) > 1)
        raise InputError(f"the solution does not fit the instance ({broken[0]}{more})", place=PLACE)
    solution = assemble(instance, *choices_of(instance, start))
    return assemble(instance, []) if _profit(solution) < 0 and may_open_nothing(instance) else solution


def choices_of(instance: Instance, solution: Solution) -> tuple[Ints, Ints]:
    """What `assemble` takes: rows of (commodity, first hub, last hub, demand level), and the open hubs."""
    routes, hubs = [route for route in solution.routes if route.hubs], [hub.node for hub in instance.hubs]
    ends = (positions(map(attrgetter(end), routes), instance.nodes) for end in ("origin", "destination"))
    first, last = (positions((route.hubs[end] for route in routes), hubs) for end in (0, -1))
    table, names = instance.commodity_table, [future.name for future in instance.futures]
    future = positions(map(attrgetter("future"), routes), names).clip(min=0)
    rows = [table.find(*ends) + len(table) * future, first, last, column(routes, "level", np.int64) - 1]
    return np.column_stack(rows), positions((hub.node for hub in solution.hubs), hubs)


def no_worse(found: Solution, start: Solution) -> Solution:
    """What a method found, or else the start with what the method proved. A proof that it refutes is void."""
    profit = _profit(start)
    if found.objective is not None and found.objective >= profit:
        return found
    bound = _bound_above(profit, found.bound)
    is_refuted = found.status == "infeasible" or (found.bound is not None and bound is None)
    return replace(start, status="error" if is_refuted else found.status, bound=bound)


def reporting_from(start: Solution, on_progress: OnProgress) -> OnProgress:
    """A listener that passes on the start as the first solution, and after that only what beats it."""
    profit, unheard = _profit(start), [start]

    def hear(now: Progress) -> None:
        first = unheard.pop() if unheard else None
        if now.objective is None or now.objective <= profit:
            now = replace(now, objective=profit, bound=_bound_above(profit, now.bound), solution=first)
        on_progress(now)

    return hear


def _profit(solution: Solution) -> float:
    return solution.objective or 0.0


def _bound_above(profit: float, bound: float | None) -> float | None:
    return None if bound is None or refutes(profit, bound) else max(bound, profit)
