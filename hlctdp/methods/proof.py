"""Turns a solver's claims into a checked solution and a bound that can be trusted.

A solver works within tolerances. So each incumbent is repaired and checked, and "optimal" is granted only
when the recomputed profit meets the bound. Otherwise the solver runs again: without the combinations that
the checker refuses, with tighter tolerances, or with a magnified objective. A model with tiny
coefficients always gets a second run, with the tight tolerances.
"""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from hlctdp.formulations.model import Model
from hlctdp.methods.incumbent import read_incumbent
from hlctdp.methods.scaling import RESOLUTION, Objective, is_fragile
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import assemble
from hlctdp.problem.checker import TOLERANCE
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, OnProgress, Progress
from hlctdp.problem.solution import Solution, Status
from hlctdp.solvers import running
from hlctdp.solvers.interface import Backend, Event

MAX_ROUNDS = 200
_SOLVER_ROUNDING = 1e-7
"""A bound this little below a checked profit is the same number, as a solver sees it."""


class Search:
    """One search of one model, in as many rounds of the solver as its proof takes."""

    def __init__(
        self,
        instance: Instance,
        data: Arrays,
        model: Model,
        controls: Controls,
        on_progress: OnProgress | None,
    ) -> None:
        self._instance, self._data, self._model = instance, data, model
        self._controls, self._on_progress = controls, on_progress
        self._start = time.perf_counter()
        self._best: Solution | None = None
        self._bound: float | None = None
        self._conflicts: list[list[int]] = []
        self._strict = False
        self.nodes = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def _profit(self) -> float:
        return (self._best and self._best.objective) or 0.0

    def run(self, solver: Backend) -> Solution:
        try:
            self._report()
            status = self._prove(solver) if len(self._model.gains) else self._nothing_gains()
        except KeyboardInterrupt:
            status = "interrupted"
        return replace(self._best or Solution(status=status), status=status, bound=self._valid_bound())

    def _nothing_gains(self) -> Status:
        self._best, self._bound = assemble(self._instance, []), 0.0
        self._report(self._best)
        return "optimal"

    def _prove(self, solver: Backend) -> Status:
        objective, fragile = Objective(self._model), is_fragile(self._model)
        for _ in range(MAX_ROUNDS):
            limit = self._controls.time_limit
            left = None if limit is None else limit - self.seconds
            if left is not None and left <= 0:
                return "time_limit"
            stop = self._round(solver, objective, left)
            if fragile and not self._strict and stop == "finished":
                self._bound, self._strict = None, True
                continue
            at_stake = self._profit or objective.smallest_gain
            if objective.sees(at_stake) and self._gap_is_closed(2 * RESOLUTION / objective.scale):
                return "optimal"
            if stop not in ("finished", "error"):
                return stop
            if self._conflicts:
                self._model, self._conflicts = _without(self._model, self._conflicts), []
            elif not objective.sees(at_stake) and objective.magnify(at_stake):
                self._bound = None
                continue
            elif self._strict:
                break
            self._strict = True
        return "error"

    def _round(self, solver: Backend, objective: Objective, seconds: float | None) -> running.Stop:
        earlier_nodes = self.nodes

        def on_event(event: Event) -> None:
            self.nodes = max(self.nodes, earlier_nodes + event.nodes)
            if event.bound is not None:
                bound, earlier = (event.bound + RESOLUTION) / objective.scale, self._valid_bound()
                self._bound = bound if earlier is None else min(bound, earlier)
            self._report(None if event.ones is None else self._consider(event))

        # A little of the gap is kept for the solver's resolution.
        controls = replace(self._controls, time_limit=seconds, gap=0.98 * self._controls.gap)
        return running.run(solver, objective.scaled(self._model), controls, self._strict, on_event)

    def _consider(self, event: Event) -> Solution | None:
        """The event's incumbent, repaired and checked, if it is the best so far."""
        assert event.ones is not None
        incumbent = read_incumbent(self._data, self._model, event.ones)
        self._conflicts += incumbent.conflicts
        solution = assemble(self._instance, incumbent.choices)
        if (solution.objective or 0) < 0:
            solution = assemble(self._instance, [])
        if self._best is not None and (solution.objective or 0) <= self._profit:
            return None
        self._best = solution
        return solution

    def _valid_bound(self) -> float | None:
        """The solver's bound, unless a checked profit refutes it."""
        if self._bound is None or self._bound < self._profit * (1 - _SOLVER_ROUNDING):
            return None
        return max(self._bound, self._profit)

    def _gap_is_closed(self, resolution: float) -> bool:
        bound = self._valid_bound()
        if self._best is None or bound is None:
            return False
        if bound - self._profit <= resolution + TOLERANCE * self._profit:
            self._bound = bound = self._profit
        return bound - self._profit <= self._controls.gap * self._profit

    def _report(self, solution: Solution | None = None) -> None:
        if self._on_progress:
            profit = self._profit if self._best else None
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
