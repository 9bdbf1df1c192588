"""A study of two authors, from their first runs to the archive for a journal."""

import os
import shutil
import subprocess
import sys
import zipfile
from contextlib import chdir
from pathlib import Path

import pytest

from hlctdp.campaign.store.schema import read_table
from tests.campaign.project import EASY, new_project, run, write
from tests.slurm.cluster import PROFILE, jobs

pytestmark = pytest.mark.slurm

METHOD = """
import os
import hlctdp

def solve(instance, time_limit):
    if time_limit < int(os.environ["NEEDS"]) * len(instance.nodes):
        return hlctdp.Solution(status="time_limit")
    return hlctdp.solve(instance, method="F3", solver="highs").solution
"""
CAMPAIGN = EASY.replace("n: 6", "n: [5, 6]").replace("F2", "[F3, m]") + (
    "solver: highs\nruns_per_job: 4\nmethods: {m: {python: 'm.py:solve', keep_proofs: true}}\ntime_limit: "
)


def solved(folder, limit, needs):
    """The runs that took a job. The method `needs` so many seconds a node, as on a slow or fast machine."""
    with chdir(folder):
        write(f"{CAMPAIGN}{limit}")
        before = jobs()
        run("snakemake", *PROFILE, "--config", "campaign=x", env=os.environ | {"NEEDS": str(needs)})
        rows, new = read_table("results/x", "runs").to_pylist(), jobs() - before
        return [(row["method"], row["n"], row["status"]) for row in rows if row["slurm_job"] in new]


def tables(folder):
    return {path.name: path.read_bytes() for path in (folder / "results/x/tables").iterdir()}


def test_two_folders_are_merged_given_more_time_and_archived(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    for folder, needs, proofs in ((ours, 20, 2), (theirs, 11, 3)):
        new_project(folder)
        Path("m.py").write_text(METHOD)
        assert [status for *_, status in solved(folder, 60, needs)].count("optimal") == proofs
    copy = shutil.copytree(ours, tmp_path / "copy", symlinks=True)
    for folder, other in ((ours, theirs), (theirs, copy)):
        assert "(optimal" in run("hlctdp", "merge", other, cwd=folder)
        run("hlctdp", "collect", "x", cwd=folder)
    assert tables(ours) == tables(theirs)
    assert solved(ours, 120, 20) == [("m", 6, "optimal")]

    run("hlctdp", "archive", "x", "-o", tmp_path / "study.zip", cwd=ours)
    with zipfile.ZipFile(tmp_path / "study.zip") as archive:
        archive.extractall(there := tmp_path / "journal")
    subprocess.run(
        ["sh", there / "scripts/rebuild.sh"], env=os.environ | {"PYTHON": sys.executable}, check=True
    )
    assert tables(there / "rebuilt") == tables(ours)
    assert list((there / "rebuilt/results/x").glob("**/*.pdf"))
