"""Own methods in the store: their files as they were planned, and what an attempt at one leaves."""

import contextlib
import os
import shutil
from dataclasses import asdict, replace
from pathlib import Path

from hlctdp.campaign.store import records
from hlctdp.campaign.store.attempt import Attempt
from hlctdp.campaign.store.folders import STORE, instance_path
from hlctdp.campaign.store.plan import Spec
from hlctdp.errors import InputError
from hlctdp.methods.own.definition import OwnMethod
from hlctdp.methods.own.running import Workspace
from hlctdp.problem.refutation import Mark

METHODS = STORE / "methods"


def store_method(method_id: str, method: OwnMethod) -> None:
    """Copy from the study folder whatever the store lacks of the method, or holds in a spoilt state."""
    target = METHODS / method_id
    if lacking := method.lacking(target / "files"):
        replace(method, files=lacking).copy_files(Path(), target / "files")
    if records.load(target / "method.json") is None:
        records.save(target / "method.json", asdict(method))


def load_method(spec: Spec) -> OwnMethod:
    path = METHODS / str(spec.method_id) / "method.json"
    if (content := records.load(path)) is None:
        raise InputError("the file is missing or damaged; start the workflow again", file=path)
    return OwnMethod(**content)


def make_workspace(attempt: Attempt, spec: Spec) -> Workspace:
    """Copy the method's files and the instance for the attempt, so that it cannot spoil the store."""
    workspace = _workspace(attempt)
    store_method(str(spec.method_id), method := load_method(spec))  # a site may purge old files
    method.copy_files(METHODS / str(spec.method_id) / "files", workspace.folder)
    shutil.copyfile(instance_path(spec.instance_id), workspace.instance)
    return workspace


def remove_copies(attempt: Attempt, spec: Spec) -> None:
    """Remove what `make_workspace` made, and keep the files that the method wrote."""
    workspace = _workspace(attempt)
    for path in (workspace.instance, *(workspace.folder / name for name in load_method(spec).files)):
        if path.is_file():
            path.unlink()
    for folder, _, _ in os.walk(workspace.folder, topdown=False):
        with contextlib.suppress(OSError):
            Path(folder).rmdir()


def save_mark(attempt: Attempt, mark: Mark) -> None:
    records.save(attempt.path / "mark.json", asdict(mark))


def load_mark(attempt: Attempt) -> Mark | None:
    content = records.load(attempt.path / "mark.json")
    return None if content is None else Mark(**content)


def _workspace(attempt: Attempt) -> Workspace:
    path = attempt.path.absolute()
    return Workspace(
        folder=path / "work",
        instance=path / "instance.json",
        solution=path / "solution.json",
        log=path / "solver.log",
    )
