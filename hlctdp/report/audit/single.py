"""One run by itself: its solution passes the checker, and what is stored about it is true."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hlctdp.errors import InputError
from hlctdp.problem.bulk import column
from hlctdp.problem.checker import TOLERANCE, Verdict, check
from hlctdp.problem.instance import Instance
from hlctdp.problem.keys import CHARGES
from hlctdp.problem.refutation import RELATIVE_TOLERANCE
from hlctdp.problem.solution import Solution
from hlctdp.report.audit.comparisons import SETTINGS, Attained
from hlctdp.report.audit.findings import Finding
from hlctdp.report.cells import Run, setting
from hlctdp.report.measures.runs import PROOF_GAP
from hlctdp.report.study import Study

_FAULTS = {"objective": "wrong_profit", "bound": "refuted_bound", "status": "refuted_bound"}
"""The fault behind each kind of violation. Every other kind makes the solution infeasible."""


def examine(study: Study, instance: Instance, run: Run) -> tuple[list[Finding], Attained | None]:
    """What is wrong with the run, and the profit that it attains if its solution is sound."""
    try:
        solution = study.solution(run)
    except InputError as error:
        return [Finding(run, str(error))], None
    verdict = check(instance, solution)
    found = [Finding(run, str(v), _FAULTS.get(v.kind, "infeasible_solution")) for v in verdict.violations]
    sound = all(finding.fault == "refuted_bound" for finding in found)
    if sound:
        found += [Finding(run, cause) for cause in _misstated(study, instance, run, verdict)]
    if not found:
        found += _unproven(run, solution)
    return found, Attained.of(run, verdict) if sound and run["feasible"] else None


def _misstated(study: Study, instance: Instance, run: Run, verdict: Verdict) -> Iterator[str]:
    for stored, uses, names in (
        (study.hubs, verdict.hubs, ("capacity", "setup_cost", "transit_time", "load", "handling_paid")),
        (
            study.futures,
            verdict.futures if run["feasible"] else (),
            ("probability", "weight", "earnings", "served_demand"),
        ),
        (study.routes, verdict.routes, ("demand", "revenue", "routing_cost", "time")),
    ):
        rows = stored.table(run["run_id"])
        for name in names:
            if len(rows) != len(uses) or not np.allclose(
                rows[name].to_numpy(), column(uses, name), TOLERANCE, 0, equal_nan=True
            ):
                yield f"`{name}` in {stored.name}.parquet is not what the checker recomputes"
    for name in CHARGES:
        paid: float = run[name] if pd.notna(run[name]) else 0.0
        if not math.isclose(paid, getattr(verdict, name), rel_tol=TOLERANCE):
            yield f"`{name}` is {paid:.12g}, but the solution pays {getattr(verdict, name):.12g}"
    levels = instance.commodity_table.level_count
    for name, value in (
        ("n", len(instance.nodes)),
        ("L", max((len(hub.levels) for hub in instance.hubs), default=run["L"])),
        ("R", levels.max() if len(levels) else run["R"]),
        ("commodities", len(levels)),
        *((key, getattr(instance, key)) for key in SETTINGS),
    ):
        if run[name] != value and not (value is None and pd.isna(run[name])):
            shown, true = (setting(one).text or "none" for one in (run[name], value))
            yield f"`{name}` is {shown}, but the instance has {true}"


def _unproven(run: Run, solution: Solution) -> Iterator[Finding]:
    gap = math.nan if solution.gap_pct is None else solution.gap_pct
    if not np.isclose(run["gap_pct"], gap, rtol=1e-6, atol=1e-9, equal_nan=True):
        yield Finding(run, f"`gap_pct` is {run['gap_pct']:.6g}, but its profit and bound give {gap:.6g}")
    allowed = 100 * (max(run["gap_limit"], PROOF_GAP) + RELATIVE_TOLERANCE)
    if run["status"] == "optimal" and not gap <= allowed:
        yield Finding(run, f"it is called optimal, but its bound leaves a gap of {gap:.6g}%", "refuted_bound")
    if run["status"] == "missing" and run["feasible"]:
        yield Finding(run, "it is called missing, but it has a solution")
