"""A future: one way in which demand, prices and hubs may turn out, after the network has been built."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from hlctdp.errors import InputError
from hlctdp.problem.amounts import settle_amounts

Scale = float | NDArray[np.float64]
"""One factor for all pairs, or a matrix with a factor for each."""
SCALED_BY_PAIR = ("demand_scale", "revenue_scale")
PROBABILITY_ERROR = 1e-6
MAX_FUTURES, MAX_COPIES = 10_000, 10_000_000
"""The most futures, and the most commodities in all of them together."""


@dataclass(frozen=True, eq=False)
class Future:
    """The scales multiply those figures at each demand level. No route passes a hub that has `failed`."""

    name: str
    probability: float
    demand_scale: Scale = 1.0
    revenue_scale: Scale = 1.0
    cost_scale: float = 1.0
    failed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "failed", (self.failed,) if isinstance(self.failed, str) else tuple(self.failed)
        )
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("a future needs a name", place="name")
        numbers = (name for name in SCALED_BY_PAIR if isinstance(getattr(self, name), Real))
        settle_amounts(self, "probability", "cost_scale", *numbers)
        if not 0 < self.probability <= 1 + PROBABILITY_ERROR:
            raise InputError(f"must be above 0 and at most 1, not {self.probability:g}", place="probability")


def require_room(futures: int, commodities: int) -> None:
    if futures > MAX_FUTURES or futures * commodities > MAX_COPIES:
        limits = f"{MAX_FUTURES:,} futures, and {MAX_COPIES:,} commodities times futures"
        cause = f"{futures:,} futures of {commodities:,} commodities are too many; the limits are {limits}"
        raise InputError(cause, place="futures")
