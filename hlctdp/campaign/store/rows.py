"""What is known of each planned run, as rows of the `runs` table."""

import hashlib
import json
import math
from typing import Any, TypedDict

from hlctdp.campaign.store.attempt import Attempt
from hlctdp.campaign.store.folders import RESULTS, RunFolder
from hlctdp.campaign.store.plan import Plan, PlannedRun
from hlctdp.campaign.store.proofs import Proofs
from hlctdp.problem.keys import SETTINGS
from hlctdp.problem.refutation import Fault, refuted_bound, refutes
from hlctdp.problem.solution import gap_pct
from hlctdp.problem.status import FAILED, Status

Row = dict[str, Any]

_COUNTS = ("binaries", "continuous", "constraints", "nonzeros")
_DESCRIBED = (
    "network",
    "alpha",
    "gamma",
    "n",
    "L",
    "R",
    "candidates",
    "commodities",
    "futures",
    "problem",
    "most_demand",
)
_KILLED = "the job ended without a word; it was killed, its node failed, or the disk was full"


class RunRecord(TypedDict):
    """The content of `record.json`, beside the `CHARGES`. Earlier formats lack some keys."""

    spec: dict[str, Any]
    status: Status
    fault: Fault | None
    reason: str | None
    objective: float | None
    bound: float | None
    seconds: float | None
    nodes: int | None
    build_seconds: float | None
    model: dict[str, float]
    peak_memory_mb: float | None
    attempts: int
    log: str
    host: str | None
    cpu: str | None
    machine_mb: int | None
    system: str | None
    other_settings: str | None
    slurm_job: str | None
    started: str | None
    version: str | None
    source_digest: str | None
    versions: dict[str, str] | None


def run_rows(plan: Plan) -> list[Row]:
    """Beside its columns, a row says whether its run is `finished`, and its `state` for `hlctdp status`.

    A finished one also has the id of the run as which it is `stored`, which may have had a shorter limit.
    """
    rows, proofs = [_planned(plan, run) | _known(run.spec.run_id) for run in plan.runs], Proofs()
    for at, run in enumerate(plan.runs):
        if run.proofs_stand and not rows[at]["finished"] and (others := proofs.standing_for(run.spec)):
            rows[at] = _planned(plan, run) | _known(others[0])
    _mark_refuted(rows)
    return rows


def state_digest(plan: Plan, rows: list[Row]) -> str:
    """Changes whenever the tables that are collected would."""
    digest = hashlib.sha256()
    for part in (plan.title, plan.axes, plan.configurations, plan.layouts, *rows):
        digest.update(json.dumps(part, sort_keys=True).encode())
    return digest.hexdigest()


def _planned(plan: Plan, run: PlannedRun) -> Row:
    spec = run.spec
    instance = plan.instances[spec.instance_id]
    row = spec.content() | {key: getattr(instance, key) for key in _DESCRIBED}
    row |= {name: instance.setting(name) for name in SETTINGS}
    row["gap_limit"] = row.pop("gap")
    return row | {
        "run_id": spec.run_id,
        "instance": instance.name,
        "seed": instance.recipe and instance.recipe.get("seed"),
        "recipe": instance.recipe and json.dumps(instance.recipe),
        "scenario": json.dumps(instance.scenario),
        "base_instance_id": instance.base_id or instance.instance_id,
        "base_instance": instance.base_name or instance.name,
        "own": spec.own,
        "solver_seed": spec.solver_seed if run.seeded else 0,
        "configuration": run.configuration,
        "parameters": json.dumps(spec.parameters, sort_keys=True),
    }


def _mark_refuted(rows: list[Row]) -> None:
    """Mark each run of an own method whose bound lies below the profit of another run on its instance."""
    solved = sorted(
        (row for row in rows if row.get("objective") is not None), key=lambda row: row["objective"]
    )
    best = {row["instance_id"]: row for row in solved}
    for row in rows:
        bound = -math.inf if row["status"] == "infeasible" else row.get("bound")
        other = best.get(row["instance_id"])
        if row["own"] and other and bound is not None and refutes(other["objective"], bound):
            mark = refuted_bound(bound, other["objective"], other["configuration"])
            row.update(vars(mark), status="error", state="failed", bound=None, gap_pct=None)


def _known(run_id: str) -> Row:
    if record := (folder := RunFolder(run_id)).record():
        return _finished(record) | {"stored": run_id}
    if attempts := folder.attempts():
        return {"finished": False, "attempts": len(attempts), **_unfinished(attempts[-1])}
    return {"finished": False, "state": "waiting", "status": "missing", "attempts": 0}


def _finished(record: dict[str, Any]) -> Row:
    model = record.pop("model")
    del record["spec"]
    return {
        **model,
        **{key: int(model[key]) for key in _COUNTS if key in model},
        **record,
        "finished": True,
        "state": "failed" if record["status"] in FAILED else "done",
        "gap_pct": gap_pct(record["objective"], record["bound"]),
        "versions": json.dumps(record["versions"]),
    }


def _unfinished(last: Attempt) -> Row:
    """Only a crash is an `error`. An interruption or a refused licence says nothing about the run."""
    alive, facts = last.alive(), last.facts()
    return {
        "state": "running" if alive else "failed",
        "status": "error" if facts.get("ending") == "error" else "missing",
        "reason": None if alive else facts.get("reason") or _KILLED,
        "host": facts.get("host"),
        "slurm_job": facts.get("slurm_job"),
        "started": facts.get("started"),
        "log": last.log_path.relative_to(RESULTS).as_posix(),
    }
