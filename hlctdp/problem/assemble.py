"""From the routes that a method chose to a checked solution."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from hlctdp.problem.checker import TOLERANCE, check
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import OpenHub, Route, Solution


class RejectedSolutionError(RuntimeError):
    """A method produced routes that the checker refuses."""


def assemble(instance: Instance, choices: Iterable[tuple[int, int, int, int]]) -> Solution:
    """The solution with these (commodity, first hub, last hub, demand level) indices, all from 0.

    Each used hub gets the lowest level that holds its load, the others stay closed, and the objective is
    the checker's. It has no bound and the status `interrupted`, which is true until the search says more.
    """
    routes = []
    passing: defaultdict[int, list[float]] = defaultdict(list)
    for c, first, last, r in sorted(choices):
        commodity = instance.commodities[c]
        if commodity.levels[r].demand == 0:
            continue
        path = (first,) if first == last else (first, last)
        for k in path:
            passing[k].append(commodity.levels[r].demand)
        names = tuple(instance.hubs[k].node for k in path)
        routes.append(Route(commodity.origin, commodity.destination, int(r) + 1, names))

    hubs = []
    for k in sorted(passing):
        load, levels = math.fsum(passing[k]), instance.hubs[k].levels
        too_small = sum(load > level.capacity * (1 + TOLERANCE) for level in levels)
        hubs.append(OpenHub(instance.hubs[k].node, min(too_small + 1, len(levels))))

    draft = Solution(status="interrupted", hubs=tuple(hubs), routes=tuple(routes))
    verdict = check(instance, draft)
    if broken := [str(violation) for violation in verdict.violations if violation.kind != "objective"]:
        raise RejectedSolutionError("; ".join(broken[:5]))
    return replace(draft, objective=verdict.profit)
