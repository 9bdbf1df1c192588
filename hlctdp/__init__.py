"""Hub location with congestion and time-sensitive demand.

The names in `__all__` are the public API; the subpackages are not. Each is imported on first use, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hlctdp.api import (
        brief,
        check,
        export,
        generate,
        plot,
        read_network,
        read_solution,
        solve,
        tables,
        tabulate,
        vary,
        write_instance,
        write_solution,
    )
    from hlctdp.errors import InputError, LicenceError, ModelTooLargeError
    from hlctdp.instances.network import Network
    from hlctdp.methods import stats
    from hlctdp.problem.checker import Verdict, Violation
    from hlctdp.problem.files import read_instance
    from hlctdp.problem.future import Future
    from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
    from hlctdp.problem.search import Progress, Result
    from hlctdp.problem.solution import OpenHub, Route, Solution

__all__ = [
    "Commodity", "DemandLevel", "Future", "Hub", "HubLevel", "InputError", "Instance", "LicenceError",
    "ModelTooLargeError", "Network", "OpenHub", "Progress", "Result", "Route", "Solution", "Verdict",
    "Violation", "brief", "check", "export", "generate", "plot", "read_instance", "read_network",
    "read_solution", "solve", "stats", "tables", "tabulate", "vary", "write_instance", "write_solution",
]  # fmt: skip

_HOMES = (
    "errors", "problem.instance", "problem.solution", "problem.search", "api", "problem.checker",
    "problem.files", "methods",
)  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("hlctdp.version").VERSION
    if name in __all__:
        homes = (import_module(f"hlctdp.{home}") for home in _HOMES)
        return next(getattr(home, name) for home in homes if hasattr(home, name))
    raise AttributeError(f"module 'hlctdp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
