"""The process in which a Python method runs. It passes on each report as one line of JSON."""

import importlib.util
import json
import math
import multiprocessing
import os
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hlctdp.methods.own.function import split
from hlctdp.problem.files import read_instance, solution_to_dict
from hlctdp.problem.solution import Solution

OUT_OF_MEMORY, NO_LICENCE = 77, 78
"""The exit codes for the two failures that a campaign treats differently from a crash."""
_GUROBI_LICENCE_ERRORS = (10009, 10010, 10022, 10023, 10030)
"""No licence, too small a one, a fault of the network, a rejected job, and a fault of the web licence."""


class Channel:
    """The pipe to the process that checks. The method's threads and forked processes may all write to it."""

    def __init__(self, descriptor: int) -> None:
        self._stream = os.fdopen(descriptor, "wb")
        self._lock = multiprocessing.get_context("fork").Lock()

    def send(self, **message: Any) -> None:
        line = json.dumps(message).encode() + b"\n"
        with self._lock:
            self._stream.write(line)
            self._stream.flush()

    def report(self, solution: Solution | None = None, *, bound: float | None = None) -> None:
        """Report a better solution, a better upper bound on the profit, or both."""
        if solution is not None:
            if not isinstance(solution, Solution):
                raise TypeError(
                    f"a method must report or return a hlctdp.Solution, not {type(solution).__name__}"
                )
            unbounded = solution.bound == math.inf
            self.send(solution=solution_to_dict(replace(solution, bound=None) if unbounded else solution))
        if bound is not None:
            self.send(bound=float(bound))


def _load(python: str) -> Callable[..., Any]:
    """The function, from a module that can import the files beside it."""
    script, name = split(python)
    path = Path(script).absolute()
    sys.path[:0] = [str(path.parent), str(Path.cwd())]
    spec = importlib.util.spec_from_file_location(path.stem, path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    spec.loader.exec_module(module)
    return getattr(module, name)


def main(descriptor: int, python: str, inputs: list[str], values: dict[str, Any]) -> int:
    channel = Channel(descriptor)
    try:
        values |= {"instance": read_instance(values["instance"]), "report": channel.report}
        channel.send(started=True)
        channel.report(_load(python)(**{name: values[name] for name in inputs}))
    except Exception as error:
        traceback.print_exc()
        if isinstance(error, ModuleNotFoundError | FileNotFoundError):
            print(f"{type(error).__name__}: {error}. If it is a file of yours, list it under `files`")
        if type(error).__name__ == "GurobiError" and getattr(error, "errno", 0) in _GUROBI_LICENCE_ERRORS:
            return NO_LICENCE
        return OUT_OF_MEMORY if isinstance(error, MemoryError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main(**json.loads(sys.argv[1])))
