"""Turning a run's attempts into its checked, stored result."""

import math
from dataclasses import asdict, replace
from typing import Any

import pyarrow as pa

from hlctdp.campaign.execution.watchdog import Observed
from hlctdp.campaign.store import own, records
from hlctdp.campaign.store.attempt import Attempt
from hlctdp.campaign.store.folders import RESULTS, RunFolder, instance_path
from hlctdp.campaign.store.plan import Spec
from hlctdp.campaign.store.rows import RunRecord
from hlctdp.campaign.store.schema import SCHEMAS, write_part
from hlctdp.problem.checker import RouteUse, check
from hlctdp.problem.extensions import may_open_nothing
from hlctdp.problem.files import read_instance, read_solution, write_solution
from hlctdp.problem.instance import Instance
from hlctdp.problem.keys import CHARGES
from hlctdp.problem.operation import in_future
from hlctdp.problem.refutation import Mark, refuted_bound, refutes
from hlctdp.problem.solution import Solution
from hlctdp.problem.status import Ending, Status
from hlctdp.solutions.explanation import most_demand

MAX_POINTS = 400
"""Bounds over time are thinned to about this many; the attempt's own file keeps them all."""

_STATUS: dict[Ending, Status] = {"time": "time_limit", "memory": "memory_limit", "error": "error"}


class RejectedError(RuntimeError):
    """A built-in method said something false."""


def store_outcome(folder: RunFolder, spec: Spec, decisive: Attempt, seen: Observed) -> None:
    """Store the best solution and bound of all attempts, with the status and times of the `decisive` one.

    A false claim marks the run of an own method. For a built-in method it raises a RejectedError.
    """
    attempts, instance = folder.attempts(), read_instance(instance_path(spec.instance_id))
    solution, mark = _best(instance, attempts, decisive, _STATUS.get(seen["ending"]) or seen["status"])
    if not (verdict := check(instance, solution)).ok:
        mark = Mark("infeasible_solution", f"the checker refused the solution: {verdict.violations[0]}")
        verdict = check(instance, solution := Solution(status="error"))
    if mark and not spec.own:
        raise RejectedError(mark.reason)
    if mark := next(filter(None, map(own.load_mark, attempts)), mark):
        solution = replace(solution, status="error", bound=None)
    last, facts = decisive.last_progress(), decisive.facts()
    models = (records.load(attempt.model_path) for attempt in reversed(attempts))
    record = RunRecord(
        spec=spec.content(),
        status=solution.status,
        fault=mark.fault if mark else None,
        reason=mark.reason if mark else seen["reason"],
        objective=solution.objective,
        bound=solution.bound,
        seconds=seen.get("seconds", last.get("seconds")),
        nodes=None if spec.own else last.get("nodes"),
        build_seconds=0.0 if spec.own else seen.get("build_seconds"),  # its `seconds` cover all that it does
        model=next(filter(None, models), {}),
        peak_memory_mb=seen.get("peak_memory_mb"),
        attempts=len(attempts),
        log=decisive.log_path.relative_to(RESULTS).as_posix(),
        host=facts.get("host"),
        cpu=facts.get("cpu"),
        machine_mb=facts.get("machine_mb"),
        system=facts.get("system"),
        other_settings=seen.get("other_settings"),
        slurm_job=facts.get("slurm_job"),
        started=facts.get("started"),
        version=facts.get("version"),
        source_digest=facts.get("source_digest"),
        versions=facts.get("versions"),
    )
    if folder.record():
        return
    write_solution(solution, folder.path / "solution.json")
    _write_part(folder, "hubs", [asdict(hub) for hub in verdict.hubs])
    _write_part(folder, "routes", [_route_row(use) for use in verdict.routes])
    if instance.futures and solution.objective is not None:
        most = (most_demand(in_future(instance, future)) for future in instance.futures)
        rows = [asdict(use) | {"future": use.name, "most_demand": next(most)} for use in verdict.futures]
        _write_part(folder, "futures", rows)
    _write_part(folder, "bounds", _thinned(decisive.progress()))
    paid = {name: None if solution.objective is None else getattr(verdict, name) for name in CHARGES}
    records.save(folder.record_path, {**record, **paid})
    for attempt in attempts if spec.own else ():
        own.remove_copies(attempt, spec)


def _best(
    instance: Instance, attempts: list[Attempt], decisive: Attempt, status: Status
) -> tuple[Solution, Mark | None]:
    """The best solution with the best bound, and a mark if it refutes the claim of the decisive attempt.

    Only an attempt's last bound counts, since a method withdraws one that it cannot stand by.
    """
    trusted = [attempt for attempt in attempts if not attempt.facts().get("rejected")]
    found = [read_solution(a.incumbent_path) for a in reversed(trusted) if a.incumbent_path.exists()]
    best = max(found, key=lambda solution: solution.objective or 0.0, default=Solution(status=status))
    profits = [0.0 if may_open_nothing(instance) else None, best.objective]
    profit = max((known for known in profits if known is not None), default=-math.inf)
    claim = -math.inf if status == "infeasible" else decisive.last_progress().get("bound")
    if claim is not None and refutes(profit, claim):
        return replace(best, status="error", bound=None), refuted_bound(claim, profit)
    bounds = [] if status == "infeasible" else [attempt.last_progress().get("bound") for attempt in trusted]
    standing = [max(bound, profit) for bound in bounds if bound is not None and not refutes(profit, bound)]
    return replace(best, status=status, bound=min(standing, default=None)), None


def _route_row(use: RouteUse) -> dict[str, Any]:
    route = use.route
    return {
        "origin": route.origin,
        "destination": route.destination,
        "level": route.level,
        "first_hub": route.hubs[0] if route.hubs else None,
        "second_hub": route.hubs[1] if len(route.hubs) == 2 else None,
        "demand": use.demand,
        "revenue": use.revenue,
        "routing_cost": use.routing_cost,
        "time": use.time,
        "future": route.future,
    }


def _thinned(points: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The first and last points, those with a new profit, and the others at even steps."""
    step = -(-len(points) // MAX_POINTS)
    return [
        point
        for i, point in enumerate(points)
        if i % step == 0 or i == len(points) - 1 or point["objective"] != points[i - 1]["objective"]
    ]


def _write_part(folder: RunFolder, name: str, rows: list[dict[str, Any]]) -> None:
    table = pa.Table.from_pylist([{"run_id": folder.run_id, **row} for row in rows], SCHEMAS[name])
    write_part(folder.table_path(name), table)
