"""Asking the test cluster about its jobs."""

import re
import subprocess

PROFILE = ("--profile", "slurm", "--slurm-init-seconds-before-status-checks", "2")


def slurm(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def job_facts(job):
    return dict(re.findall(r"(\S+?)=(\S*)", slurm("scontrol", "-o", "show", "job", str(job))))


def jobs():
    return set(slurm("squeue", "-h", "--states=all", "-o", "%i").split())


def parquet_only(name):
    """The arguments that run campaign `name` up to its Parquet files."""
    return (f"results/{name}/runs.parquet", *PROFILE, "--config", f"campaign={name}")
