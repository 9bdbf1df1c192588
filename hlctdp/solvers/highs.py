"""HiGHS, through highspy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import highspy
import numpy as np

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

ALWAYS_LISTENS = False
"""It does not during presolve, within an LP, or in a heuristic that solves a smaller MILP."""

_STATUS = highspy.HighsModelStatus
_STOPS: dict[Any, Stop] = {
    _STATUS.kOptimal: "finished",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnboundedOrInfeasible: "infeasible",  # every variable is bounded
    _STATUS.kTimeLimit: "time_limit",
    **dict.fromkeys(
        (_STATUS.kIterationLimit, _STATUS.kSolutionLimit, _STATUS.kObjectiveTarget), "other_limit"
    ),
    _STATUS.kMemoryLimit: "memory_limit",
    _STATUS.kInterrupt: "interrupted",
}
_RESERVED = {
    "time_limit": "use the time limit",
    "mip_rel_gap": "use the gap",
    "mip_abs_gap": "use the gap",
    "threads": "use the threads setting",
    "random_seed": "use the solver's seed",
    "log_file": "use the log file setting",
    "objective_bound": "it would void the bound",
    "solve_relaxation": "it would not solve the problem",
}
_STRICT: dict[str, Parameter] = {
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "presolve": "off",
}


def require_licence(variables: int, constraints: int, parameters: Mapping[str, Parameter]) -> None:
    """HiGHS is free at any size."""


def validate_parameters(parameters: Mapping[str, Parameter]) -> None:
    highs = _silent()
    listed = [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]
    for name in parameters:
        exists = highs.getOptionType(name)[0] == highspy.HighsStatus.kOk
        require_known("HiGHS", name, [name] if exists else listed, _RESERVED)
    _set(highs, parameters)


def solve(model: Model, controls: Controls, strict: bool, listener: Listener) -> Event:
    highs = _silent()
    if controls.log_file:
        _set(highs, {"log_to_console": False, "output_flag": True, "log_file": str(controls.log_file)})
    limits: dict[str, Parameter] = {
        "time_limit": float(controls.time_limit or np.inf),
        "mip_rel_gap": float(controls.gap),
        "mip_abs_gap": 0.0,
        "threads": controls.threads,
        "random_seed": controls.seed,
    }
    _set(highs, {**limits, **controls.parameters, **(_STRICT if strict else {})})
    if not _load(highs, model):
        return Event(0, None, stop="error")
    if model.start is not None:  # given every binary, HiGHS finds the other variables by an LP
        start = highspy.HighsSolution()
        start.col_value = np.bincount(model.start, minlength=len(model.binary)).astype(float).tolist()
        highs.setSolution(start)

    def on_tick(event: Any) -> None:
        listener.post(Event(event.data_out.mip_node_count, finite(event.data_out.mip_dual_bound)))
        event.interrupt(listener.cancelled)

    def on_incumbent(event: Any) -> None:
        ones = np.flatnonzero(np.asarray(event.data_out.mip_solution) > 0.5)
        listener.post(Event(event.data_out.mip_node_count, None, ones))

    highs.cbMipInterrupt.subscribe(on_tick)
    highs.cbMipImprovingSolution.subscribe(on_incumbent)
    try:
        highs.run()
    finally:
        # The pool of workers keeps the size of its first use, unless it is reset.
        highspy.Highs.resetGlobalScheduler(True)
    return _last_event(highs)


def write(model: Model, path: Path, column_names: list[str], row_names: list[str]) -> None:
    """Write the model in the format that the suffix names."""
    highs = _silent()
    loaded = _load(highs, model)
    for column, name in enumerate(column_names):
        highs.passColName(column, name)
    for row, name in enumerate(row_names):
        highs.passRowName(row, name)
    if not loaded or highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the model")


def _silent() -> highspy.Highs:
    highs = highspy.Highs()
    _set(highs, {"output_flag": False, "infinite_cost": np.inf, "large_matrix_value": np.inf})
    return highs


def _set(highs: highspy.Highs, options: Mapping[str, Parameter]) -> None:
    for name, value in options.items():
        # YAML reads a bare on or off as a boolean, and HiGHS wants those words for some options.
        if isinstance(value, bool) and highs.getOptionType(name)[1] == highspy.HighsOptionType.kString:
            value = "on" if value else "off"
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise refused_parameter("HiGHS", name, f"{value!r} is not a value that it takes")


def _load(highs: highspy.Highs, model: Model) -> bool:
    matrix = model.matrix
    rows, columns = matrix.shape
    status = highs.passModel(
        columns, rows, matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0,
        model.objective, np.zeros(columns), model.upper,
        np.where(model.equal, model.rhs, -np.inf), model.rhs,
        matrix.indptr, matrix.indices, matrix.data, model.binary.astype(np.int32),
    )  # fmt: skip
    return bool(status != highspy.HighsStatus.kError)


def _last_event(highs: highspy.Highs) -> Event:
    info, stop = highs.getInfo(), _STOPS.get(highs.getModelStatus(), "error")
    found = info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusNone
    ones = np.flatnonzero(np.asarray(highs.getSolution().col_value) > 0.5) if found else None
    bound = finite(info.mip_dual_bound) if info.valid and stop not in ("error", "infeasible") else None
    limit = highs.modelStatusToString(highs.getModelStatus()) if stop == "other_limit" else None
    return Event(max(info.mip_node_count, 0), bound, ones, stop, limit)
