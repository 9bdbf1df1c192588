"""Network maps: hubs by level, backbone and access links by flow."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hlctdp.report import grid
from hlctdp.report.cells import Run
from hlctdp.report.figures.canvas import Canvas, Scene, link_flows
from hlctdp.report.figures.style import Drawing
from hlctdp.report.study import Study, file_stems
from hlctdp.solutions.traffic import Traffic

MAX_MAPS = 60
_PAPER_NODES, _PRINTED = 30, 3
_BACKBONE = "#0B3C66"
_DIRECT: dict[str, Any] = {"color": "#C9A227", "linestyle": (0, (3, 1.5))}
_REGIONS = ("#D55E00", "#009E73", "#CC79A7", "#0072B2", "#E69F00", "#56B4E9")


def drawings(study: Study) -> Iterator[Drawing]:
    """`network-INSTANCE`: A map of each instance's best solution.

    report.pdf shows those of `showcase`.
    """
    shown, stems = showcase(study).index, file_stems(study.instances["name"])
    mapped = [*shown, *study.solved.index.difference(shown, sort=False)][:MAX_MAPS]
    rows = study.solved[study.solved.index.isin(mapped)]
    for instance_id, row in zip(rows.index, rows.to_dict("records"), strict=True):
        scene = scene_of(study, instance_id, row)
        caption = f"{'Optimal' if row['proven'] else 'Best-known'} network for {scene.title}."
        yield Drawing(
            f"network-{stems[instance_id]}", caption, network_map(scene), instance_id in shown, True
        )


def showcase(study: Study) -> pd.DataFrame:
    """As in the paper, instances that differ in alpha alone: with hubs, most levels, about 30 nodes."""
    rows = study.solved.assign(empty=study.solved["hubs"] == 0, far=(study.solved["n"] - _PAPER_NODES).abs())
    ranked = rows.sort_values(["empty", "R", "L", "far"], ascending=[True, False, False, True], kind="stable")
    family = ranked.groupby(
        [axis for axis in study.axes if axis != "alpha"], dropna=False, sort=False
    ).ngroup()
    return ranked[family == 0].head(_PRINTED)


def scene_of(study: Study, instance_id: str, best: Run) -> Scene:
    nodes = study.nodes[instance_id]
    demand_levels, service_levels = grid.level_names(study.instances.loc[[instance_id]])
    return Scene(
        title=grid.describe(best, study.axes),
        solution=study.best_solution(best),
        demands=study.mean_demands(best["run_id"]),
        positions=dict(zip(nodes["node"], nodes[["x", "y"]].to_numpy(), strict=True)),
        labels=dict(zip(nodes["node"], nodes["label"], strict=True)),
        layout=nodes["layout"].iloc[0],
        demand_levels=demand_levels,
        service_levels=service_levels,
        handling=dict(study.hubs[best["run_id"]][["node", "handling_paid"]].to_numpy()),
    )


def network_map(scene: Scene, axes: Axes | None = None) -> Figure:
    canvas, hubs = Canvas(scene, axes), {hub.node for hub in scene.solution.hubs}
    flows, colours = link_flows(flow for flow in scene.flows if flow[0].hubs), _colours(scene, canvas)
    direct = link_flows(flow for flow in scene.flows if not flow[0].hubs)
    backbone = {link: flow for link, flow in flows.items() if hubs.issuperset(link)}
    access = {link: flow for link, flow in flows.items() if link not in backbone}
    most = max((*flows.values(), *direct.values()), default=0.0)
    canvas.links(direct, most, 2.8, **_DIRECT, alpha=0.6, zorder=1.5)
    for colour in sorted(set(colours.values())):
        own = {link: flow for link, flow in access.items() if colours[link[0]] == colour}
        canvas.links(own, most, 2.8, color=colour, alpha=0.7)
    for line in canvas.links({} if colours else access, most, 2.8):
        line.set_color(str(max(0.35, 0.8 - 0.22 * line.get_linewidth())))
    canvas.links(backbone, most, 2.8, color=_BACKBONE, zorder=3)
    canvas.nodes(colours=colours)
    if backbone:
        canvas.key("backbone", color=_BACKBONE)
    if colours:
        canvas.key("node, in its hub's colour", color=_REGIONS[0], marker="o", ms=3.2)
    elif access:
        canvas.key("access", color="0.65")
    if direct:
        canvas.key("direct", **_DIRECT)
    count = {0: "no hub is open", 1: "1 hub"}.get(len(hubs), f"{len(hubs)} hubs")
    return canvas.finished(f"{scene.title}: {count}", most)


def _colours(scene: Scene, canvas: Canvas) -> dict[str, str]:
    """If each node uses just one of several hubs, that hub's colour. Hubs that share one lie far apart."""
    hubs = list(canvas.levels)
    uses = Traffic.of(scene.flows).hubs_of_places(hubs)
    if not 1 < len(hubs) < len(uses) or any(len(used) > 1 for used in uses.values()):
        return {}
    of_hub: dict[str, str] = {}
    for hub in hubs:
        nearest = dict.fromkeys(_REGIONS, math.inf)
        for other, colour in of_hub.items():
            nearest[colour] = min(nearest[colour], math.dist(canvas.at[hub], canvas.at[other]))
        of_hub[hub] = max(nearest, key=nearest.__getitem__)
    return {node: of_hub[hub] for node, (hub,) in uses.items()}
