"""Names on a map, each put where it covers the least."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from hlctdp.problem.arrays import Floats

_SIZE = 7.0
_CHARACTER = 0.6 * _SIZE
_NEAR = 7.0
_ANGLES = np.radians([0, 180, 90, 270, 35, 325, 145, 215, 65, 295, 115, 245])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_REACHES = (_NEAR, 17.0, 28.0, 42.0)
_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def place_labels(axes: Axes, names: Mapping[str, str], at: Mapping[str, Floats], size: Floats) -> None:
    """Label the named nodes, on axes that measure in points. A label that stands apart gets a leader line."""
    # Boxes to keep clear of: centre, half size, and the cost of covering one.
    taken = [(*at[node], *((6, 6, 1000) if node in names else (2, 2, 25))) for node in at]
    directions = np.tile(_DIRECTIONS, (len(_REACHES), 1))
    reaches = np.repeat(_REACHES, len(_DIRECTIONS))
    for node, name in names.items():
        half = np.array([len(name) * _CHARACTER / 2 + 1, _SIZE / 2 + 1])
        anchors = at[node] + directions * reaches[:, None]
        centres = anchors + np.clip(2 * directions, -1, 1) * half
        boxes = np.array(taken)
        covered = (np.abs(centres[:, None] - boxes[:, :2]) < half + boxes[:, 2:4]).all(axis=2)
        outside = (np.abs(centres - size / 2) > size / 2 - half).any(axis=1)
        # Most links lead towards the middle, so a label prefers the other side.
        inward = directions @ (size / 2 - at[node]) / (np.linalg.norm(size / 2 - at[node]) + 1)
        best = int(np.argmin(covered @ boxes[:, 4] + 1e5 * outside + reaches + 4 * inward))
        if reaches[best] > _NEAR:
            axes.plot(*np.column_stack([at[node], anchors[best]]), color="#B04A00", linewidth=0.5, zorder=5)
        x, y = centres[best]
        axes.text(x, y, name, size=_SIZE, ha="center", va="center", bbox=_BOX, zorder=7)
        taken.append((x, y, *half, 1000))
