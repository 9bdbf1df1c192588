"""Every vocabulary of status, from the solver's outwards. Files store these words: none may change."""

from typing import Literal, get_args

Stop = Literal["finished", "infeasible", "time_limit", "other_limit", "memory_limit", "interrupted", "error"]
"""Why a MILP solver stopped. `finished` and `infeasible` are its claims, which the caller verifies."""

Status = Literal[
    "optimal", "infeasible", "feasible", "time_limit", "memory_limit", "interrupted", "error", "missing"
]
"""What is known about a solution. `feasible` means that its method ended by itself, without a proof."""
STATUSES: tuple[Status, ...] = get_args(Status)
PROVEN: tuple[Status, ...] = ("optimal", "infeasible")
FAILED: tuple[Status, ...] = ("memory_limit", "error")

Ending = Literal["finished", "time", "memory", "interrupted", "licence", "error"]
"""How one attempt at a campaign's run ended."""

State = Literal["done", "running", "queued", "requeued", "failed", "waiting"]
"""How far a campaign's run has got, over all its attempts."""
