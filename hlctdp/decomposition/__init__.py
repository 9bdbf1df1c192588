"""Our own exact method: a tree over hubs, with a knapsack problem at each leaf."""

from hlctdp.decomposition.small import Rival
from hlctdp.decomposition.tuning import Tuning
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Result

TAKES = frozenset((
    "collection", "distribution", "min_hubs", "max_hubs", "required", "capacity", "cost_factor", "together",
    "link_cost", "allocation", "load", "direct", "direct_cost", "handling_cost", "futures", "tail",
))  # fmt: skip


def solve(
    instance: Instance, controls: Controls, on_progress: OnProgress | None = None, rival: Rival | None = None
) -> Result:
    """However the search ends, it gives the best solution so far and a valid bound."""
    from hlctdp.decomposition.monitor import Monitor  # planning must not load the compiler

    return Monitor(instance, controls, on_progress, Tuning()).run(rival)
