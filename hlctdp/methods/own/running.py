"""One run of an own method: start its process, and check what it reports while it runs.

The limit on memory is not enforced here, but by the campaign's watchdog.
"""

import contextlib
import json
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hlctdp import clock
from hlctdp.errors import InputError, LicenceError
from hlctdp.methods.own import caller, command
from hlctdp.methods.own.claims import Claims
from hlctdp.methods.own.definition import OwnMethod
from hlctdp.methods.own.output import BoundedLog
from hlctdp.problem.files import read_solution, solution_from_dict
from hlctdp.problem.instance import Instance
from hlctdp.problem.refutation import Mark
from hlctdp.problem.search import Controls, OnProgress, Progress
from hlctdp.problem.solution import Solution
from hlctdp.problem.status import PROVEN

POLL_SECONDS = 0.02
"""How often a program's solution file is looked at."""
SAVE_SECONDS = 1.0
"""How often the end of the log, and a bound that improved by itself, are passed on."""
HARMLESS_FREEZE = 0.01
"""The share of its time limit that a method may lose to freezes."""

_PIPE_BYTES = 2**20
_SHELL_SIGNALS = 128
"""A script whose program is ended by a signal exits with this code plus the signal's number."""
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "JULIA_NUM_THREADS",
)  # fmt: skip


def late_seconds(time_limit: float) -> float:
    """How long after its limit a method may still hand in what it had by then."""
    return 1 + 0.02 * time_limit


class CrashError(RuntimeError):
    """The method could not be started, or did not exit with code 0."""

    def __init__(self, reason: str, signal: int | None = None) -> None:
        super().__init__(reason)
        self.signal = signal


@dataclass(frozen=True, kw_only=True)
class Workspace:
    """The method runs in `folder`, which holds a copy of its files. All paths are absolute."""

    folder: Path
    instance: Path
    solution: Path
    log: Path


class OwnRun:
    """It reaps every child of this process, so it belongs in a process that has no others."""

    def __init__(
        self,
        method: OwnMethod,
        instance: Instance,
        controls: Controls,
        workspace: Workspace,
        on_progress: OnProgress,
        on_mark: Callable[[Mark], None],
    ) -> None:
        self._method, self._controls, self._workspace = method, controls, workspace
        self._on_progress, self._on_mark = on_progress, on_mark
        self.claims = Claims(instance, controls.gap)
        self._watch: clock.Stopwatch | None = None
        self._stopped = self.is_late = False
        self._passed_on: tuple[Solution | None, Mark | None] = None, None
        self._partial_line = bytearray()
        self._file_state: tuple[int, ...] | None = None

    def run(self) -> None:
        """Run the method to its end. If it fails, raises CrashError, MemoryError or LicenceError."""
        reports, reports_end = os.pipe()
        with self._workspace.log.open("wb") as stream, selectors.DefaultSelector() as selector:
            log, process = BoundedLog(stream), self._start(reports_end)
            os.close(reports_end)
            assert process.stdout
            selector.register(process.stdout, selectors.EVENT_READ, log.write)
            selector.register(reports, selectors.EVENT_READ, self._read_reports)
            saved = clock.now()
            while (code := self._exit_code(process)) is None and not self.is_late:
                _read_pipes(selector)
                self._read_file_if_changed()
                if clock.now() > saved + SAVE_SECONDS:
                    log.flush()
                    self._pass_on(always=True)
                    saved = clock.now()
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            _read_pipes(selector)  # a pipe holds no more than one read takes
            log.flush()
        os.close(reports)
        if (damage := self._read_file()) and code == 0:
            self.claims.refuse("unreadable_solution", f"the solution file cannot be read: {damage}")
        self._pass_on(always=True)
        if code:
            raise self._failure(code, log.last_line())

    def hurried(self) -> bool:
        """Whether the method may have ended early because it keeps time by a clock that counted a freeze.

        One that has a proof, that was never told its limit, or whose clock was far from it, has not.
        """
        watch, limit, status = self._watch, self._controls.time_limit, self.claims.status()
        if not (watch and watch.froze and limit) or status in PROVEN or self.claims.mark:
            return False
        lost = min(watch.wall_seconds, limit) - watch.seconds
        keeps_time = "time_limit" in self._method.inputs or status == "time_limit"
        return keeps_time and watch.wall_seconds >= limit / 2 and lost > HARMLESS_FREEZE * limit

    def _exit_code(self, process: subprocess.Popen[bytes]) -> int | None:
        """Also keeps the time, and reaps the detached processes that this one has adopted."""
        if self._watch:
            self._watch.advance(stopped=self._stopped)
        changes = os.WNOHANG | os.WUNTRACED | os.WCONTINUED
        while process.returncode is None and (changed := os.waitpid(-1, changes))[0]:
            if changed[0] == process.pid:
                self._stopped = os.WIFSTOPPED(changed[1])
                if not (self._stopped or os.WIFCONTINUED(changed[1])):
                    process.returncode = os.waitstatus_to_exitcode(changed[1])
        if self._watch and (limit := self._controls.time_limit) and process.returncode is None:
            self.is_late = self._watch.seconds > limit + late_seconds(limit)
        return process.returncode

    def _failure(self, code: int, last_line: str) -> Exception:
        if self._method.python and code == caller.OUT_OF_MEMORY:
            return MemoryError("the method could not get the memory that it asked for")
        if self._method.python and code == caller.NO_LICENCE:
            return LicenceError(f"Gurobi refused: {last_line}")
        said = f"; its last line was: {last_line}" if last_line else ""
        if code > 0:
            in_script = code - _SHELL_SIGNALS if code > _SHELL_SIGNALS else None
            return CrashError(f"the method exited with code {code}{said}", in_script)
        return CrashError(f"the method was ended by signal {-code} ({signal.strsignal(-code)}){said}", -code)

    def _start(self, descriptor: int) -> subprocess.Popen[bytes]:
        method, controls, workspace = self._method, self._controls, self._workspace
        values: dict[str, Any] = {
            key: getattr(controls, key) for key in ("time_limit", "gap", "threads", "seed")
        }
        values["instance"] = str(workspace.instance)
        if method.command:
            words = command.fill(
                method.command, {**controls.parameters, **values, "solution": workspace.solution}
            )
            if (program := Path(words[0]).as_posix()) in method.files:
                words[0] = str(workspace.folder / program)
                Path(words[0]).chmod(0o755)
            self._start_clock()
        else:
            values["parameters"] = dict(controls.parameters)
            call = {
                "descriptor": descriptor,
                "python": method.python,
                "inputs": method.inputs,
                "values": values,
            }
            words = [sys.executable, "-P", "-B", "-X", "utf8", "-m", caller.__name__, json.dumps(call)]
        try:
            return subprocess.Popen(
                words,
                cwd=workspace.folder,
                env=_environment(controls.threads),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                pass_fds=[descriptor] if method.python else [],
                start_new_session=True,
            )
        except OSError as error:
            hint = (
                '; a script needs a first line such as "#!/bin/sh", with Unix line ends'
                * Path(words[0]).is_file()
            )
            raise CrashError(f"cannot start {Path(words[0]).name} ({error.strerror}){hint}") from None

    def _start_clock(self) -> None:
        self._watch = clock.Stopwatch()
        self._pass_on(always=True)

    def _read_reports(self, data: bytes) -> None:
        self._partial_line += data
        if b"\n" not in data:
            return
        *lines, self._partial_line = self._partial_line.split(b"\n")
        for line in lines:
            try:
                message = json.loads(line)
                if "started" in message:
                    self._start_clock()
                elif "bound" in message:
                    self.claims.add_bound(message["bound"])
                else:
                    self.claims.add_solution(solution_from_dict(message["solution"]))
            except ValueError as error:
                self.claims.refuse("unreadable_solution", f"a reported solution cannot be read: {error}")
            self._pass_on()

    def _read_file_if_changed(self) -> None:
        """A file that cannot be read yet is no fault, since the program may still be writing it."""
        with contextlib.suppress(OSError):
            status = self._workspace.solution.stat()
            if (state := (status.st_ino, status.st_size, status.st_mtime_ns)) != self._file_state:
                self._file_state = state
                self._read_file()
                self._pass_on()

    def _read_file(self) -> str | None:
        """Take the solution in the file, if there is a file. Returns why it cannot be read, if so."""
        if self._workspace.solution.is_file():
            try:
                self.claims.add_solution(read_solution(self._workspace.solution))
            except InputError as error:
                return ": ".join(filter(None, (error.place, error.cause)))
        return None

    def _pass_on(self, always: bool = False) -> None:
        """Pass on a new best solution or a mark at once, so that both outlast a kill."""
        claims, (best, mark) = self.claims, self._passed_on
        if claims.mark and not mark:
            self._on_mark(claims.mark)
        if self._watch and (always or claims.best is not best or claims.mark is not mark):
            progress = Progress(
                seconds=self._watch.seconds,
                nodes=0,
                objective=claims.profit,
                bound=claims.bound,
                solution=None if claims.best is best else claims.best,
            )
            self._on_progress(progress)
        self._passed_on = claims.best, claims.mark


def _read_pipes(selector: selectors.BaseSelector) -> None:
    for key, _ in selector.select(POLL_SECONDS):
        if data := os.read(key.fd, _PIPE_BYTES):
            key.data(data)
        else:
            selector.unregister(key.fileobj)


def _environment(threads: int) -> dict[str, str]:
    """`python` is the Python of hlctdp, even in a job that has not activated its environment."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    return {
        **os.environ,
        **dict.fromkeys(_THREAD_VARIABLES, str(threads)),
        "PATH": path,
        "PYTHONUNBUFFERED": "1",
    }
