"""What every method is given, what it reports while it runs, and what it returns."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hlctdp.errors import InputError
from hlctdp.problem.solution import Solution, counted, standing

DEFAULT_GAP = 1e-5
BACKGROUND = "hlctdp-background"
"""The name of a thread that may outlive an interrupted search: a solver's, or the compiler's."""


@dataclass(frozen=True, kw_only=True)
class Controls:
    """The limits of one search. `parameters` go to the MILP solver under its own names.

    `start` is a solution to begin from. A method gets it checked, with its true profit and without a bound.

    Only the decomposition heeds the last two. It looks for no solution of up to the `cutoff`, and is
    "optimal" without a solution if there is none above. To set `stop` is like Ctrl-C, from any thread.
    """

    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    threads: int = 1
    seed: int = 0
    log_file: Path | None = None
    parameters: Mapping[str, bool | int | float | str] = field(default_factory=dict)
    start: Solution | None = None
    cutoff: float | None = None
    stop: threading.Event | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"must be more than 0 seconds, not {self.time_limit:g}", place="time limit")
        if not (math.isfinite(self.gap) and self.gap >= 0):
            raise InputError(f"must be a number from 0 up, not {self.gap:g}", place="gap")
        if not 1 <= self.threads <= 1024:
            raise InputError(f"must be from 1 to 1024, not {self.threads}", place="threads")
        if not 0 <= self.seed <= 2_000_000_000:
            raise InputError(f"must be from 0 to 2000000000, not {self.seed}", place="seed")


@dataclass(frozen=True, kw_only=True, repr=False)
class Progress:
    """The state of a search. `solution` is set only when it is a new best one, and it has been checked."""

    seconds: float
    nodes: int
    objective: float | None
    bound: float | None
    solution: Solution | None = None

    def __repr__(self) -> str:
        state = standing(self.objective, self.bound) + (", a new best solution" if self.solution else "")
        return f"<Progress after {self.seconds:.1f} s and {counted(self.nodes, 'node')}: {state}>"


OnProgress = Callable[[Progress], None]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A finished search. `seconds` is the search alone; `build_seconds` is all that came before it.

    `solver` names the MILP solver that ran, or is "none". `model` holds the sizes and the elimination
    shares of a MILP, under the keys of `hlctdp stats --json`.
    `cause` says why the status is `infeasible`, or why the search ended early if that is known.
    `other_settings` are those of the solver that were in effect without being given, as from a gurobi.env.
    """

    solution: Solution
    solver: str
    nodes: int
    seconds: float
    build_seconds: float
    model: Mapping[str, float] = field(default_factory=dict)
    cause: str | None = None
    other_settings: Mapping[str, bool | int | float | str] = field(default_factory=dict)

    def __repr__(self) -> str:
        by = "" if self.solver == "none" else f" of {self.solver}"
        return f"<Result{by} after {self.seconds:.1f} s and {counted(self.nodes, 'node')}: {self.solution}>"
