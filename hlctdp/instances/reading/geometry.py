"""Positions, and the distances between them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.problem.arrays import Bools, Floats

EARTH_RADIUS_KM = 6371.0
_DEGREES = (360, 90)


class Points(NamedTuple):
    """(x, y) for each place, or (longitude, latitude) if `geographic`. NaN if it is not known."""

    values: Floats
    geographic: bool

    def only(self, kept: Bools) -> "Points":
        return Points(self.values[kept], self.geographic)

    def beside(self, other: "Points | None", error: Callable[[str], InputError]) -> "Points":
        """With the `other` position wherever there is none."""
        if other is None or other.geographic != self.geographic:
            raise error("either the sites or the trips have degrees, and the others x and y; make them alike")
        return Points(np.where(np.isnan(self.values), other.values, self.values), self.geographic)

    def distances(self) -> Floats:
        """Straight lines, or kilometres along great circles by the haversine formula.

        The latter are rounded to the metre, because C libraries do not agree on the last digit of a sine.
        """
        if not self.geographic:
            dx, dy = (axis[:, None] - axis for axis in self.values.T)
            return np.sqrt(dx * dx + dy * dy)
        longitude, latitude = np.radians(self.values).T
        along, across = (np.sin(np.abs(angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
        haversine = along + np.outer(np.cos(latitude), np.cos(latitude)) * across
        return np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))), 3)


def fit_degrees(points: Floats) -> bool:
    return not any(((axis > top) | (axis < -top)).any() for axis, top in zip(points.T, _DEGREES, strict=True))


def require_degrees(points: Floats, error: Callable[[str, int, int], InputError]) -> None:
    """`error` is given the cause, the point and the axis."""
    if not fit_degrees(points):
        k, axis = np.argwhere(np.abs(points) > _DEGREES)[0].tolist()
        cause = f"{points[k, axis]:g} is no {('longitude', 'latitude')[axis]} in degrees"
        swap = "; longitude and latitude seem swapped, and --columns can say which is which"
        raise error(cause + swap * fit_degrees(points[:, ::-1]), k, axis)
