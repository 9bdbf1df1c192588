"""The commands that Snakemake's cluster-generic executor calls, for PBS and LSF.

`submit QSUB... SCRIPT` prints the job's id, and `status ID` prints running, success or failed. A job writes
down its own exit code, so the scheduler need keep no history. One that has ended without a code was killed.
"""

import contextlib
import os
import re
import shlex
import sys
import time
import uuid
from dataclasses import dataclass
from pathlib import Path

from hlctdp.campaign.planning.waiting import OVERDUE_SECONDS, Backoff
from hlctdp.campaign.slurm.commands import NoAnswerError, ask
from hlctdp.campaign.slurm.queue import ENDED
from hlctdp.campaign.slurm.submissions import log_tail
from hlctdp.campaign.store import records

LOGS = Path(".snakemake/cluster_logs")
SLOW_DISK_SECONDS = 20
"""How long a shared disk may take to show the exit code of a job that has ended."""


@dataclass(frozen=True, kw_only=True)
class Scheduler:
    """Commands, and patterns for what they print. `find` takes a job's name, and the others its id."""

    job_id: str
    name_flag: str
    find: str
    query: str
    running: str
    ended: str
    reason: str
    cancel: str


SCHEDULERS = {
    "qsub": Scheduler(
        job_id=r"^(\d+(?:\.[A-Za-z][\w.-]*)?)$",
        name_flag="-N",
        find="qselect -N",
        query="qstat -f",
        running=r"job_state = [RE]\b",
        ended=r"job_state = [CF]\b|Job has finished|Unknown Job",
        reason=r"comment = (.*)",
        cancel="qdel",
    ),
    "bsub": Scheduler(
        job_id=r"^Job <(\d+)> is submitted",
        name_flag="-J",
        find="bjobs -noheader -o jobid -J",
        query="bjobs -noheader -o 'stat pend_reason'",
        running=r"^RUN\b",
        ended=r"^(DONE|EXIT|ZOMBI)\b|is not found",
        reason=r"^PEND\s+(.*)",
        cancel="bkill",
    ),
    "sbatch": Scheduler(
        job_id=r"^(?:Submitted batch job )?(\d+)(?:;\S+)?$",
        name_flag="-J",
        find="squeue --noheader --all --format=%i --name",
        query="squeue --noheader --states=all --format='%T %r' --jobs",
        running=r"^(RUNNING|COMPLETING)\b",
        ended=rf"^({'|'.join(ENDED)})\b|Invalid job id",
        reason=r"^PENDING\s+(.*)",
        cancel="scancel",
    ),
}
"""By the command that submits."""


def prepare(start: Path) -> None:
    """Tell the profile's commands which Python to use, and where the jobs of this start are noted."""
    os.environ.update(HLCTDP_PYTHON=sys.executable, HLCTDP_JOBS=str(start.absolute() / "jobs"))


def submit(*words: str) -> str:
    """The job's id. Any refusal may pass, so this repeats the scheduler's words and waits.

    The scheduler may have taken the job all the same. So each job has a name of its own, to be found by.
    """
    *command, script = words
    if (kind := next((name for word in command if (name := Path(word).name) in SCHEDULERS), None)) is None:
        raise NoAnswerError(f"cluster-generic-submit-cmd must call one of {', '.join(SCHEDULERS)}")
    scheduler, mark = SCHEDULERS[kind], uuid.uuid4().hex[:8]
    if scheduler.name_flag not in command[:-1]:
        command += [scheduler.name_flag, "hlctdp"]
    command[named := command.index(scheduler.name_flag) + 1] += f".{mark}"
    stem = f"{Path(script).stem}.{mark}"
    code, log = _jobs() / f"{stem}.code", LOGS.absolute() / f"{stem}.log"
    for folder in (code.parent, log.parent):
        folder.mkdir(parents=True, exist_ok=True)
    wrapper = "#!/bin/bash\nbash {} > {} 2>&1\necho $? > {}\n".format(
        *map(shlex.quote, (script, str(log), str(code)))
    )
    pause, job = Backoff(), None
    while job is None:
        try:
            if pause.waited:
                job = _find(scheduler, command[named]) or (stem if code.exists() else None)
            if job is None:
                output = ask(*command, given=wrapper, seconds=pause.patience)
                if not (ids := re.findall(scheduler.job_id, output, re.MULTILINE)):
                    raise NoAnswerError(f"{kind} gave no job id: {output}")
                job = ids[-1]
        except NoAnswerError as error:
            if type(error) is NoAnswerError or not pause.extend():  # waiting mends only its subclasses
                raise
            _say(f"A job is held back for {pause.pause:.0f} s. {kind} says: {error}")
            time.sleep(pause.pause)
    records.save(_note(job), {"kind": kind, "code": str(code), "log": str(log), "since": time.time()})
    return job


def _find(scheduler: Scheduler, name: str) -> str | None:
    """The id of the job with this name. A scheduler that does not answer has not said that there is none."""
    try:
        listed = ask(*scheduler.find.split(), name)
    except NoAnswerError as error:
        if type(error) is NoAnswerError or re.search(scheduler.ended, str(error)):
            return None
        raise
    return next(iter(re.findall(r"^\s*(\d+(?:\.\S+)?)\s*$", listed, re.MULTILINE)), None)


def status(job: str) -> str:
    """A job counts as running for as long as the scheduler does not say that it has ended."""
    if (note := records.load(_note(job))) is None:
        return "failed"
    if (code := _exit_code(note["code"])) is None:
        scheduler, before = SCHEDULERS[note["kind"]], dict(note)
        answer = _query(scheduler, job)
        ended = re.search(scheduler.ended, answer, re.MULTILINE)
        note["ended"] = (note.get("ended") or time.time()) if ended else None
        if not (ended or re.search(scheduler.running, answer, re.MULTILINE)):
            found = re.search(scheduler.reason, answer, re.MULTILINE)
            reason = " ".join((found[1] if found else answer).split())[:300]
            if time.time() > note["since"] + OVERDUE_SECONDS and reason != note.get("told"):
                _say(f"Job {job} has waited for over a minute. The scheduler says: {reason}")
                note["told"] = reason
        if not ended or time.time() < note["ended"] + SLOW_DISK_SECONDS:
            if note != before:
                records.save(_note(job), note)
            return "running"
    _note(job).unlink()
    if code == 0:
        Path(note["log"]).unlink(missing_ok=True)
        return "success"
    how = "was killed" if code is None else f"failed with code {code}"
    _say("\n    ".join([f"Job {job} {how}. Its log is {note['log']}", *log_tail(note["log"])]))
    return "failed"


def cancel_the_rest() -> None:
    """After Ctrl-C, Snakemake misses the jobs whose status it was asking for at that moment."""
    for path in _jobs().glob("[!.]*.json"):
        if (note := records.load(path)) and _exit_code(note["code"]) is None:
            with contextlib.suppress(NoAnswerError):
                ask(SCHEDULERS[note["kind"]].cancel, path.stem)


def _query(scheduler: Scheduler, job: str) -> str:
    """Schedulers differ in whether they answer with an error, and on which stream."""
    try:
        return ask("/bin/sh", "-c", f"{scheduler.query} {shlex.quote(job)} 2>&1; true")
    except NoAnswerError as error:
        return str(error)


def _exit_code(path: str) -> int | None:
    with contextlib.suppress(OSError, ValueError):
        return int(Path(path).read_text())
    return None


def _jobs() -> Path:
    return Path(os.environ["HLCTDP_JOBS"])


def _note(job: str) -> Path:
    return _jobs() / f"{job}.json"


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def main(action: str, *arguments: str) -> None:
    try:
        print(submit(*arguments) if action == "submit" else status(*arguments))
    except NoAnswerError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:  # Snakemake has had it too, and a failure here would keep it from cancelling
        if action == "submit":
            sys.exit(1)
        print("running")


if __name__ == "__main__":
    main(*sys.argv[1:])
