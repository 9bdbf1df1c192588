"""How the earnings of the futures count in the profit. The checker has its own account of this."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


class Tail(NamedTuple):
    """The tail mean is the least mean under any weights from 0 to `most` that add up to `total`."""

    most: Floats  # (F,)
    total: float

    @classmethod
    def of(cls, probabilities: ArrayLike, tail: float) -> "Tail":
        chance = np.array(probabilities, np.float64)
        most = chance / tail if tail else np.ones(len(chance))
        return cls(most.clip(max=1) if tail < 1 else most, min(most.sum(), 1.0) if tail < 1 else chance.sum())

    @property
    def is_mean(self) -> bool:
        """Whether there is no choice of weights."""
        return bool(self.most.sum() <= self.total)

    def weights(self, earnings: ArrayLike) -> Floats:
        """Those that give the tail mean."""
        if self.is_mean:
            return self.most
        order, weights = np.argsort(earnings, kind="stable"), np.empty(len(self.most))
        weights[order] = np.diff(np.minimum(self.most[order].cumsum(), self.total), prepend=0)
        return weights

    def mean(self, earnings: ArrayLike) -> float:
        """It is -inf if any future has no solution, whatever its weight."""
        values = np.asarray(earnings, np.float64)
        if values.min() == -np.inf:
            return -np.inf
        weights = self.weights(values)
        return float(weights[weights > 0] @ values[weights > 0])

    def nearest(self, wanted: Floats) -> Floats:
        """The weights that are nearest to these."""
        low, high = float((wanted - self.most).min()), float(wanted.max())
        for _ in range(0 if self.is_mean else 80):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if (wanted - middle).clip(0, self.most).sum() > self.total else (low, middle)
            )
        return self.most if self.is_mean else np.asarray((wanted - high).clip(0, self.most))
