"""How much memory and how many cores this process may use, and whether the disk has room."""

import errno
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hlctdp.errors import ModelTooLargeError

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
UNDECLARED_MB = 1
"""The memory that Slurm gives for a node whose memory it was never told."""
_SPARE_DISK_BYTES = 2**20
"""A disk that cannot take this much more counts as full."""


def require(needed: int, what: str, advice: str = "") -> None:
    """Raise a ModelTooLargeError if `needed` bytes are more than this process can get."""
    if needed > (available := available_bytes()):
        figures = f"about {needed / 2**30:,.1f} GiB of memory, and {available / 2**30:,.1f} GiB are available"
        raise ModelTooLargeError(f"{what} needs {figures}{advice}")


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available_bytes() -> int:
    """The least of the machine's free memory and the limits of the cgroup, the Slurm job and ulimit."""
    import psutil

    limits = [psutil.virtual_memory().available + psutil.Process().memory_info().rss, allotted_bytes()]
    with suppress(ImportError):  # Windows has no such module
        import resource

        limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


def allotted_bytes() -> int:
    """The machine's memory or, inside a Slurm job or a container, the share that was allotted to it."""
    import psutil

    per_node, per_cpu, cpus = (
        int(value) if (value := os.environ.get(f"SLURM_{name}", "")).isdigit() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    limits = [psutil.virtual_memory().total, *_cgroup_limits(), (per_node or per_cpu * cpus) * 2**20]
    return min(limit for limit in limits if limit > UNDECLARED_MB * 2**20)


def disk_is_full(folder: Path) -> bool:
    """Found out by writing, since the free space of a disk says nothing of the user's quota."""
    import tempfile

    try:
        with tempfile.TemporaryFile(dir=folder) as stream:
            stream.write(os.urandom(_SPARE_DISK_BYTES))
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        return error.errno in DISK_FULL
    return False


def _cgroup_limits() -> Iterator[int]:
    """The limits of this process's control group and of those around it, in version 2 or 1."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):
                    yield int(Path(f"/sys/fs/cgroup/{controllers}/{folder}/{name}").read_text())
