"""Time and memory limits, enforced from outside on the solver process and on all that it starts.

Only the seconds in which that process could run count.
"""

import math
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NotRequired, TypedDict, cast

from hlctdp.campaign.execution.processes import ProcessTree
from hlctdp.campaign.store import records
from hlctdp.campaign.store.attempt import SIGNALLED, Attempt
from hlctdp.clock import Stopwatch
from hlctdp.problem.status import Ending, Status

POLL_SECONDS = 0.05
OVERRAN = "the method overran its time limit and was stopped"
NEAR_LIMIT = 0.85
"""A process that is killed from outside with this share of its memory in use was killed for its memory."""

_STOPS = (signal.SIGKILL, signal.SIGXCPU, signal.SIGXFSZ, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
"""With these, a user, a site's ulimit or a machine that is short of memory ends a process."""
_RUSAGE_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`search_seconds` includes the grace, and counts from the start of the search."""

    build_seconds: float
    search_seconds: float
    memory_mb: float


class Observed(TypedDict):
    """How an attempt ended. The solver process saves its part of this, and the watchdog adds the rest."""

    ending: Ending
    reason: str | None
    status: NotRequired[Status]
    seconds: NotRequired[float]
    build_seconds: NotRequired[float]
    other_settings: NotRequired[str | None]
    peak_memory_mb: NotRequired[float]
    signal: NotRequired[int | None]
    """The signal that ended an own method."""
    had_mb: NotRequired[float]
    """The memory that a run which ran out of it is known to have had."""
    hurried: NotRequired[bool]
    """An own method ended early, because its own clock had counted a freeze."""


class Watchdog:
    """Runs one process for an attempt, and says how it ended. It leaves no process behind."""

    def __init__(self, attempt: Attempt, limits: Limits, stop: threading.Event) -> None:
        self.attempt, self.limits, self.stop = attempt, limits, stop
        self.watch = Stopwatch()
        self.search_started: float | None = None
        self.peak_mb = 0.0

    def run(self, command: Sequence[str]) -> Observed:
        with (
            self.attempt.log_path.open("ab") as log,
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log) as child,
        ):
            tree, breach = ProcessTree(child.pid), None
            while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                self.watch.advance(stopped=tree.is_stopped())
                if breach := breach or self._breach(tree):
                    tree.kill()
                time.sleep(POLL_SECONDS)
            child.returncode = os.waitstatus_to_exitcode(ended[1])
        tree.kill_descendants()
        if (
            ended[2].ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        ):  # else it may be inherited
            self.peak_mb = max(self.peak_mb, ended[2].ru_maxrss / _RUSAGE_PER_MB)
        seen = self._ending(breach or self._interruption(), child.returncode)
        seen["peak_memory_mb"] = self.peak_mb
        if seen["ending"] == "memory":
            seen["had_mb"] = min(seen.get("had_mb", math.inf), self.limits.memory_mb)
        if "status" not in seen and self.search_started is not None:
            seen["seconds"] = self.watch.seconds - self.search_started
            seen["build_seconds"] = self.search_started
        return seen

    def _interruption(self) -> Observed | None:
        return Observed(ending="interrupted", reason=SIGNALLED) if self.stop.is_set() else None

    def _breach(self, tree: ProcessTree) -> Observed | None:
        now, limits = self.watch.seconds, self.limits
        if interruption := self._interruption():
            return interruption
        self.peak_mb = max(self.peak_mb, used_mb := tree.memory_mb(limits.memory_mb))
        if used_mb > limits.memory_mb:
            return Observed(ending="memory", reason=f"needed more than {limits.memory_mb:.0f} MB")
        if self.search_started is None and (point := self.attempt.last_progress()):
            self.search_started = now - point["seconds"]
        if self.search_started is None:
            if now > limits.build_seconds:
                reason = f"the search had not started after {limits.build_seconds:.0f} s"
                return Observed(ending="error", reason=reason)
        elif now > self.search_started + limits.search_seconds:
            return Observed(ending="time", reason=OVERRAN)
        return None

    def _ending(self, breach: Observed | None, code: int) -> Observed:
        """A search that got to its end counts, even if a limit was reached in the same moment."""
        result = cast(Observed | None, records.load(self.attempt.result_path))
        if result and result["ending"] == "finished":
            return result
        if breach:
            return breach
        number = result.get("signal") if result else -code
        if number == signal.SIGKILL and self.peak_mb >= NEAR_LIMIT * self.limits.memory_mb:
            reason = f"killed while using {self.peak_mb:.0f} of {self.limits.memory_mb:.0f} MB"
            return Observed(ending="memory", reason=reason, had_mb=self.peak_mb)
        if result and number in _STOPS:
            advice = "a user, a ulimit or a machine that is short of memory does that"
            return Observed(ending="interrupted", reason=f"{result['reason']}; {advice}")
        if result:
            return result
        if code >= 0:
            return Observed(ending="error", reason=f"the solver process exited with code {code}")
        reason = f"the solver process was ended by signal {-code} ({signal.strsignal(-code)})"
        return Observed(ending="interrupted" if -code in _STOPS else "error", reason=reason)
