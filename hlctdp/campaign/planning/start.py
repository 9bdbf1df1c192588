"""One start of the workflow: the jobs that it may run, and the marker files that Snakemake tracks.

Rules declare only markers, each start has its own, and finished runs get no job. So Snakemake can neither
delete nor repeat a result, and the jobs of a controller that was killed cannot disturb the next one.
Every cluster job imports this module twice, so it must stay light.
"""

import secrets
import sys
import time
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from hlctdp.campaign.planning.resources import Job, Machine, Request
from hlctdp.campaign.store import records
from hlctdp.campaign.store.folders import STORE
from hlctdp.errors import InputError

STARTS = STORE / "starts"
COMMAND = (sys.executable, "-P", "-m", "hlctdp")
"""The `hlctdp` command of the Python that runs Snakemake, whether or not it is on the PATH."""
DEFAULT_CAMPAIGN = "quick"
TABLES = ("runs", "hubs", "routes", "bounds", "nodes", "futures")
"""The names of the Parquet files, which a job can know without importing their schemas."""


def campaign_name(config: Mapping[str, Any], arguments: Sequence[str] | None) -> str:
    """`arguments` are the words of `--config`. Snakemake reads `1.10` and `R&D #1` as YAML, not as names."""
    names = [word.partition("=")[2] for word in arguments or () if word.startswith("campaign=")]
    return names[-1] if names else str(config.get("campaign", DEFAULT_CAMPAIGN))


def new_folder() -> Path:
    """Its name is the time followed by random digits, so that two starts never share it."""
    return STARTS / f"{time.strftime('%y%m%d%H%M%S')}{secrets.randbelow(10**6):06}"


def save_jobs(folder: Path, machine: Machine, jobs: Mapping[str, Job]) -> None:
    requests = {run_id: vars(request) for job in jobs.values() for run_id, request in job.requests.items()}
    packs = [list(job.requests) for job in jobs.values()]
    records.save(folder / "jobs.json", {"machine": vars(machine), "requests": requests, "packs": packs})


def make_jobs(
    requests: Mapping[str, Request], packs: Sequence[Sequence[str]], machine: Machine
) -> dict[str, Job]:
    """A job goes by the id of its first run."""
    return {pack[0]: Job({run_id: requests[run_id] for run_id in pack}, machine) for pack in packs}


@cache
def load_jobs(start: str) -> dict[str, Job]:
    """The jobs of a start. A cluster job reads these, so the campaign file may change while it is queued."""
    path = STARTS / start / "jobs.json"
    if (content := records.load(path)) is None:
        raise InputError("no such start of the workflow", file=path)
    requests = {run_id: Request(**request) for run_id, request in content["requests"].items()}
    packs = content.get("packs") or [[run_id] for run_id in requests]  # format 1 has none
    return make_jobs(requests, packs, Machine(**content["machine"]))
