"""The exact method that needs no MILP solver: a tree over hubs, with a knapsack problem at each leaf."""

from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Result


def solve(instance: Instance, controls: Controls, on_progress: OnProgress | None = None) -> Result:
    """Search until the gap is closed, time is up or Ctrl-C is pressed. Each gives a solution and a bound."""
    from hlctdp.decomposition.supervisor import Supervisor  # planning must not load the compiler

    return Supervisor(instance, controls, on_progress).run()
