"""Turns a solver's claims into a checked solution and a bound that can be trusted.

A solver works within tolerances. So each incumbent is repaired and checked, and "optimal" is granted only
when the recomputed profit meets the bound. Otherwise the solver runs again: without the combinations that
the checker refuses, with tighter tolerances, or with a magnified objective. A model with tiny
coefficients always gets a second run, with the tight tolerances. So does a claim that the model is
infeasible.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from hlctdp import clock
from hlctdp.formulations import ModelPlan
from hlctdp.formulations.model import Model, Positions
from hlctdp.methods.incumbent import read_incumbent
from hlctdp.methods.milp_start import near
from hlctdp.methods.scaling import RESOLUTION, ScaledObjective, is_fragile
from hlctdp.problem.assemble import assemble
from hlctdp.problem.checker import TOLERANCE
from hlctdp.problem.extensions import may_open_nothing
from hlctdp.problem.infeasibility import infeasibility_cause
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Progress
from hlctdp.problem.solution import Solution
from hlctdp.problem.status import Status, Stop
from hlctdp.solvers import running
from hlctdp.solvers.interface import Backend, Event

MAX_ROUNDS = 200
_SOLVER_ROUNDING = 1e-7
"""A bound this little below a checked profit is the same number, as a solver sees it."""
_SOLVER_SHARE_OF_GAP = 0.98
"""The rest of the gap is kept for the solver's resolution."""


class MilpSearch:
    """One search of one model, in as many rounds of the solver as its proof takes."""

    def __init__(
        self,
        instance: Instance,
        plan: ModelPlan,
        model: Model,
        controls: Controls,
        on_progress: OnProgress | None,
    ) -> None:
        self._instance, self._plan, self._model = instance, plan, model
        self._controls, self._on_progress = controls, on_progress
        self._start = clock.now()
        self._best = controls.start
        self._bound: float | None = None
        self._conflicts: list[list[int]] = []
        self._strict, self._fragile = False, is_fragile(model)
        self._may_open_nothing = may_open_nothing(instance)
        self.nodes, self.last_event = 0, Event(0, None)

    @property
    def seconds(self) -> float:
        return clock.now() - self._start

    @property
    def _seconds_left(self) -> float | None:
        return None if self._controls.time_limit is None else self._controls.time_limit - self.seconds

    @property
    def _floor(self) -> float:
        """The greatest profit that is known to be attainable."""
        if self._best is not None and self._best.objective is not None:
            return self._best.objective
        return 0.0 if self._may_open_nothing else -math.inf

    def run(self, solver: Backend) -> Solution:
        try:
            self._report()
            status = self._without_solver() or self._prove(solver)
        except KeyboardInterrupt:
            status = "interrupted"
        return replace(self._best or Solution(status=status), status=status, bound=self._valid_bound())

    def _without_solver(self) -> Status | None:
        """Settle an instance that is infeasible for a simple cause, or in which no route gains anything."""
        if not self._may_open_nothing:
            return "infeasible" if infeasibility_cause(self._instance) else None
        if len(self._model.gains):
            return None
        self._best, self._bound = assemble(self._instance, []), 0.0
        self._report(self._best)
        return "optimal"

    def _prove(self, solver: Backend) -> Status:
        objective = ScaledObjective(self._model, 0.0 if self._may_open_nothing else -math.inf)
        if self._best and self._best.hubs and self._translate(self._best, solver, objective) == "interrupted":
            return "interrupted"
        for _ in range(MAX_ROUNDS):
            left, watch = self._seconds_left, clock.Stopwatch()
            stop = self._round(solver, objective)
            watch.advance(stopped=False)
            if stop == "infeasible":
                self._withdraw_bound()
                if self._floor == -math.inf and self._strict:
                    return "infeasible"
            visible = objective.sees(self._floor)
            if visible and self._gap_is_closed(2 * RESOLUTION / objective.scale):
                return "optimal"
            if stop == "time_limit" and left and watch.seconds < left <= watch.wall_seconds and watch.froze:
                continue  # the solver's own clock has counted a freeze
            if stop == "other_limit":
                return "feasible" if self._best else "error"
            if stop != "finished" and stop != "infeasible" and stop != "error":
                return stop
            if self._conflicts:
                self._model, self._conflicts = _without(self._model, self._conflicts), []
            elif not visible and objective.magnify(self._floor):
                self._withdraw_bound()
                continue
            elif self._strict:
                break
            self._strict = True
        return "error"

    def _translate(self, start: Solution, solver: Backend, objective: ScaledObjective) -> Stop:
        """Make the start the solver's first incumbent. Bounds on this part of the model say nothing."""
        part, columns = near(start, self._instance, self._plan, objective.scaled(self._model))

        def on_event(event: Event) -> None:
            if event.ones is not None:
                self._model = replace(self._model, start=columns[event.ones])
                self._report(self._consider(columns[event.ones]))

        return self._run(solver, part, on_event)

    def _round(self, solver: Backend, objective: ScaledObjective) -> Stop:
        """Run the solver once. Under the usual tolerances, its bounds on a fragile model do not count."""
        earlier_nodes = self.nodes

        def on_event(event: Event) -> None:
            self.nodes, self.last_event = max(self.nodes, earlier_nodes + event.nodes), event
            improved = None if event.ones is None else self._consider(event.ones)
            if event.bound is not None and (self._strict or not self._fragile):
                bounds = objective.bound(event.bound, self._floor), self._valid_bound()
                self._bound = min((bound for bound in bounds if bound is not None), default=None)
            self._report(improved)

        return self._run(solver, objective.scaled(self._model), on_event)

    def _run(self, solver: Backend, model: Model, on_event: Callable[[Event], None]) -> Stop:
        if (left := self._seconds_left) is not None and left <= 0:
            return "time_limit"
        controls = replace(self._controls, time_limit=left, gap=_SOLVER_SHARE_OF_GAP * self._controls.gap)
        return running.run(solver, model, controls, self._strict, on_event)

    def _consider(self, ones: Positions) -> Solution | None:
        """The solver's incumbent, repaired and checked, if it is the best so far."""
        repaired = read_incumbent(self._plan.data, self._model, ones)
        self._conflicts += repaired.conflicts
        if repaired.choices is None:
            return None
        choices = [(int(self._plan.data.commodity[c]), k, m, r) for c, k, m, r in repaired.choices]
        solution = assemble(self._instance, choices, repaired.open_hubs)
        if (solution.objective or 0) < 0 and self._may_open_nothing:
            solution = assemble(self._instance, [])
        if self._best is not None and (solution.objective or 0) <= self._floor:
            return None
        self._best = solution
        return solution

    def _withdraw_bound(self) -> None:
        """Those who keep a record of the search must hear at once that the bound no longer holds."""
        self._bound = None
        self._report()

    def _valid_bound(self) -> float | None:
        """The solver's bound, unless a checked profit refutes it."""
        if self._bound is None or self._bound < self._floor - _SOLVER_ROUNDING * abs(self._floor):
            return None
        return max(self._bound, self._floor)

    def _gap_is_closed(self, resolution: float) -> bool:
        bound, profit = self._valid_bound(), self._floor
        if self._best is None or bound is None:
            return False
        if bound - profit <= resolution + TOLERANCE * abs(profit):
            self._bound = bound = profit
        return bound - profit <= self._controls.gap * abs(profit)

    def _report(self, solution: Solution | None = None) -> None:
        if self._on_progress:
            profit = self._floor if self._best else None
            self._on_progress(
                Progress(
                    seconds=self.seconds,
                    nodes=self.nodes,
                    objective=profit,
                    bound=self._valid_bound(),
                    solution=solution,
                )
            )


def _without(model: Model, conflicts: list[list[int]]) -> Model:
    """The model with a row for each conflict, which keeps its columns from all being 1."""
    lengths = np.array([len(conflict) for conflict in conflicts])
    entries = np.ones(lengths.sum()), np.concatenate(conflicts), np.append(0, lengths.cumsum())
    cuts = sparse.csr_array(entries, shape=(len(conflicts), len(model.objective)))
    return replace(
        model,
        matrix=sparse.vstack([model.matrix, cuts], format="csr"),
        rhs=np.append(model.rhs, lengths - 1),
        equal=np.append(model.equal, np.zeros(len(conflicts), dtype=bool)),
    )
