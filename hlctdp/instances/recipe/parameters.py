"""The parameters of the recipe, with the paper's values as defaults."""

import hashlib
from itertools import pairwise
from typing import Any, Self

from pydantic import model_validator

from hlctdp.instances.declarations import RecipeFields
from hlctdp.instances.settings import Settings

_EXTENSIONS = ("problem", "collection", "distribution", "cost_factors", "together")
"""At their defaults these are not stored, so that the paper's instances keep their bytes."""

_CLASSICAL = ("problem", "alpha", "gamma", "n", "beta_G", "collection", "distribution")
"""The parameters that apply to the classical problems."""


class Recipe(Settings, RecipeFields):
    """How a network becomes an instance."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for count, kind, factors in (
            (self.L, "service", self.service_factors),
            (self.R, "demand", self.demand_factors),
        ):
            if count > len(factors):
                raise ValueError(
                    f"{count} {kind} levels are asked for, but {kind}_factors (--{kind}-factors) "
                    f"defines {len(factors)}"
                )
        if self.cost_factors is not None and len(self.cost_factors) < self.R:
            raise ValueError(
                f"{self.R} demand levels are asked for, but cost_factors (--cost-factors) "
                f"defines {len(self.cost_factors)}"
            )
        if self.phi_min > self.phi_max:
            raise ValueError(f"phi_min {self.phi_min:g} is above phi_max {self.phi_max:g}")
        for low, high in pairwise(self.service_factors[: self.L]):
            if high[0] <= low[0] or high[1] < low[1] or high[2] < low[2]:
                raise ValueError(
                    "service_factors (--service-factors) are out of order: from level to level, capacity "
                    "must rise, and set-up cost and transit time must not fall"
                )
        return self

    @property
    def time_discount(self) -> float:
        return self.alpha if self.gamma is None else self.gamma

    def ignored(self) -> list[str]:
        """The parameters that are off their defaults, but have no effect on this problem."""
        if self.problem == "paper":
            return []
        changed = self.model_dump(exclude_defaults=True, exclude=set(_CLASSICAL))
        return [key for key, value in changed.items() if (key, value) not in (("L", 1), ("R", 1))]

    def stored(self) -> dict[str, Any]:
        """The parameters as an instance file keeps them."""
        values, changed = self.model_dump(mode="json"), self.model_dump(exclude_defaults=True)
        if self.problem == "classical":
            return {key: values[key] for key in _CLASSICAL} | {"L": 1, "R": 1}
        return {key: value for key, value in values.items() if key in changed or key not in _EXTENSIONS}

    def instance_name(self, network: str, n: int) -> str:
        """Such as cab100-a0.5-n30-L2-R3-s1, followed by every other parameter that is off its default."""
        if self.problem == "classical":
            parts = [f"{network}-classical-a{self.alpha:.12g}-n{n}"]
        else:
            parts = [f"{network}-a{self.alpha:.12g}-n{n}-L{self.L}-R{self.R}-s{self.seed}"]
        named = {"problem", "alpha", "n", "L", "R", "seed", *self.ignored()}
        for key, value in self.model_dump(exclude_defaults=True, exclude=named).items():
            if isinstance(value, tuple):
                parts.append(f"{key}_{hashlib.sha256(repr(value).encode()).hexdigest()[:6]}")
            elif value is True:
                parts.append(key)
            elif (key, value) != ("gamma", self.alpha):
                parts.append(f"{key}{value:.12g}")
        return "-".join(parts)
