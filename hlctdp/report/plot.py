"""One solution as a map."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from hlctdp.errors import InputError
from hlctdp.instances.invented import invented
from hlctdp.instances.layout import node_labels, node_positions
from hlctdp.problem.checker import check
from hlctdp.problem.instance import Instance
from hlctdp.problem.solution import Solution
from hlctdp.report import grid
from hlctdp.report.figures.canvas import Scene
from hlctdp.report.figures.hub_flows import hub_flow_map
from hlctdp.report.figures.network import network_map
from hlctdp.report.figures.style import FORMATS, house_style, shortened, to_bytes
from hlctdp.storage import replacing


def plot_solution(
    instance: Instance,
    solution: Solution,
    output: Path | None,
    hub: str | None = None,
    *,
    axes: Axes | None = None,
    source: str = "",
    future: str | None = None,
    title: str | None = None,
) -> Axes:
    """Draw the network, or the flows through `hub`, and save it in the format that `output` ends in.

    With neither `axes` nor `output`, pyplot makes the figure. `source` is the solution's file, for messages.
    """
    kind = output.suffix.lower().removeprefix(".") if output else ""
    if output and kind not in FORMATS:
        raise InputError(f"the name must end in {', '.join(f'.{known}' for known in FORMATS)}", file=output)
    scene = solution_scene(instance, solution, source, future)
    scene = scene if title is None else replace(scene, title=title)
    marked = None if hub is None else _node(scene, str(hub))
    if axes is None and output is None:
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=(8, 6)).add_axes((0, 0, 1, 0.94))
    with house_style():
        figure = network_map(scene, axes) if marked is None else hub_flow_map(scene, marked, axes)
        if output:
            with replacing(output) as scratch:
                scratch.write_bytes(to_bytes(figure, kind))
    return axes or figure.axes[0]


def solution_scene(
    instance: Instance, solution: Solution, source: str = "", future: str | None = None
) -> Scene:
    verdict = check(instance, solution)
    if not verdict.ok:
        raise InputError(f"not a solution of {instance.name} ({verdict.violations[0]})", file=source)
    if solution.objective is None:
        raise InputError(f"there is no solution to draw (status {solution.status})", file=source)
    positions, layout = node_positions(instance)
    levels = {
        "L": max((len(hub.levels) for hub in instance.hubs), default=1),
        "R": instance.commodity_table.level_count.max(initial=1),
        "factors": grid.factors_of(instance.recipe),
    }
    demand_levels, service_levels = grid.level_names(pd.DataFrame([levels]))
    chance = {one.name: one.probability for one in instance.futures}
    title, notes = instance.name, [f"Flows are the means over {len(chance):,} futures."] * bool(chance)
    if "alpha" not in (instance.recipe or {}):  # then the name is likely that of one of the user's tables
        title = "Optimal network" if solution.status == "optimal" else "Network"
        notes.append(f"Instance: {shortened(instance.name, 80)}.")
    if future is not None:
        if (future := str(future)) not in chance:
            known = f"the futures begin {', '.join(list(chance)[:5])}" if chance else "the instance has none"
            raise InputError(f'there is no future "{future}"; {known}', place="--future")
        failed = next(one.failed for one in instance.futures if one.name == future)
        title, chance, notes = (
            f"{title}, {future}",
            {future: 1.0},
            [f"Failed: {', '.join(failed)}."] * bool(failed),
        )
    uses = [use for use in verdict.routes if future is None or use.route.future == future]
    return Scene(
        title=title,
        solution=replace(solution, routes=tuple(use.route for use in uses)),
        demands=[use.demand * chance.get(use.route.future or "", 1.0) for use in uses],
        positions=dict(zip(instance.nodes, positions.tolist(), strict=True)),
        labels=dict(zip(instance.nodes, node_labels(instance), strict=True)),
        layout=layout,
        demand_levels=demand_levels,
        service_levels=service_levels,
        handling={hub.node: hub.handling_paid for hub in verdict.hubs if future is None},
        required_hubs={hub.node for hub in instance.hubs if hub.required},
        notes=notes
        + ([f"Invented by the recipe: {', '.join(made_up)}."] if (made_up := invented(instance)) else []),
    )


def _node(scene: Scene, name: str) -> str:
    """The open hub with this node name, or else with this label in any letter case."""
    labels = {hub.node: scene.labels[hub.node] for hub in scene.solution.hubs}
    found = (
        [name]
        if name in labels
        else [n for n, label in labels.items() if label.casefold() == name.casefold()]
    )
    if len(found) != 1:
        known = ", ".join(n if n == label else f"{n} ({label})" for n, label in labels.items()) or "none"
        raise InputError(f'"{name}" does not name one open hub; the open hubs are: {known}', place="--hub")
    return found[0]
