"""One try at a run: who makes it, whether it is alive, how it ended, and what it has found.

The claim is a rename and the sign of life is a file's age, because cluster file systems often lack locks.
"""

import contextlib
import errno
import json
import os
import shutil
import socket
import threading
import time
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack, cast

import psutil

from hlctdp.campaign.store import records
from hlctdp.machine import DISK_FULL
from hlctdp.problem.status import Ending
from hlctdp.storage import patiently

SIGNALLED = "stopped by a signal (scancel, preemption, the wall limit or Ctrl-C)"
HEARTBEAT_SECONDS = 10
LEASE_SECONDS = 180
"""How long an attempt on another machine counts as alive after its last heartbeat."""


class Facts(TypedDict, total=False):
    """Who makes an attempt, with what, and how it ended. `memory_mb` is the solver's limit.

    `gurobi` says that the run needs the licence, and `hurried` that a freeze made an own method end early.
    """

    host: str
    pid: int
    cpu: str
    machine_mb: int
    system: str
    slurm_job: str | None
    started: str
    version: str
    source_digest: str
    versions: dict[str, str]
    memory_mb: int
    gurobi: bool
    hurried: bool
    ending: Ending
    reason: str | None
    peak_memory_mb: float | None
    rejected: bool


class Attempt:
    """The supervisor writes `attempt.json`; the solver process writes the other files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.facts_path = path / "attempt.json"
        self.log_path = path / "log.txt"
        self.model_path = path / "model.json"
        self.progress_path = path / "progress.jsonl"
        self.incumbent_path = path / "incumbent.json"
        self.result_path = path / "result.json"

    @classmethod
    def create(cls, path: Path, facts: Mapping[str, Any]) -> Self | None:
        """Make the attempt at `path` this process's, or return None if it exists."""
        draft = cls(path.with_name(f".{uuid.uuid4().hex}"))
        records.save(draft.facts_path, {**facts, "host": socket.gethostname(), "pid": os.getpid()})
        try:
            draft.path.rename(path)
        except OSError as error:
            shutil.rmtree(draft.path)
            if error.errno in (errno.EEXIST, errno.ENOTEMPTY):
                return None
            raise
        return cls(path)

    def facts(self) -> Facts:
        return cast(Facts, records.load(self.facts_path) or {})

    def note(self, **facts: Unpack[Facts]) -> None:
        """Add to the facts. A full disk has no room for a new file, so the old one is then overwritten."""
        content = self.facts() | facts
        try:
            records.save(self.facts_path, content)
        except OSError as error:
            if error.errno not in DISK_FULL:
                raise
            with self.facts_path.open("r+", encoding="utf-8") as stream:
                stream.write(records.as_text(content))
                stream.truncate()

    def alive(self) -> bool:
        facts = self.facts()
        if (
            not facts
            or "ending" in facts
            or time.time() - patiently(self.facts_path.stat).st_mtime > LEASE_SECONDS
        ):
            return False
        try:
            elsewhere = facts["host"] != socket.gethostname()
            return elsewhere or psutil.Process(facts["pid"]).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    @contextlib.contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Show other machines that this attempt is alive, for as long as the block runs."""
        over = threading.Event()

        def beat() -> None:
            while not over.wait(HEARTBEAT_SECONDS):
                with contextlib.suppress(OSError):
                    os.utime(self.facts_path)

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def progress(self) -> list[dict[str, Any]]:
        """Seconds, nodes, objective and bound at each report. A line that a kill cut short is skipped."""
        points = []
        with contextlib.suppress(FileNotFoundError):
            for line in patiently(self.progress_path.read_bytes).splitlines():
                with contextlib.suppress(ValueError):
                    points.append(json.loads(line))
        return points

    def last_progress(self) -> dict[str, Any]:
        return next(reversed(self.progress()), {})
