"""The objective as a solver should see it, whatever the unit of money, and the limits of its sight."""

import math
from dataclasses import replace

import numpy as np

from hlctdp.formulations.model import Model

RESOLUTION = 1e-6
"""Solvers cannot tell scaled objective values apart that are closer than this."""
VISIBLE = 10.0
"""A scaled profit below this is too near the resolution for a proof."""
_USUAL_GAIN = 1e5
_LARGEST_GAIN = 1e13
_SMALLEST_SAFE = 1e-5


class Objective:
    """Chooses powers of two by which to multiply the objective of a model with at least one gain."""

    def __init__(self, model: Model) -> None:
        gains = model.gains
        self._largest, self.smallest_gain, self._total = gains.max(), gains.min(), gains.sum()
        self.scale = _power_of_two(_USUAL_GAIN / self._largest)

    def scaled(self, model: Model) -> Model:
        """Binaries that cost more than all gains together are fixed at 0, so that they distort nothing."""
        upper = np.where(model.binary & (model.objective < -2 * self._total), 0, model.upper)
        return replace(model, objective=np.where(upper > 0, model.objective, 0) * self.scale, upper=upper)

    def sees(self, amount: float) -> bool:
        return amount * self.scale >= VISIBLE

    def magnify(self, amount: float) -> bool:
        """Raise the scale until `amount` is visible. False if floating point has no room for that."""
        scale = _power_of_two(10 * VISIBLE / amount)
        if scale * self._largest > _LARGEST_GAIN:
            return False
        self.scale = scale
        return True


def is_fragile(model: Model) -> bool:
    """Whether some coefficient is so near the usual tolerances that a proof under them is in doubt."""
    return bool(np.abs(model.matrix.data).min(initial=1) < _SMALLEST_SAFE)


def _power_of_two(value: float) -> float:
    return 2.0 ** math.floor(math.log2(min(value, 1e300)))
