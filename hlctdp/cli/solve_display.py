"""What `hlctdp solve` prints while it runs, and when it ends."""

import typer

from hlctdp.cli.model_options import amount, print_rows
from hlctdp.problem.checker import check
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Progress, Result
from hlctdp.problem.solution import gap_pct

QUIET_SECONDS = 5.0
"""The time between lines, unless a better solution is found. Then it is a tenth of that."""
_LINE = "{:>9} {:>10} {:>18} {:>18} {:>10}"


class ProgressLines:
    """Prints the state of the search to stderr. A search that ends at once prints nothing."""

    def __init__(self) -> None:
        self._printed_at = 0.0
        self._improved = False

    def __call__(self, now: Progress) -> None:
        self._improved |= now.solution is not None
        if now.seconds - self._printed_at < QUIET_SECONDS / (10 if self._improved else 1):
            return
        if not self._printed_at:
            typer.echo(_LINE.format("seconds", "nodes", "profit", "bound", "gap"), err=True)
        self._printed_at, self._improved = now.seconds, False
        figures = amount(now.objective), amount(now.bound), _gap(now.objective, now.bound)
        typer.echo(_LINE.format(f"{now.seconds:.1f}", now.nodes, *figures), err=True)


def _gap(objective: float | None, bound: float | None) -> str:
    gap = gap_pct(objective, bound)
    return "-" if gap is None or gap == float("inf") else f"{gap:.4f}%"


def print_summary(instance: Instance, result: Result, method: str) -> None:
    solution = result.solution
    rows = {
        "Status": solution.status,
        "Profit": "no solution found" if solution.objective is None else amount(solution.objective),
        "Bound": amount(solution.bound),
        "Gap": _gap(solution.objective, solution.bound),
        "Method": method,
        "Time": f"{result.build_seconds:.2f} s to prepare, {result.seconds:.2f} s for {result.nodes:,} nodes",
    }
    if solution.objective is not None:
        rows["Served"] = f"{len(solution.routes):,} of {len(instance.commodities):,} commodities"
        rows["Open hubs"] = str(len(solution.hubs))
        labels = dict(zip(instance.nodes, instance.labels or instance.nodes, strict=True))
        for hub in check(instance, solution).hubs:
            name = hub.node if labels[hub.node] == hub.node else f"{hub.node} ({labels[hub.node]})"
            rows[f"  {name}"] = f"level {hub.level}, load {hub.load:.10g} of {hub.capacity:.10g}"
    print_rows(rows)
