"""Setting finished runs aside, at the user's word, so that they are solved again."""

from collections.abc import Callable, Sequence
from pathlib import Path

from packaging.version import Version

from hlctdp.campaign.execution.provenance import source_digest
from hlctdp.campaign.file.loading import unknown_key
from hlctdp.campaign.planning.planner import current_plan
from hlctdp.campaign.planning.preflight import request_of
from hlctdp.campaign.store.attempt import Attempt
from hlctdp.campaign.store.folders import RESULTS, SUPERSEDED, RunFolder
from hlctdp.campaign.store.plan import Plan
from hlctdp.campaign.store.proofs import Proofs
from hlctdp.campaign.store.rows import Row, run_rows
from hlctdp.campaign.store.schema import SCHEMAS
from hlctdp.errors import InputError
from hlctdp.methods.own.running import late_seconds
from hlctdp.problem.status import FAILED, PROVEN
from hlctdp.version import VERSION

_WATCHFUL_SINCE, _CAREFUL_SINCE = Version("0.3.0"), Version("0.4.0")
_KILL_SECONDS = 1
"""About how long a watchdog takes to end a run."""


def redo(
    name: str, *, failed: bool, outdated: bool, where: Sequence[str], dry_run: bool, suspects: bool = False
) -> str:
    """Set aside the finished runs of campaign `name` that meet every condition, and say what was done."""
    conditions = [_condition(text) for text in where]
    if failed:
        conditions.append(lambda row: row["status"] in FAILED)
    if outdated:
        conditions.append(_outdated())
    rows = run_rows(plan := current_plan(name))
    if suspects:
        conditions.append(suspect(plan))
    chosen = [row for row in rows if row["finished"] and all(holds(row) for holds in conditions)]
    lines = [f"{row['run_id']}  {row['instance']}, {row['configuration']}: {row['status']}" for row in chosen]
    if not chosen:
        lines.append("No finished run meets the conditions.")
    elif dry_run:
        lines.append(f"Would set aside {len(chosen)} of {len(rows)} runs.")
    else:
        runs, proofs, ids = {run.spec.run_id: run for run in plan.runs}, Proofs(), set[str]()
        for run in (runs[row["run_id"]] for row in chosen):
            ids |= {run.spec.run_id, *proofs.standing_for(run.spec) * run.proofs_stand}
        for folder in map(RunFolder, sorted(ids)):
            if folder.record():
                folder.set_aside()
        lines.append(f"Moved {len(chosen)} of {len(rows)} runs to {SUPERSEDED}. The next start solves them.")
    if unfinished := sum(row["state"] == "failed" and not row["finished"] for row in rows):
        lines.append(f"Failed before an outcome, and tried again at the next start anyway: {unfinished}.")
    return "\n".join(lines)


def suspect(plan: Plan) -> Callable[[Row], bool]:
    """Stored by a release that could mistake what ended a run, and with the signs of that.

    Such a run took far less or far more time than its ending implies, or had less memory than it was owed.
    """
    runs = {run.spec.run_id: run for run in plan.runs}

    def holds(row: Row) -> bool:
        if not row["finished"] or (version := Version(row["version"] or "0")) >= _CAREFUL_SINCE:
            return False
        seconds, limit = row["seconds"] or 0, row["time_limit"]
        if row["own"] and row["objective"] is not None and seconds > limit + late_seconds(limit):
            return True
        if not row["own"] and row["status"] == "time_limit" and seconds < limit / 2:
            return True
        if row["status"] in PROVEN or version >= _WATCHFUL_SINCE:
            return False
        request = request_of(plan, runs[row["run_id"]])
        if row["status"] == "memory_limit":
            given = Attempt(RESULTS / Path(row["log"]).parent).facts().get("memory_mb", 0)
            return given < request.solver_mb
        return seconds > request.search_seconds + _KILL_SECONDS

    return holds


def _outdated() -> Callable[[Row], bool]:
    """Solved by an older version, or by other source code under this version's number."""
    version, digest = Version(VERSION), source_digest()

    def holds(row: Row) -> bool:
        used = Version(row["version"])
        return used < version or (used == version and row.get("source_digest") != digest)

    return holds


def _condition(text: str) -> Callable[[Row], bool]:
    column, equals, wanted = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f'"{text}" is not COLUMN=VALUE', place="--where")
    if column not in SCHEMAS["runs"].names:
        raise InputError(unknown_key(column, SCHEMAS["runs"].names), place="--where")
    if SCHEMAS["runs"].field(column).type in ("string", "bool"):
        return lambda row: str(row.get(column)).lower() == wanted.lower()
    try:
        number = float(wanted)
    except ValueError:
        raise InputError(f'{column} is a number, and "{wanted}" is not', place="--where") from None
    return lambda row: row.get(column) == number
