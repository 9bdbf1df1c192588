"""What the maps share: a solution with positions, its links, and its nodes with their names."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hlctdp.problem.arrays import Floats
from hlctdp.problem.solution import Route, Solution
from hlctdp.report.figures.labels import place_labels
from hlctdp.report.figures.style import WIDTH, shortened

Link = tuple[str, str]

_HUB_MARKERS = "^sDphP"
_WIDTH_CLASSES = 8
_MAP_HEIGHT, _TOP, _BOTTOM, _MARGIN = 3.1, 0.3, 0.62, 0.25
_LAYOUT_NOTES = {"derived": "Positions are derived from the distances, not from coordinates."}


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A solution, the demand on each of its routes, and the nodes' positions and labels."""

    title: str
    solution: Solution
    demands: Sequence[float]
    positions: Mapping[str, Sequence[float]]
    labels: Mapping[str, str]
    layout: str
    demand_levels: Sequence[str]
    service_levels: Sequence[str]

    @property
    def flows(self) -> list[tuple[Route, float]]:
        return list(zip(self.solution.routes, self.demands, strict=True))


def link_flows(flows: Iterable[tuple[Route, float]]) -> dict[Link, float]:
    """The demand on each link, both directions together."""
    total: dict[Link, float] = defaultdict(float)
    for route, demand in flows:
        stops = (route.origin, *route.hubs, route.destination)
        for a, b in pairwise(stops):
            if a != b and demand > 0:
                total[min(a, b), max(a, b)] += demand
    return total


class Canvas:
    """A map whose data coordinates are points on the page, so that sizes and distances can be compared."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        height = _MAP_HEIGHT + _TOP + _BOTTOM
        self.figure = Figure(figsize=(WIDTH, height))
        self.axes: Axes = self.figure.add_axes((0, _BOTTOM / height, 1, _MAP_HEIGHT / height))
        self.size = 72 * np.array([WIDTH, _MAP_HEIGHT])
        self.axes.set(xlim=(0, self.size[0]), ylim=(0, self.size[1]))
        self.axes.set_axis_off()
        self.at = dict(zip(scene.positions, self._fitted(), strict=True))
        self.handles: list[Line2D] = []

    def _fitted(self) -> Floats:
        points = np.array(list(self.scene.positions.values()), dtype=np.float64)
        if self.scene.layout == "geographic":
            if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1e-6:  # across the date line
                points[:, 0] %= 360
            points[:, 0] *= math.cos(math.radians(points[:, 1].mean()))
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        extent = (np.ptp(points, axis=0) / (self.size - 2 * 72 * _MARGIN)).max()
        fitted: Floats = points / (extent or 1) + self.size / 2
        return fitted

    def links(
        self, flows: Mapping[Link, float], most: float, width: float, bend: float = 0, **style: Any
    ) -> list[Line2D]:
        """Lines whose width grows as the root of their flow. One path per width keeps files small."""
        classes: dict[int, list[Floats]] = defaultdict(list)
        steps = np.linspace(0, 1, 9 if bend else 2)[:, None]
        for (a, b), flow in flows.items():
            span = self.at[b] - self.at[a]
            curve = self.at[a] + steps * span + 4 * bend * steps * (1 - steps) * span[::-1] * (-1, 1)
            classes[math.ceil(_WIDTH_CLASSES * math.sqrt(flow / most))] += [curve, np.full((1, 2), np.nan)]
        return [
            self.axes.plot(*np.vstack(curves).round(1).T, linewidth=width * rank / _WIDTH_CLASSES, **style)[0]
            for rank, curves in sorted(classes.items())
        ]

    def key(self, label: str, **style: Any) -> None:
        self.handles.append(Line2D([], [], label=label, **style))

    def nodes(self, marked: str | None = None) -> None:
        """Hubs by level, the marked one in black; other nodes by whether they are served at all."""
        solution = self.scene.solution
        levels = {hub.node: hub.level for hub in solution.hubs}
        for level in sorted(set(levels.values())):
            shape = {
                "marker": _HUB_MARKERS[(level - 1) % len(_HUB_MARKERS)],
                "ms": 8.5,
                "mew": 1.1,
                "zorder": 6,
            }
            hubs = [node for node in levels if levels[node] == level]
            self._dots(
                hubs, f"hub, {self.scene.service_levels[level - 1]}", mfc="white", mec="black", **shape
            )
            self._dots([node for node in hubs if node == marked], None, color="black", **shape)
        served = {node for route in solution.routes for node in (route.origin, route.destination)}
        others = [node for node in self.at if node not in levels]
        self._dots([n for n in others if n in served], "node", marker="o", ms=3, color="#444444", zorder=5)
        self._dots(
            [n for n in others if n not in served],
            "not served",
            marker="x",
            ms=3.5,
            color="#777777",
            zorder=5,
        )
        place_labels(
            self.axes, {node: shortened(self.scene.labels[node], 28) for node in levels}, self.at, self.size
        )

    def _dots(self, nodes: list[str], label: str | None, **style: Any) -> None:
        if nodes:
            self.axes.plot(*np.array([self.at[node] for node in nodes]).T, linestyle="none", **style)
            if label:
                self.key(label, linestyle="none", **style)

    def finished(self, title: str, remark: str) -> Figure:
        self.figure.text(0.5, 0.985, shortened(title, 100), ha="center", va="top", size=9)
        columns = len(self.handles) if len(self.handles) <= 6 else math.ceil(len(self.handles) / 2)
        self.figure.legend(
            handles=self.handles,
            loc="center",
            bbox_to_anchor=(0.5, 0.1),
            ncols=columns,
            columnspacing=1.3,
            fontsize=7.5,
        )
        note = f"{remark} {_LAYOUT_NOTES.get(self.scene.layout, '')}".strip()
        self.figure.text(0.5, 0.012, note, ha="center", va="bottom", size=7, color="#555555")
        return self.figure
