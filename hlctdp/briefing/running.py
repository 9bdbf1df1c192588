"""Running a network that has been built: after a hub fails, or in futures that it was not planned for."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from hlctdp.briefing.answer import Answer
from hlctdp.briefing.solver import Solver
from hlctdp.problem.instance import Instance
from hlctdp.problem.operation import as_built, used_links
from hlctdp.problem.solution import OpenHub, Solution

Pair = tuple[str, str]


@dataclass(frozen=True)
class Outage:
    """`stranded` is the demand that each pair loses, the largest first.

    If the required demand cannot all be served, it is what remains when as much as possible is.
    """

    failed: str
    answer: Answer
    stranded: dict[Pair, float] | None


def run_network(instance: Instance, plan: Answer, solver: Solver, without: str | None = None) -> Answer:
    """The most that the plan's hubs and links earn in the instance, with all of them paid for."""
    working = tuple(hub for hub in plan.hubs if hub.node != without)
    built, verdict = as_built(instance, replace(plan.solution, hubs=working)), plan.explained.verdict
    start = None
    if instance is plan.instance and not instance.commodity_table.required.any():
        routes = tuple(route for route in plan.solution.routes if without not in route.hubs)
        hubs = tuple(OpenHub(hub.node, 1) for hub in working)
        start = Solution(status="feasible", objective=0.0, hubs=hubs, routes=routes)
    answer, paid = _without_barred_links(solver.solve(built, start)), verdict.setup_cost + verdict.link_cost
    return replace(
        answer, built=plan.hubs, paid=paid, bound=None if answer.bound is None else answer.bound - paid
    )


def _without_barred_links(answer: Answer) -> Answer:
    """Such a link costs over twice what any routes can lose. So a bound below half of that proves a need."""
    instance, at = answer.instance, answer.instance.nodes.index
    if (price := instance.link_cost) is None or not any(
        price[at(k), at(m)] for k, m in used_links(answer.solution)
    ):
        return answer
    if answer.bound is not None and answer.bound < -price.max() / 2:
        cause = "the required demand needs a link between hubs that was not built"
        return Answer(instance, Solution(status="infeasible"), "infeasible", cause=cause)
    status = "time_limit" if answer.is_proven else answer.status
    return replace(answer, solution=Solution(status=status), status=status)


def outage(best: Answer, hub: str, solver: Solver) -> Outage:
    answer = after = run_network(best.instance, best, solver, hub)
    pairs = None
    if answer.status == "infeasible":
        after = run_network(relaxed := _most_demand_served(best.instance), best, solver, hub)
        table, nodes = relaxed.stated_commodities, relaxed.nodes
        ends = (
            end[best.instance.stated_commodities.required].tolist()
            for end in (table.origin, table.destination)
        )
        pairs = {(nodes[i], nodes[j]) for i, j in zip(*ends, strict=True)}
    if after.profit is None:
        return Outage(hub, answer, None)
    stranded = Counter[Pair]()
    for (_, *pair), demand in (_served(best) - _served(after)).items():
        if pairs is None or tuple(pair) in pairs:
            stranded[pair[0], pair[1]] += demand
    return Outage(hub, answer, dict(stranded.most_common()))


def _most_demand_served(instance: Instance) -> Instance:
    """Nothing is required, but each unit that was earns 1, and nothing costs."""
    table = instance.stated_commodities
    revenue = np.repeat(table.required, table.level_count).astype(float)
    table = replace(table, required=table.required & False, revenue=revenue, cost_factor=0 * revenue)
    futures = [replace(one, revenue_scale=1.0) for one in instance.futures]
    return replace(instance, commodities=table, futures=tuple(futures), tail=1.0, direct_cost=None)


def _served(answer: Answer) -> Counter[tuple[str, str, str]]:
    served = Counter[tuple[str, str, str]]()
    for route, demand in zip(answer.solution.routes, answer.explained.demands, strict=True):
        served[route.future or "", route.origin, route.destination] += demand  # type: ignore[assignment]
    return served
