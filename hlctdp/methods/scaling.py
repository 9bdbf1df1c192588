"""The objective as a solver should see it, whatever the unit of money, and the limits of its sight."""

import math
from dataclasses import replace

import numpy as np

from hlctdp.formulations.model import Model

RESOLUTION = 1e-6
"""Solvers cannot tell scaled objective values apart that are closer than this."""
VISIBLE = 10.0
"""A scaled profit below this is too near the resolution for a proof."""
_USUAL_SIZE = 1e5
_LARGEST_SIZE = 1e13
_ROUNDING = 1e-12
_SMALLEST_SAFE = 1e-5


class ScaledObjective:
    """Chooses powers of two by which to multiply a model's objective.

    `floor` is a profit that is known to be attainable, or -inf.
    """

    def __init__(self, model: Model, floor: float) -> None:
        gains, self._floor = model.gains, floor
        self._largest_gain, self._smallest_gain = gains.max(initial=0), gains.min(initial=np.inf)
        self._total = gains.sum()
        # Until a solution is known, any cost may have to be paid.
        largest = (
            self._largest if floor > -np.inf else np.abs(model.objective[model.upper > 0]).max(initial=0)
        )
        self.scale = _power_of_two(_USUAL_SIZE / (largest or 1))

    @property
    def _largest(self) -> float:
        return max(self._largest_gain, -self._floor)

    def scaled(self, model: Model) -> Model:
        """Binaries that cost too much to reach the floor are fixed at 0, so that they distort nothing."""
        upper = np.where(model.binary & (model.objective < 2 * (self._floor - self._total)), 0, model.upper)
        return replace(model, objective=np.where(upper > 0, model.objective, 0) * self.scale, upper=upper)

    def sees(self, profit: float) -> bool:
        """Whether a solver can tell this profit from a slightly better one."""
        return self._at_stake(profit) * self.scale >= VISIBLE

    def bound(self, claimed: float, floor: float) -> float | None:
        """A solver's bound in units of money, or None if it rests on figures too small for the solver.

        That happens if one huge cost sets the scale. A bound near 0 then counts only once a `floor` near 0
        shows that the solver sees what is at stake.
        """
        if abs(claimed) >= VISIBLE or (floor * self.scale > -VISIBLE and self.sees(floor)):
            return (claimed + RESOLUTION) / self.scale
        return None

    def magnify(self, profit: float) -> bool:
        """Raise the scale until this attained profit is visible. False if floating point has no room."""
        self._floor = max(self._floor, min(profit, 0))
        scale = _power_of_two(10 * VISIBLE / self._at_stake(profit))
        if scale * self._largest > _LARGEST_SIZE:
            return False
        self.scale = scale
        return True

    def _at_stake(self, profit: float) -> float:
        """The size of the profit. If that is 0 but for rounding, the least by which a route can add to it."""
        is_zero = profit == 0 or abs(profit) < _ROUNDING * self._smallest_gain < np.inf
        return self._smallest_gain if is_zero else abs(profit)


def is_fragile(model: Model) -> bool:
    """Whether some coefficient is so near the usual tolerances that a proof under them is in doubt."""
    return bool(np.abs(model.matrix.data).min(initial=1) < _SMALLEST_SAFE)


def _power_of_two(value: float) -> float:
    return 2.0 ** math.floor(math.log2(min(value, 1e300)))
