"""Gurobi, through gurobipy's matrix API."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from hlctdp.errors import LicenceError
from hlctdp.formulations.model import Model
from hlctdp.problem.search import Controls
from hlctdp.solvers.interface import (
    Event,
    Listener,
    Parameter,
    Stop,
    finite,
    refused_parameter,
    require_known,
)

_STOPS: dict[int, Stop] = {
    GRB.OPTIMAL: "finished",
    GRB.TIME_LIMIT: "time_limit",
    GRB.NODE_LIMIT: "time_limit",
    GRB.ITERATION_LIMIT: "time_limit",
    GRB.SOLUTION_LIMIT: "time_limit",
    GRB.WORK_LIMIT: "time_limit",
    GRB.MEM_LIMIT: "memory_limit",
    GRB.INTERRUPTED: "interrupted",
}
_RESERVED = {
    "TimeLimit": "use the time limit",
    "MIPGap": "use the gap",
    "MIPGapAbs": "use the gap",
    "BestObjStop": "use the gap",
    "BestBdStop": "use the gap",
    "Threads": "use the threads setting",
    "Seed": "use the solver's seed",
    "LogFile": "use the log file setting",
    "Cutoff": "it would void the bound",
}
_STRICT: dict[str, Parameter] = {"IntFeasTol": 1e-9, "FeasibilityTol": 1e-9, "NumericFocus": 3, "Presolve": 0}
_LICENCE_ERRORS = {
    GRB.Error.NO_LICENSE,
    GRB.Error.SIZE_LIMIT_EXCEEDED,
    GRB.Error.NETWORK,
    GRB.Error.JOB_REJECTED,
    GRB.Error.CLOUD,
    GRB.Error.CSWORKER,
}
_PROBE_LIMIT = 20_000
"""Size-limited licences end well below this, so a probe need not be larger."""


@contextmanager
def _new_model() -> Iterator[gp.Model]:
    """A silent model, whose licence is given back afterwards."""
    try:
        with gp.Env(params={"OutputFlag": 0}) as environment, gp.Model(env=environment) as model:
            yield model
    except gp.GurobiError as error:
        if error.errno in _LICENCE_ERRORS:
            raise LicenceError(f'Gurobi refused: {error}. The solver "highs" needs no licence') from None
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        raise


def require_licence(variables: int, constraints: int) -> None:
    """Try the licence on an empty model of the same size."""
    from scipy.sparse import csr_array

    rows, columns = min(constraints, _PROBE_LIMIT), min(max(variables, 1), _PROBE_LIMIT)
    with _new_model() as probe:
        probe.addMConstr(csr_array((rows, columns)), probe.addMVar(columns), "<", np.ones(rows))
        probe.setParam("Threads", 1)
        probe.optimize()


def validate_parameters(parameters: Mapping[str, Parameter]) -> None:
    """Needs no licence. Gurobi itself would move a value into range without a word."""
    known = {name.lower(): name for name in dir(GRB.Param) if not name.startswith("_")}
    with gp.Env(empty=True) as environment:
        environment.setParam("OutputFlag", 0)
        for given, value in parameters.items():
            name = known.get(given.lower().replace("_", ""), given)
            require_known("Gurobi", name, list(known.values()), _RESERVED)
            try:
                environment.setParam(name, value)
                taken = environment.getParam(name) == value or value == np.inf
            except (gp.GurobiError, TypeError, ValueError, OverflowError):
                taken = False
            if not taken:
                raise refused_parameter("Gurobi", name, f"{value!r} is not a value that it takes")


def solve(model: Model, controls: Controls, strict: bool, listener: Listener) -> Event:
    settings: dict[str, Parameter] = {"LogToConsole": 0}
    if controls.log_file:
        settings |= {"OutputFlag": 1, "LogFile": str(controls.log_file)}
    settings |= {
        "TimeLimit": controls.time_limit or GRB.INFINITY,
        "MIPGap": controls.gap,
        "MIPGapAbs": 0.0,
        "Threads": controls.threads,
        "Seed": controls.seed,
    }
    with _new_model() as grb:
        for name, value in {**settings, **controls.parameters, **(_STRICT if strict else {})}.items():
            grb.setParam(name, value)
        kinds = np.where(model.binary, GRB.BINARY, GRB.CONTINUOUS)
        v = grb.addMVar(len(kinds), ub=model.upper, obj=model.objective, vtype=kinds)
        grb.addMConstr(model.matrix, v, np.where(model.equal, "=", "<"), model.rhs)
        grb.ModelSense = GRB.MAXIMIZE
        grb.optimize(lambda _, where: _report(grb, v, where, listener))

        stop = _STOPS.get(grb.Status, "error")
        ones = np.flatnonzero(v.X > 0.5) if grb.SolCount else None
        bound = None if stop == "error" else finite(getattr(grb, "ObjBound", np.inf))
        return Event(int(grb.NodeCount), bound, ones, stop)


def _report(grb: gp.Model, v: gp.MVar, where: int, listener: Listener) -> None:
    what = GRB.Callback
    if listener.cancelled:
        grb.terminate()
    if where == what.MIP:
        listener.post(Event(int(grb.cbGet(what.MIP_NODCNT)), finite(grb.cbGet(what.MIP_OBJBND))))
    elif where == what.MIPSOL:
        ones = np.flatnonzero(grb.cbGetSolution(v) > 0.5)
        listener.post(Event(int(grb.cbGet(what.MIPSOL_NODCNT)), None, ones))
