from collections.abc import Mapping, Sequence
from typing import Any

from hlctdp.campaign.execution import controller
from hlctdp.campaign.execution.controller import local_memory_mb, refusals
from hlctdp.campaign.legacy.start import old_jobs
from hlctdp.campaign.planning.resources import Machine

__all__ = ["Controller", "find_machine", "refusals"]


def find_machine(*, cluster: bool, memory_mb: int | None, retries: int = 0) -> Machine:
    """The old rules need only the memory of a local machine. The controller asks a cluster by itself."""
    return Machine(cluster=cluster, memory_mb=memory_mb or local_memory_mb(), retries=retries)


class Controller:
    """`running` is empty, so the old rule `wait` never runs: each job now waits for its own runs."""

    def __init__(self, config: Mapping[str, Any], arguments: Sequence[str], machine: Machine) -> None:
        self._current = current = controller.Controller(None, config)
        self.plan, self.folder, self.pending = current.plan, current.folder, current.pending
        self.summary, self.up_to_date, self.jobs = current.summary, current.up_to_date, old_jobs(current.jobs)
        self.running: set[str] = set()
        self.markers, self.end = current.markers, current.end

    def begin(self, machine: Machine, cores: int | None) -> None:
        self._current.begin()
        self.jobs = old_jobs(self._current.jobs)
