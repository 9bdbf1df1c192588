"""What the maps share: a solution with positions, its links, and its nodes with their names."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from hlctdp.problem.arrays import Floats
from hlctdp.problem.solution import Route, Solution
from hlctdp.report.figures.basemap import draw_basemap
from hlctdp.report.figures.labels import place_labels, spread
from hlctdp.report.figures.style import WIDTH, shortened
from hlctdp.solutions.traffic import Traffic
from hlctdp.wording import readable

Link = tuple[str, str]

_HUB_MARKERS = "^sDphP"
_REQUIRED, _UNLOADED = "#F0C060", "#AAAAAA"
_WIDTH_CLASSES = 8
_LEAST_HEIGHT, _MOST_HEIGHT, _MARGIN = 223, 317, 21.6
"""Points, as are all lengths here. Between these limits, a map's height follows the shape of the network."""
_TITLE_BAND, _LEGEND_ROW, _NOTE_LINE, _PADDING = 22, 13, 9, 6
_TITLE_LETTER, _NOTE_LETTER, _LEGEND_COLUMN = 4.75, 3.9, 79
SMALL_NETWORK = 30
"""Up to this many nodes, every node is named. Above it, only the hubs are."""
_DENSE_NETWORK = 120
"""Above this many nodes, dots and lines become finer."""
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
    required_hubs: Collection[str] = ()
    handling: Mapping[str, float] = field(default_factory=dict)  # what is paid at each hub
    notes: Sequence[str] = ()

    @property
    def flows(self) -> list[tuple[Route, float]]:
        return list(zip(self.solution.routes, self.demands, strict=True))


def link_flows(flows: Iterable[tuple[Route, float]]) -> dict[Link, float]:
    """The demand on each link, both directions together."""
    total: dict[Link, float] = defaultdict(float)
    for legs in Traffic.of(flows):
        for (a, b), demand in legs.items():
            if a != b and demand > 0:
                total[min(a, b), max(a, b)] += demand
    return total


class Canvas:
    """A map, on the given axes or on a figure of its own.

    The axes have the nodes' coordinates. All else is laid out in points on the page, from the map's lower
    left corner, so that sizes and distances can be compared. The legend and the notes lie below that corner.
    """

    def __init__(self, scene: Scene, axes: Axes | None = None) -> None:
        self.scene, self._has_own_figure = scene, axes is None
        self.levels = {hub.node: hub.level for hub in scene.solution.hubs}
        self.named = list(scene.positions if len(scene.positions) <= SMALL_NETWORK else self.levels)
        self.axes = axes or Figure().add_axes((0, 0, 1, 1))
        self.handles: list[Line2D] = []
        self._layout_note = _LAYOUT_NOTES.get(scene.layout, "")
        self._letters: dict[str, str] = {}
        self._fine = min(1, math.sqrt(_DENSE_NETWORK / len(scene.positions)))

        points, squeeze = _unrolled(scene)
        extent = np.ptp(points, axis=0) * (squeeze, 1)
        self.size = self._size(extent)
        room = self.size - 2 * min(_MARGIN, self.size.min() / 6)
        self._unit = ((extent / room).max() or 1) / np.array([squeeze, 1])
        self._corner = (points.min(axis=0) + points.max(axis=0) - self.size * self._unit) / 2
        self.page = Affine2D().scale(*self._unit).translate(*self._corner) + self.axes.transData
        self.at = dict(zip(scene.positions, (points - self._corner) / self._unit, strict=True))
        apart = spread(np.reshape([self.at[n] for n in self.named], (-1, 2)))
        self.at |= zip(self.named, apart, strict=True)

        self.axes.set_axis_off()
        self.axes.set_aspect(1 / squeeze, adjustable="box")
        if scene.layout == "geographic":
            window = np.array([self._corner, self._corner + self.size * self._unit])
            self._layout_note = draw_basemap(self.axes, window, self.size)

    def _size(self, extent: Floats) -> Floats:
        if self._has_own_figure:
            wanted = (72 * WIDTH - 2 * _MARGIN) * extent[1] / (extent[0] or extent[1] or 1) + 2 * _MARGIN
            return np.array([72 * WIDTH, np.clip(wanted, _LEAST_HEIGHT, _MOST_HEIGHT)])
        width, height = np.array(self.axes.bbox.size) * 72 / self.axes.figure.dpi
        below = 2 * _LEGEND_ROW + (len(_wrapped(self.scene.notes, width)) + 2) * _NOTE_LINE + 2 * _PADDING
        return np.array([width, max(height - below, height / 2)])

    def links(
        self, flows: Mapping[Link, float], most: float, width: float, bend: float = 0, **style: Any
    ) -> list[Line2D]:
        """Lines whose width grows as the root of their flow. One path per width keeps files small."""
        classes: dict[int, list[Floats]] = defaultdict(list)
        steps = np.linspace(0, 1, 9 if bend else 2)[:, None]
        for (a, b), flow in flows.items():
            for start, span in self._spans(a, b):
                curve = start + steps * span + 4 * bend * steps * (1 - steps) * span[::-1] * (-1, 1)
                rank = math.ceil(_WIDTH_CLASSES * math.sqrt(flow / most))
                classes[rank] += [curve, np.full((1, 2), np.nan)]
        step = width * self._fine / _WIDTH_CLASSES
        return [
            self._plot(np.vstack(curves).round(1), linewidth=step * rank, **style)
            for rank, curves in sorted(classes.items())
        ]

    def _spans(self, a: str, b: str) -> list[tuple[Floats, Floats]]:
        """A link's start and extent. If its shorter way leads round the globe, it leaves at both sides."""
        span, turn = self.at[b] - self.at[a], 360 / self._unit[0]
        if self.scene.layout != "geographic" or abs(span[0]) <= turn / 2:
            return [(self.at[a], span)]
        span[0] -= math.copysign(turn, span[0])
        return [(self.at[a], span), (self.at[b] - span, span)]

    def _plot(self, points: Floats, **style: Any) -> Line2D:
        return self.axes.plot(*(self._corner + points * self._unit).T, **style)[0]

    def key(self, label: str, **style: Any) -> None:
        self.handles.append(Line2D([], [], label=label, **style))

    def nodes(self, marked: str | None = None, colours: Mapping[str, str] = {}) -> None:
        """Hubs by level, the marked one in black; other nodes by whether they are served at all.

        A node that has one of the `colours` is drawn in it.
        """
        routes = self.scene.solution.routes
        loaded = {
            hub
            for hubs in {tuple(route.hubs) for route, demand in self.scene.flows if demand}
            for hub in hubs
        }
        shape = {"ms": 8.5, "mew": 1.1, "zorder": 6}
        for node, level in self.levels.items():
            fill = "black" if node == marked else _REQUIRED if node in self.scene.required_hubs else "white"
            edge = colours.get(node, "black") if node in loaded else _UNLOADED
            self._dots([node], None, marker=_marker(level), mfc=fill, mec=edge, **shape)
        keys = [
            (f"hub, {self.scene.service_levels[level - 1]}", level, "white", "black")
            for level in sorted(set(self.levels.values()))
        ]
        keys += [("required hub", 1, _REQUIRED, "black")] * bool(self.scene.required_hubs)
        keys += [("unused hub", 1, "white", _UNLOADED)] * (len(loaded) < len(self.levels))
        for label, level, fill, edge in keys:
            self.key(label, linestyle="none", marker=_marker(level), mfc=fill, mec=edge, **shape)

        served = {route.origin for route in routes} | {route.destination for route in routes}
        others = [node for node in self.at if node not in self.levels]
        dot = {"ms": 3.2 * self._fine, "mew": self._fine, "zorder": 5}
        plain = [n for n in others if n in served and n not in colours]
        self._dots(plain, "node", marker="o", color="#444444", **dot)
        for colour in sorted(set(colours.values())):
            self._dots([n for n in others if colours.get(n) == colour], None, marker="o", color=colour, **dot)
        self._dots([n for n in others if n not in served], "not served", marker="x", color="#777777", **dot)
        names = {node: shortened(self.scene.labels[node], 40) for node in self.named}
        self._letters = place_labels(self.axes, self.page, names, self.levels, self.at, self.size)

    def _dots(self, nodes: list[str], label: str | None, **style: Any) -> None:
        if nodes:
            self._plot(np.array([self.at[node] for node in nodes]), linestyle="none", **style)
            if label:
                self.key(label, linestyle="none", **style)

    def finished(self, title: str, most: float) -> Figure:
        """Add the title, the legend and the notes. `most` is the largest flow on any link."""
        axes, (width, height) = self.axes, self.size
        rounded = readable(float(f"{most:.3g}"))
        remark = f"Width grows with flow, up to about {rounded}." if most else "Nothing is routed."
        letters = "   ".join(f"{key}: {name}".replace(" ", "\xa0") for key, name in self._letters.items())
        paid = [
            f"{shortened(self.scene.labels[hub], 24)} {readable(amount)}"
            for hub, amount in self.scene.handling.items()
            if amount
        ]
        handling = f"Handling costs: {'; '.join(paid)}." * bool(paid)
        notes = _wrapped([letters, handling, *self.scene.notes, f"{remark} {self._layout_note}"], width)
        rows = math.ceil(len(self.handles) / max(width // _LEGEND_COLUMN, 1))
        legend = rows * _LEGEND_ROW + _PADDING
        below = legend + len(notes) * _NOTE_LINE + _PADDING

        axes.set_title(shortened(title, int(width / _TITLE_LETTER)), size=9, parse_math=False)
        axes.legend(
            handles=self.handles,
            loc="center",
            bbox_to_anchor=(width / 2, -legend / 2),
            bbox_transform=self.page,
            ncols=math.ceil(len(self.handles) / rows),
            columnspacing=1.3,
            fontsize=7.5,
        )
        small: dict[str, Any] = {"ha": "center", "va": "top", "size": 7, "color": "#555555"}
        axes.text(width / 2, -legend, "\n".join(notes), transform=self.page, **small)
        x, y = (self._corner + np.array([[0, -below], self.size]) * self._unit).T
        axes.set(xlim=x, ylim=y)
        figure = axes.figure.figure  # the whole figure, even if the axes are in a part of it
        if self._has_own_figure:
            figure.set_size_inches(WIDTH, (below + height + _TITLE_BAND) / 72)
            axes.set_position((0, 0, 1, (below + height) / (below + height + _TITLE_BAND)))
        return figure


def _unrolled(scene: Scene) -> tuple[Floats, float]:
    """The positions on a plane, and the length of a unit of x beside one of y.

    The globe is cut at the widest gap between nodes, so longitudes may run on past 180.
    """
    points = np.array(list(scene.positions.values()), dtype=np.float64)
    if scene.layout != "geographic":
        return points, 1.0
    east = (points[:, 0] + 180) % 360 - 180
    ordered = np.sort(east)
    west_end = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    points[:, 0] = east + 360 * (east < west_end)
    return points, max(math.cos(math.radians(points[:, 1].mean())), 0.1)


def _wrapped(paragraphs: Iterable[str], width: float) -> list[str]:
    wrapper = textwrap.TextWrapper(max(int(width / _NOTE_LETTER), 20), break_on_hyphens=False)
    return [line.replace("\xa0", " ") for paragraph in paragraphs for line in wrapper.wrap(paragraph)]


def _marker(level: int) -> str:
    return _HUB_MARKERS[(level - 1) % len(_HUB_MARKERS)]
