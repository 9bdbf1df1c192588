"""A study with own data, an own method, a template and a secret, from its archive back to its tables."""

import io
import os
import shutil
import socket
import subprocess
import sys
import zipfile
from contextlib import chdir
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from hlctdp import generate, write_instance
from tests.campaign.project import new_project, run, write

EXAMPLES = Path(__file__).parents[2] / "examples"
NAME = "my study"
CAMPAIGN = """
# Ask {home} about it.
alpha: 0.8
L: 1
R: 1
beta_G: 0.1
n: 5
network: {{flow: {home}/mine/flows.csv, distance: tables/distances.csv}}
methods: {{greedy: {{python: "methods/greedy.py:solve"}}}}
blocks:
  - method: greedy
  - {{method: F3, solver: gurobi, parameters: {{ServerPassword: hunter2}}}}
  - {{instances: secret.json, method: F3}}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    home = tmp_path_factory.mktemp("somebody")
    with chdir(home):
        new_project(home / "study")
        for source, target in (
            ("flows.csv", home / "mine"),
            ("distances.csv", "tables"),
            ("methods/greedy.py", "methods"),
        ):
            Path(target).mkdir()
            shutil.copy(EXAMPLES / source, target)
        Path("templates").mkdir()
        Path("templates/count.tex.j2").write_text(r"\VAR{ runs | length } runs")
        write_instance(generate("cab25", n=5, beta_G=0.1), "secret.json")
        write(CAMPAIGN.format(home=home), NAME)
        run("snakemake", "--cores", "2", "--config", f"campaign={NAME}", "time_limit=77")
        return Path.cwd()


def unpacked(study, folder, *flags):
    said = run("hlctdp", "archive", NAME, "-o", folder / "a.zip", *flags, cwd=study)
    with zipfile.ZipFile(folder / "a.zip") as archive:
        archive.extractall(folder / "there")
    return folder / "there", said


def script(folder, name, *arguments):
    environment = os.environ | {"PYTHON": sys.executable}
    return subprocess.run(
        ["sh", folder / "scripts" / name, *arguments], env=environment, capture_output=True, text=True
    )


def tables(folder):
    return {path.name: path.read_bytes() for path in (folder / "results" / NAME / "tables").iterdir()}


def contents(folder):
    for path in (
        path
        for path in folder.rglob("*")
        if path.is_file() and "hlctdp" not in path.relative_to(folder).parts
    ):
        data = path.read_bytes()
        yield (
            path,
            str(pq.read_table(io.BytesIO(data)).to_pylist()).encode() if path.suffix == ".parquet" else data,
        )


def test_the_archive_rebuilds_its_tables_and_names_nothing_of_the_author(study, tmp_path):
    folder, said = unpacked(study, tmp_path)
    assert "no LICENSE" in said and "numpy==" in (folder / "requirements.txt").read_text()
    assert {"README.md", "LICENSE", "AUTHORS", "data", "results", "scripts", "src"} <= set(os.listdir(folder))  # noqa: PTH208
    secrets = [
        word.encode() for word in (study.parent.name, "hunter2", sys.prefix, f"'{socket.gethostname()}'")
    ]
    assert [path for path, data in contents(folder) if any(word in data for word in secrets)] == []
    assert "All tables are the same" in script(folder, "rebuild.sh").stdout
    ours, theirs = tables(study), tables(folder / "rebuilt")
    assert theirs["count.tex"] == b"3 runs"
    assert b"hunter2" in ours["summary.csv"]
    assert ours["summary.csv"].replace(b", ServerPassword=hunter2", b"") == theirs["summary.csv"]

    assert "New runs: 1." in run("hlctdp", "merge", tmp_path / "a.zip", "--dry-run", cwd=study)
    (folder / "results" / NAME / "tables/summary.csv").write_text("forged")
    assert script(folder, "rebuild.sh").returncode == 1


def test_private_data_stays_out_and_the_rest_is_solved_again(study, tmp_path):
    folder, _ = unpacked(study, tmp_path, "--private", "secret.json")
    assert len(list(folder.glob("results/store/instances/*"))) == 1 and not list(folder.rglob("secret.json"))
    assert "secret" in (folder / f"results/{NAME}-with-private-data/runs.csv").read_text()
    assert not [path for path, data in contents(folder / "results" / NAME) if b"secret" in data]
    done = script(folder, "solve_again.sh", "--cores", "2")
    assert done.returncode == 0, done.stderr
    again, before = (
        pq.read_table(one / "results" / NAME / "runs.parquet") for one in (folder / "again", folder)
    )
    assert again.select(["run_id", "objective", "time_limit"]) == before.select(
        ["run_id", "objective", "time_limit"]
    )


def test_what_cannot_be_archived_is_refused(study, tmp_path):
    def refusal(*arguments):
        return run("hlctdp", "archive", *arguments, "-o", tmp_path / "a.zip", cwd=copy, code=2)

    copy = shutil.copytree(study, tmp_path / "copy", symlinks=True)
    assert "never been started" in refusal("quick")
    assert "it reads" in refusal(NAME, "--private", "secrets.json")
    with (copy / "methods/greedy.py").open("a") as method:
        method.write("# changed")
    assert "changed since its last start" in refusal(NAME)
