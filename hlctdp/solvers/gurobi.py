"""Gurobi, through gurobipy's matrix API."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from hlctdp.errors import InputError, LicenceError
from hlctdp.formulations.model import Model
from hlctdp.problem.search import Controls
from hlctdp.problem.status import Stop
from hlctdp.solvers.interface import (
    Event,
    Listener,
    Parameter,
    finite,
    is_private,
    refused_parameter,
    require_known,
)

ALWAYS_LISTENS = True

_STOPS: dict[int, Stop] = {
    GRB.OPTIMAL: "finished",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",
    GRB.TIME_LIMIT: "time_limit",
    GRB.MEM_LIMIT: "memory_limit",
    GRB.INTERRUPTED: "interrupted",
}
_OWN_LIMITS = {
    GRB.NODE_LIMIT: "NodeLimit",
    GRB.ITERATION_LIMIT: "IterationLimit",
    GRB.SOLUTION_LIMIT: "SolutionLimit",
    GRB.WORK_LIMIT: "WorkLimit",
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
_NO_STOPS = dict.fromkeys(("TimeLimit", "BestObjStop"), np.inf) | {"MIPGapAbs": 0.0}
_NO_STOPS |= dict.fromkeys(("Cutoff", "BestBdStop"), -np.inf)
"""These override a gurobi.env. They are for a model that maximises."""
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
_SILENT: dict[str, Parameter] = {"OutputFlag": 0, "LogToConsole": 0}
_NAMES = {name.lower(): name for name in dir(GRB.Param) if not name.startswith("_")}
_OTHER_VERSION = re.compile(r"license is for version (\d+)|not valid for (?:Gurobi )?version", re.IGNORECASE)


def _official(name: str) -> str | None:
    """Gurobi reads a parameter's name in any letter case, and with any underscores."""
    return _NAMES.get(name.lower().replace("_", ""))


@contextmanager
def _environment(parameters: Mapping[str, Parameter]) -> Iterator[gp.Env]:
    """Takes the licence, and gives it back. Some parameters can only be set before that, so all are."""
    try:
        with gp.Env(params=_SILENT | dict(parameters)) as environment:
            yield environment
    except gp.GurobiError as error:
        if error.errno in _LICENCE_ERRORS or _OTHER_VERSION.search(str(error)):
            raise _refusal(error) from None
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        raise


def _refusal(error: gp.GurobiError) -> LicenceError:
    remedy = 'The solver "highs" needs no licence'
    if match := _OTHER_VERSION.search(str(error)):
        wanted = f"=={match[1]}.*" if match[1] else f"<{GRB.VERSION_MAJOR}"
        remedy = (
            f"The licence is for an older version than the installed gurobipy {GRB.VERSION_MAJOR}. "
            f'Install the version of the licence: pip install "gurobipy{wanted}"'
        )
    return LicenceError(f"Gurobi refused: {str(error).rstrip('.')}. {remedy}")


@contextmanager
def licence_trial(parameters: Mapping[str, Parameter]) -> Iterator[Callable[[int, int], None]]:
    """Yields a function that tries the licence on a model of so many variables and constraints.

    All trials share one environment, since a web licence counts each environment as a session. Parameters
    that Gurobi does not take are left out: they may be meant for HiGHS, and are refused later if not.
    """
    taken = {}
    for name, value in parameters.items():
        with suppress(InputError):
            validate_parameters({name: value})
            taken[name] = value
    with _environment(taken) as environment:
        yield partial(_solve_empty_model, environment)


def _solve_empty_model(environment: gp.Env, variables: int, constraints: int) -> None:
    from scipy.sparse import csr_array

    rows, columns = min(constraints, _PROBE_LIMIT), min(max(variables, 1), _PROBE_LIMIT)
    with gp.Model(env=environment) as probe:
        probe.addMConstr(csr_array((rows, columns)), probe.addMVar(columns), "<", np.ones(rows))
        probe.setParam("Threads", 1)
        try:
            probe.optimize()
        except gp.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise _refusal(error) from None


def require_licence(variables: int, constraints: int, parameters: Mapping[str, Parameter] = {}) -> None:
    with licence_trial(parameters) as require:
        require(variables, constraints)


def validate_parameters(parameters: Mapping[str, Parameter]) -> None:
    """Needs no licence. Gurobi itself would move a value into range without a word."""
    with gp.Env(empty=True) as environment:
        environment.setParam("OutputFlag", 0)
        for given, value in parameters.items():
            name = _official(given) or given
            require_known("Gurobi", name, list(_NAMES.values()), _RESERVED)
            try:
                environment.setParam(name, value)
                taken = environment.getParam(name) == value or value == np.inf
            except (gp.GurobiError, TypeError, ValueError, OverflowError):
                taken = False
            if not taken:
                raise refused_parameter("Gurobi", name, f"{value!r} is not a value that it takes")


def solve(model: Model, controls: Controls, strict: bool, listener: Listener) -> Event:
    settings: dict[str, Parameter] = {
        **_NO_STOPS,
        "MIPGap": controls.gap,
        "Threads": controls.threads,
        "Seed": controls.seed,
    }
    if controls.log_file:
        settings |= {"OutputFlag": 1, "LogFile": str(controls.log_file)}
    settings |= {**controls.parameters, **(_STRICT if strict else {})}
    with _environment(settings) as environment, gp.Model(env=environment) as grb:
        kinds = np.where(model.binary, GRB.BINARY, GRB.CONTINUOUS)
        v = grb.addMVar(len(kinds), ub=model.upper, obj=model.objective, vtype=kinds)
        grb.addMConstr(model.matrix, v, np.where(model.equal, "=", "<"), model.rhs)
        grb.ModelSense = GRB.MAXIMIZE
        if model.start is not None:
            values = np.bincount(model.start, minlength=len(kinds))
            v.setAttr("Start", np.where(model.binary, values, GRB.UNDEFINED))
        grb.optimize(lambda _, where: _report(grb, v, where, listener))

        stop = "other_limit" if grb.Status in _OWN_LIMITS else _STOPS.get(grb.Status, "error")
        ones = np.flatnonzero(v.X > 0.5) if grb.SolCount else None
        bound = None if stop in ("error", "infeasible") else finite(getattr(grb, "ObjBound", np.inf))
        known = {*_SILENT, *map(_official, settings)}
        infos = (grb.getParamInfo(name) for name in _NAMES.values() if name not in known)
        others = {
            info[0]: info[2] for info in infos if info and info[2] != info[-1] and not is_private(info[0])
        }
        return Event(int(grb.NodeCount), bound, ones, stop, _OWN_LIMITS.get(grb.Status), others)


def _report(grb: gp.Model, v: gp.MVar, where: int, listener: Listener) -> None:
    what = GRB.Callback
    if listener.cancelled:
        grb.terminate()
    if where == what.MIP:
        listener.post(Event(int(grb.cbGet(what.MIP_NODCNT)), finite(grb.cbGet(what.MIP_OBJBND))))
    elif where == what.MIPSOL:
        ones = np.flatnonzero(grb.cbGetSolution(v) > 0.5)
        listener.post(Event(int(grb.cbGet(what.MIPSOL_NODCNT)), None, ones))
