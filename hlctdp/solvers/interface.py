"""The seam between the project and a MILP solver."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from hlctdp.errors import InputError
from hlctdp.formulations.model import Model, Positions
from hlctdp.problem.search import Controls
from hlctdp.problem.status import Stop
from hlctdp.problem.strict_json import nearest_key

Parameter = bool | int | float | str


@dataclass(frozen=True)
class Event:
    """A solver's state. `ones` are the columns above 0.5 in a new incumbent; `stop` is set on the last.

    That one also names any other `limit` that ended the search, and the `settings` that came from outside.
    """

    nodes: int
    bound: float | None
    ones: Positions | None = None
    stop: Stop | None = None
    limit: str | None = None
    settings: Mapping[str, Parameter] | None = None


class Listener(Protocol):
    @property
    def cancelled(self) -> bool:
        """Whether the solver should stop."""

    def post(self, event: Event) -> None: ...


class Backend(Protocol):
    """What each solver's module provides."""

    ALWAYS_LISTENS: bool
    """Whether it notices `Listener.cancelled` in every phase of its search."""

    def require_licence(self, variables: int, constraints: int, parameters: Mapping[str, Parameter]) -> None:
        """Raise a LicenceError for a model that is refused. `parameters` may say how to reach the licence."""

    def validate_parameters(self, parameters: Mapping[str, Parameter]) -> None: ...

    def solve(self, model: Model, controls: Controls, strict: bool, listener: Listener) -> Event:
        """Run to the end. `strict` asks for the tightest tolerances, and for no presolve."""


def is_private(parameter: str) -> bool:
    """Whether a parameter of Gurobi is about the licence or its server, and not about the search."""
    words = r"(cs|wls|cloud|server|worker)\w+|tsport|tokenserver|computeserver|licenseid|username|jobid"
    return bool(re.fullmatch(words, parameter.lower().replace("_", "")))


def finite(bound: float) -> float | None:
    """Solvers spell "no bound yet" as infinity or as a huge number."""
    return bound if abs(bound) < 1e30 else None


def refused_parameter(solver: str, name: str, cause: str) -> InputError:
    return InputError(cause, place=f'{solver} parameter "{name}"')


def require_known(solver: str, name: str, known: list[str], reserved: Mapping[str, str]) -> None:
    """Refuse a name that the solver lacks, or one that would override a control or void the proof."""
    if name in reserved:
        raise refused_parameter(solver, name, f"cannot be set: {reserved[name]}")
    if name not in known:
        nearest = nearest_key(name, known)
        hint = f'; did you mean "{nearest}"?' if nearest else ""
        raise refused_parameter(solver, name, f"there is no such parameter{hint}")
