"""How much memory a model needs, and how much this process may use."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hlctdp.errors import ModelTooLargeError
from hlctdp.formulations.sizes import Size

MAX_NONZEROS = 2**31 - 1
"""HiGHS numbers the entries of a matrix in 32 bits."""


def build_bytes(size: Size) -> int:
    """The peak of a process that builds the model."""
    return 150 * 2**20 + 28 * size.nonzeros + 80 * size.variables


def export_bytes(size: Size) -> int:
    """The peak of a process that builds the model and writes it to a file."""
    return build_bytes(size) + 30 * size.nonzeros + 250 * (size.variables + size.constraints)


def solve_bytes(size: Size) -> int:
    """The peak of a process that builds the model and starts to solve it. A long search can take more."""
    cuts_and_tree = 600 * 2**10 * math.isqrt(size.nonzeros)
    return 200 * 2**20 + 200 * size.nonzeros + cuts_and_tree


def require(needed: int, what: str, advice: str = "") -> None:
    """Raise a ModelTooLargeError if `needed` bytes are more than this process can get."""
    if needed > (available := available_bytes()):
        figures = f"about {needed / 2**30:,.1f} GiB of memory, and {available / 2**30:,.1f} GiB are available"
        raise ModelTooLargeError(f"{what} needs {figures}{advice}")


def available_bytes() -> int:
    """The least of the machine's free memory and the limits of the cgroup, the Slurm job and ulimit."""
    import psutil

    limits = [psutil.virtual_memory().available + psutil.Process().memory_info().rss, *_cgroup_limits()]
    if (megabytes := os.environ.get("SLURM_MEM_PER_NODE", "")).isdigit():
        limits.append(int(megabytes) * 2**20)
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _cgroup_limits() -> Iterator[int]:
    """The limits of this process's control group and of those around it, in version 2 or 1."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):
                    yield int(Path(f"/sys/fs/cgroup/{controllers}/{folder}/{name}").read_text())
