"""Slurm's commands, any of which may be absent or slow."""

import os
import pwd
import re
import subprocess

TIMEOUT_SECONDS = 15

_FILTERS = ("SQUEUE_", "SINFO_", "SCANCEL_")
"""Variables with which users narrow these commands. They would hide jobs and nodes from us."""
_NOT_FOUND = 127
_OUTAGE = re.compile(
    r"unable to contact|connect(ion)? (refused|failure)|standby mode|munge (en|de)code failed", re.IGNORECASE
)
_SLOW = re.compile(r"timed out|zero bytes were transmitted", re.IGNORECASE)


class NoAnswerError(RuntimeError):
    """The command is absent, or gave no answer for a reason that its subclasses name."""


class SlowError(NoAnswerError):
    """The answer took too long. The command may have had its effect."""


class OutageError(NoAnswerError):
    """Slurm's controller cannot be reached."""


class RefusedError(NoAnswerError):
    """The command ran and reported an error, which is this exception's message."""


def ask(*command: str, shell: bool = False, given: str | None = None, seconds: float | None = None) -> str:
    """The command's standard output, when it is `given` this input. With `shell`, it is one string."""
    seconds, name = seconds or TIMEOUT_SECONDS, command[0].split()[0]
    environment = {key: value for key, value in os.environ.items() if not key.startswith(_FILTERS)}
    try:
        done = subprocess.run(
            ["/bin/sh", "-c", f"exec {command[0]}"] if shell else command,
            input=given or "",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
            env=environment,
        )
    except OSError as error:
        raise NoAnswerError(f"{name} cannot be run ({error.strerror})") from None
    except subprocess.TimeoutExpired:
        raise SlowError(f"{name} did not answer within {seconds} s") from None
    if not done.returncode:
        return done.stdout
    words = " ".join(done.stderr.split()) or f"{name} ended with code {done.returncode}"
    if shell and done.returncode == _NOT_FOUND:
        raise NoAnswerError(f"{name} cannot be run ({words})")
    raise failure(words)


def failure(words: str) -> NoAnswerError:
    """What an error message of Slurm's means."""
    return (OutageError if _OUTAGE.search(words) else SlowError if _SLOW.search(words) else RefusedError)(
        words
    )


def on_cluster(cluster: str | None) -> list[str]:
    """The option that sends a command to another cluster than the default one."""
    return [f"--clusters={cluster}"] if cluster else []


def user() -> str:
    """The account that submits, whatever $USER says."""
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # a container may have no name for its user
        return str(os.getuid())
