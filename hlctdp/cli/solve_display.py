"""What `hlctdp solve` prints while it runs, and when it ends."""

import typer

from hlctdp.cli.model_options import print_rows
from hlctdp.methods import DECOMPOSITION
from hlctdp.problem.search import Progress, Result
from hlctdp.problem.solution import counted
from hlctdp.solutions.explanation import Explanation
from hlctdp.solutions.summary import standing, summary

QUIET_SECONDS = 5.0
"""The time between lines, unless a better solution is found. Then it is a tenth of that."""
_LINE = "{:>9} {:>10} {:>21} {:>21} {:>10}"
_REMEDIES = {
    "time_limit": "Try a longer --time-limit, more --threads, or fewer candidate hubs",
    "memory_limit": "Try a machine with more memory, or fewer candidate hubs",
    "error": "Run it again with --log-file to see why, or try another --method",
    "interrupted": "Let it run for longer",
}


class ProgressLines:
    """Prints the state of the search to stderr. A search that ends at once prints nothing."""

    def __init__(self, *, as_cost: bool) -> None:
        self._as_cost = as_cost
        self._printed_at = 0.0
        self._improved = False

    def __call__(self, now: Progress) -> None:
        self._improved |= now.solution is not None
        if now.seconds - self._printed_at < QUIET_SECONDS / (10 if self._improved else 1):
            return
        figures = standing(now.objective, now.bound, as_cost=self._as_cost)
        if not self._printed_at:
            typer.echo(_LINE.format("seconds", "tree nodes", *figures), err=True)
        self._printed_at, self._improved = now.seconds, False
        typer.echo(_LINE.format(f"{now.seconds:.1f}", f"{now.nodes:,}", *figures.values()), err=True)


def print_summary(explained: Explanation, result: Result, method: str) -> None:
    search = f"{result.seconds:.2f} s to search {counted(result.nodes, 'tree node')}"
    lines = [
        *summary(explained),
        ("Method", method),
        ("Time", f"{result.build_seconds:.2f} s to prepare, {search}"),
    ]
    solution = result.solution
    if result.cause and result.cause != explained.cause:
        lines.append(("Cause", result.cause))
    if result.other_settings:
        lines.append(("From gurobi.env", ", ".join(f"{k}={v}" for k, v in result.other_settings.items())))
    if not solution.hubs and solution.status in _REMEDIES:
        found = "any solution" if solution.objective is None else "a network that makes a profit"
        note = (
            f"The search ended before it found {found}, but there may be one. {_REMEDIES[solution.status]}."
        )
        if result.solver != "none":
            note += f" --method {DECOMPOSITION} usually finds one much sooner."
        lines.append(("Nothing found", note))
    print_rows(lines)
