"""Where, when and with what a run was made."""

import contextlib
import hashlib
import os
import platform
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from hlctdp.campaign.store.plan import ID_LENGTH
from hlctdp.version import VERSION

_LIBRARIES = ("gurobipy", "highspy", "numba", "numpy", "scipy")
_JOB_VARIABLES = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID")
_PACKAGE = Path(__file__).parents[2]
_SOLVING_PACKAGES = ("problem", "formulations", "solvers", "methods", "decomposition")


def provenance() -> dict[str, Any]:
    return {
        "cpu": _processor(),
        "machine_mb": psutil.virtual_memory().total // 2**20,
        "system": _system(),
        "slurm_job": next(filter(None, map(os.getenv, _JOB_VARIABLES)), None),
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "version": VERSION,
        "source_digest": source_digest(),
        "versions": {"python": platform.python_version(), **_library_versions()},
    }


def source_digest(package: Path = _PACKAGE) -> str:
    """A digest of the code that solves a run. Changes to the readers or the report leave it as it is."""
    digest = hashlib.sha256()
    for name in _SOLVING_PACKAGES:
        for path in sorted((package / name).rglob("[!.]*.py")):
            digest.update(path.relative_to(package).as_posix().encode())
            digest.update(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return digest.hexdigest()[:ID_LENGTH]


def _library_versions() -> dict[str, str]:
    versions = {}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):  # a site's module may supply gurobipy
            versions[name] = metadata.version(name)
    return versions


def _system() -> str:
    with contextlib.suppress(OSError):
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    return platform.platform(terse=True)


def _processor() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
