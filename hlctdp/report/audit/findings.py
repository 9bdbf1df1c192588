"""What the audit can find, and the error that it ends with."""

from typing import NamedTuple

from hlctdp.report.cells import Run
from hlctdp.report.study import MarkedRun

_SHOWN = 20


class Finding(NamedTuple):
    """Something false that is stored for a run.

    With a `fault`, the run's method is to blame. That marks the run of an own method; every other
    finding fails the audit.
    """

    run: Run
    cause: str
    fault: str | None = None

    @property
    def mark(self) -> MarkedRun | None:
        return MarkedRun(self.fault, self.cause) if self.fault and self.run["own"] else None

    def __str__(self) -> str:
        return f"{name_of(self.run)}: {self.cause}"


class AuditError(Exception):
    """The stored results cannot all be true. Each finding names its runs."""

    def __init__(self, findings: list[str]) -> None:
        self.findings = findings
        more = [f"and {len(findings) - _SHOWN} more"] if len(findings) > _SHOWN else []
        super().__init__(
            "\n  ".join(["The audit failed, so nothing was rendered:", *findings[:_SHOWN], *more])
        )


def name_of(run: Run) -> str:
    return f"run {run['run_id']} ({run['instance']}, {run['configuration']})"
