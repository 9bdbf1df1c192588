"""The profiles for PBS and LSF, through Snakemake's cluster-generic executor.

Neither scheduler is run. Their commands are scripts that pass the job on to the real Slurm.
"""

import os
import re
import signal
from pathlib import Path

import pytest

from hlctdp.campaign.store.folders import RunFolder
from tests.campaign.project import EASY, SLOWER, freeze, ids, plan_of, until
from tests.slurm.cluster import HEARS_CTRL_C, controller, jobs, outcomes, setting, slurm, succeeds, wrapped

pytestmark = [pytest.mark.slurm, pytest.mark.usefixtures("project")]

SUBMIT = 'echo "$*" >> asked; id=$(sbatch --parsable --mem=1500 -o /dev/null)'
STATE = 'for id; do :; done; state=$(squeue -h -j "${id%.*}" -o %T 2>/dev/null)'
COMMANDS = {
    "qsub": f"{SUBMIT}; echo $id.server",
    "qstat": f'{STATE}; [ -n "$state" ] && echo "job_state = R" || ! echo "Job has finished" >&2',
    "qdel": 'for id; do scancel "${id%.*}"; done',
    "bsub": f'{SUBMIT}; echo "Job <$id> is submitted to default queue <normal>."',
    "bjobs": f'{STATE}; [ -n "$state" ] && echo "PEND -" || echo "EXIT -"',
    "bkill": 'scancel "$@"',
}


def start(profile, **options):
    for name, script in COMMANDS.items():
        environment = wrapped(name, f"{script}; exit")
    arguments = ("--profile", f"profiles/{profile}", "--seconds-between-status-checks", "1")
    return controller(
        "log", "results/x/runs.parquet", *arguments, "--config", "campaign=x", env=environment, **options
    )


def test_a_killed_job_is_noticed_and_tried_again():
    struck, _ = ids(plan_of(SLOWER + "time_limit: 900\nblocks: [{}, {method: F3, memory_mb: 550}]"))
    with start("pbs") as snakemake:
        until(lambda: freeze(struck))
        slurm("scancel", "--full", "--signal=KILL", RunFolder(struck).attempts()[0].facts()["slurm_job"])
        succeeds(snakemake)
    assert outcomes() == [("optimal", 2), ("optimal", 1)]
    output = snakemake.log.read_text()
    assert re.search("was killed|failed with code (137|143)", output)  # Slurm kills its processes one by one
    assert "slurm" not in output.lower().replace(str(Path.cwd()).lower(), "")
    assert "select=1:ncpus=1:mem=1000mb -l walltime=1680" in Path("asked").read_text()


def test_ctrl_c_leaves_no_job_and_the_next_start_finishes():
    plan_of(EASY + "solver_seed: [0, 1]\nmemory_mb: 550")
    down = setting("scontrol update PartitionName=main", "State=DOWN", "State=UP")
    with down, start("lsf", **HEARS_CTRL_C) as snakemake:
        until(lambda: snakemake.log.read_text().count("with external jobid") == 2)
        os.killpg(snakemake.pid, signal.SIGINT)
        assert snakemake.wait(timeout=120) != 0
        assert not jobs("PENDING")
    with start("lsf") as snakemake:
        succeeds(snakemake)
    assert outcomes() == [("optimal", 1)] * 2
    assert "-n 1 -W 135 -M 1000MB -R span[hosts=1] rusage[mem=1000MB]" in Path("asked").read_text()
