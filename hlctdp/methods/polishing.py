"""The best routes for the futures that do not count in the profit, so that their earnings mean something."""

from collections.abc import Callable
from dataclasses import replace

from hlctdp.methods.start import checked
from hlctdp.problem.instance import Instance
from hlctdp.problem.operation import as_built, by_future, in_future, used_links
from hlctdp.problem.solution import Solution


def polished(
    instance: Instance, proven: Solution, solve: Callable[[Instance, Solution], Solution]
) -> Solution:
    """`solve` takes one future and a start. Once it ends without a proof, the others keep their routes.

    Better routes may leave a hub or a link idle. That changes the network, so then it starts again.
    """
    solution, is_finished = proven, True
    while True:
        routes = []
        for future, part in zip(instance.futures, by_future(instance, solution), strict=True):
            if is_finished:
                part = solve(as_built(in_future(instance, future), solution), part)
                is_finished = part.status == "optimal"
            routes += [replace(route, future=future.name) for route in part.routes]
        better = checked(instance, replace(solution, routes=tuple(routes)))
        is_same = better.hubs == solution.hubs and used_links(better) == used_links(solution)
        solution = replace(
            better, status=proven.status, bound=max(proven.bound or 0.0, better.objective or 0.0)
        )
        if is_same or not is_finished:
            return solution
