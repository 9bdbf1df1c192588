"""The solver process, run as a module with an attempt's folder. It saves all that it finds at once."""

import contextlib
import errno
import json
import math
import os
import sys
import threading
import traceback
from functools import partial
from pathlib import Path
from typing import NoReturn

from hlctdp import machine, methods, solvers
from hlctdp.campaign.execution.processes import ProcessTree, adopt_orphans
from hlctdp.campaign.execution.watchdog import OVERRAN, Observed
from hlctdp.campaign.planning.waiting import licence_may_return
from hlctdp.campaign.store import own, records
from hlctdp.campaign.store.attempt import Attempt
from hlctdp.campaign.store.folders import RunFolder, instance_path
from hlctdp.campaign.store.plan import NONE, Spec
from hlctdp.errors import InputError, LicenceError, ModelTooLargeError
from hlctdp.formulations import Building
from hlctdp.methods.own.running import CrashError, OwnRun
from hlctdp.problem.files import read_instance, write_solution
from hlctdp.problem.infeasibility import infeasibility_cause
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import Controls, Progress
from hlctdp.problem.status import Ending, Status
from hlctdp.solvers import running

QUIET_SECONDS = 5
"""A report with no better solution or bound is saved at most this often."""

_ENDINGS: dict[Status, Observed] = {
    "interrupted": Observed(ending="interrupted", reason="the solver was interrupted"),
    "memory_limit": Observed(ending="memory", reason="the solver ran out of memory"),
    "error": Observed(ending="finished", reason="the solver gave up; see solver.log beside the log"),
}
_FAILURES: dict[type[BaseException], Ending] = {
    MemoryError: "memory",
    ModelTooLargeError: "memory",
    LicenceError: "licence",
    KeyboardInterrupt: "interrupted",
}
_HURRIED = "the method was frozen, and its own clock counted that as time used (hlctdp.clock.now would not)"
_LAST_BYTES = 2000
_OF_THE_MACHINE = (
    *map(os.strerror, (errno.ENOSPC, errno.EDQUOT, errno.ESTALE, errno.EIO, errno.EROFS)),
    "error while loading shared libraries",
)
"""The system's own words for faults that are not the method's, in whatever language it is written."""
_ENDING = threading.Lock()
"""Held by the thread that ends the process."""


class Journal:
    """Saves each better solution, and each change of the profit or the bound."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._saved: Progress | None = None
        self._latest: Progress | None = None

    def __call__(self, progress: Progress) -> None:
        if progress.solution is not None:
            write_solution(progress.solution, self._attempt.incumbent_path)
        self._latest, saved = progress, self._saved
        same = saved and (saved.objective, saved.bound) == (progress.objective, progress.bound)
        if not (saved and same and progress.seconds < saved.seconds + QUIET_SECONDS):
            self._save(progress)

    def close(self) -> None:
        """Save the last report, whose time is that of the whole search."""
        if self._latest and self._latest is not self._saved:
            self._save(self._latest)

    def _save(self, progress: Progress) -> None:
        self._saved = progress
        point = {"seconds": progress.seconds, "nodes": int(progress.nodes)}
        found = {"objective": _finite(progress.objective), "bound": _finite(progress.bound)}
        with self._attempt.progress_path.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(point | found) + "\n")
        print("{seconds:.1f} s, {nodes} nodes, profit {objective}, bound {bound}".format(**point, **found))


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _solve(attempt: Attempt, spec: Spec) -> Observed:
    instance = read_instance(instance_path(spec.instance_id))
    print(f"{instance.name}: {json.dumps(spec.content())}")
    controls = Controls(
        time_limit=spec.time_limit,
        gap=spec.gap,
        threads=spec.threads,
        seed=spec.solver_seed,
        parameters=spec.parameters,
        log_file=attempt.path / "solver.log",
    )
    return (_solve_own if spec.own else _solve_built_in)(attempt, spec, instance, controls)


def _solve_own(attempt: Attempt, spec: Spec, instance: Instance, controls: Controls) -> Observed:
    with contextlib.suppress(PermissionError):
        os.setsid()  # so that this process outlives a kill of the job's group, and can end the method
    adopt_orphans()
    journal, workspace = Journal(attempt), own.make_workspace(attempt, spec)
    print(f"What the method prints is in {workspace.log}")
    run = OwnRun(
        own.load_method(spec), instance, controls, workspace, journal, partial(own.save_mark, attempt)
    )
    try:
        run.run()
        status = run.claims.status()
        reason = "the method ended without a solution" if status == "error" else None
        seen = Observed(ending="finished", reason=reason, status=status)
        if run.is_late:
            seen = Observed(ending="time", reason=OVERRAN, status="time_limit")
    except CrashError as error:
        seen = _failure(error)
    finally:
        journal.close()
    if run.hurried():
        return Observed(ending="interrupted", reason=_HURRIED, hurried=True)
    if seen.get("status", "error") != "error" or run.claims.mark:
        return seen
    lines = []
    with contextlib.suppress(OSError):
        lines = workspace.log.read_bytes()[-_LAST_BYTES:].decode(errors="replace").strip().splitlines()
    if refusal := _refusal(lines, attempt.facts().get("gurobi", False)):
        return Observed(ending="licence", reason=refusal)
    if lines and any(words in lines[-1] for words in _OF_THE_MACHINE):
        return Observed(ending="interrupted", reason=f"the machine failed the method: {lines[-1]}")
    return seen


def _refusal(lines: list[str], needs_gurobi: bool) -> str | None:
    """Why a method could not use Gurobi's licence, from its last words or else from a trial."""
    for line in lines:
        if "size-limited license" in line or (needs_gurobi and licence_may_return(line)):
            return f"Gurobi refused: {line.strip()}"
    if not needs_gurobi:
        return None
    try:
        solvers.require_licence("gurobi", 1, 1)
    except LicenceError as error:
        return str(error) if licence_may_return(str(error)) else None
    return None


def _solve_built_in(attempt: Attempt, spec: Spec, instance: Instance, controls: Controls) -> Observed:
    def save_sizes(step: Building) -> None:
        """They are known before the model is built, so a run that is killed meanwhile still has them."""
        if step.figures:
            records.save(attempt.model_path, step.figures)

    running.ends_with_search.set()
    journal = Journal(attempt)
    result = methods.solve(
        instance,
        method=spec.method,
        preprocessing=spec.preprocessing,
        solver="auto" if spec.solver == NONE else spec.solver,
        controls=controls,
        on_progress=journal,
        on_build=save_sizes,
    )
    solution = result.solution
    journal(
        Progress(
            seconds=result.seconds,
            nodes=result.nodes,
            objective=solution.objective,
            bound=solution.bound,
            solution=None if solution.objective is None else solution,
        )
    )
    journal.close()
    seen = _ENDINGS.get(solution.status, Observed(ending="finished", reason=None))
    cause = infeasibility_cause(instance) if solution.status == "infeasible" else result.cause
    return Observed(
        ending=seen["ending"],
        reason=cause or seen["reason"],
        status=solution.status,
        build_seconds=result.build_seconds,
        other_settings=json.dumps(result.other_settings, sort_keys=True) if result.other_settings else None,
    )


def _failure(error: BaseException) -> Observed:
    expected = isinstance(error, InputError | LicenceError | CrashError)
    reason = str(error) if expected else traceback.format_exception_only(error)[-1].strip()
    print(reason if expected else traceback.format_exc())
    if isinstance(error, CrashError):
        return Observed(ending="error", reason=reason, signal=error.signal)
    endings = [ending for kind, ending in _FAILURES.items() if isinstance(error, kind)]
    return Observed(ending=endings[0] if endings else "error", reason=reason)


def _exit(code: int, spec: Spec) -> NoReturn:
    """Does not wait for threads, since a solver that ignored its stop may still hold one."""
    if spec.own:
        ProcessTree(os.getpid()).kill_descendants()
    os._exit(code)


def _end_with_supervisor(spec: Spec) -> None:
    """The supervisor holds the other end of standard input, which therefore closes when it dies."""
    os.read(sys.stdin.fileno(), 1)
    _ENDING.acquire()  # the method that is killed next has not crashed, so no result may say so
    _exit(1, spec)


def main(attempt: Attempt) -> None:
    spec = Spec(**records.load(RunFolder(attempt.path.parent.name).spec_path) or {})
    threading.Thread(target=_end_with_supervisor, args=[spec], daemon=True).start()
    try:
        result = _solve(attempt, spec)
    except (Exception, KeyboardInterrupt) as error:
        result = _failure(error)
        if spec.own and result["ending"] == "error":  # a crash of the method itself does not get here
            result["ending"] = "interrupted"
    if result["ending"] == "memory":
        result["had_mb"] = machine.available_bytes() / 2**20
    with _ENDING:
        records.save(attempt.result_path, result)
        _exit(0, spec)


if __name__ == "__main__":
    main(Attempt(Path(sys.argv[1])))
