"""Published costs of the classical problems, and the instances to which they apply.

`networks.csv` holds the cost factors of each public network, the flow that its costs are divided by, and its
`fingerprint`. So an instance is recognised by its content, although the networks do not ship with hlctdp.
"""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.instance import Instance
from hlctdp.report.published.matching import available
from hlctdp.report.study import Study

_CLASSICAL_KEYS = {"collection", "distribution", "min_hubs", "max_hubs", "required", "capacity", "together"}
_CLASSICAL_KEYS |= {"allocation", "load"}
_SAME = 1e-9
"""The relative difference up to which two sums over a network's data count as equal."""


class Publication(NamedTuple):
    """The `file` of the published costs of one `problem`, and whose they are."""

    problem: str
    allocation: str
    file: str
    credit: str


P_HUB = Publication(
    "the multiple allocation p-hub median",
    "multiple",
    "p_hub_median.csv",
    "The published costs are from Z. Stanimirović, Control and Cybernetics 37(3), 2008. "
    "Those of CAB are per unit of total flow.",
)
SINGLE_ALLOCATION = Publication(
    "hub location with single allocation",
    "single",
    "single_allocation.csv",
    "The published costs up to 50 nodes are Ernst and Krishnamoorthy's, from the OR-Library. The others are "
    "Zetina, Contreras and Jayaswal's, from the results in the repository of their Benders decomposition. "
    "Without p, the hubs have set-up costs, and their number is free.",
)


def published_costs(publication: Publication) -> pd.DataFrame:
    """A row per published cost. `digits` is the number of its decimals."""
    frame = pd.read_csv(Path(__file__).with_name(publication.file), dtype={"cost": str, "p": float})
    digits = frame["cost"].map(lambda text: len(text.partition(".")[2]))
    return frame.assign(published_cost=frame.pop("cost").astype(float), digits=digits)


@cache
def _networks() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("networks.csv"), index_col="network")


def fingerprint(instance: Instance) -> dict[str, float]:
    """Figures that tell a network from others, whatever the nodes' names and order.

    The last three weight each node by its distance from the others. So they change if the flows are
    transposed, or if set-up costs or capacities are at the wrong nodes.
    """
    table, cost = instance.commodity_table, instance.cost
    flow, weight = np.zeros_like(cost), dict(zip(instance.nodes, cost.sum(axis=1).tolist(), strict=True))
    flow[table.origin, table.destination] = table.demand
    return {
        "nodes": len(instance.nodes),
        "collection": instance.collection,
        "distribution": instance.distribution,
        "flow": flow.sum(),
        "distance": cost.sum(),
        "flow_distance": (flow * cost).sum(),
        "outflow": flow.sum(axis=1) @ cost.sum(axis=1),
        "setup_cost": sum(weight[hub.node] * hub.levels[0].setup_cost for hub in instance.hubs),
        "capacity": sum(weight[hub.node] * hub.levels[0].max_load for hub in instance.hubs),
    }


def benchmark_of(instance: Instance) -> str | None:
    """The public network whose classical problem this instance is, judged by its content alone."""
    if not _is_classical(instance):
        return None
    ours = fingerprint(instance)
    same = np.isclose(list(ours.values()), _networks()[list(ours)], rtol=_SAME, atol=0).all(axis=1)
    return next(iter(_networks().index[np.flatnonzero(same)]), None)


def _is_classical(instance: Instance) -> bool:
    """Whether all flow must be served, any node may be a hub, and their number is either fixed or free.

    No hub has a capacity, or all have one on the flow that they collect.
    """
    table, hubs = instance.commodity_table, instance.hubs
    limited = {hub.levels[0].capacity is not None for hub in hubs}
    plain = (table.revenue == 0) & (table.max_time == math.inf)
    return bool(
        instance.min_hubs == instance.max_hubs
        and _CLASSICAL_KEYS.issuperset(extensions_used(instance))
        and sum(not hub.required and len(hub.levels) == 1 for hub in hubs) == len(instance.nodes)
        and (limited == {False} or (limited == {True} and instance.load == "collected"))
        and (table.level_count == 1).all()
        and (plain & (table.required | (table.demand == 0))).all()
    )


def beside_published(study: Study, publication: Publication) -> pd.DataFrame:
    """The published rows for which the campaign has the very instance, with our `cost` and `lower_bound`."""
    published = published_costs(publication)
    rows = pd.DataFrame(list(_matches(study, publication)), columns=["network", "alpha", "p", "instance_id"])
    best = study.best.loc[rows["instance_id"]].set_index(rows.index)
    per_flow = rows["network"].map(_networks()["per_flow"])
    rows = rows.assign(
        name=best["name"], cost=-best["profit"] / per_flow, lower_bound=-best["bound"] / per_flow
    )
    return published.merge(rows) if len(rows) else rows


def candidates(study: Study, publication: Publication) -> pd.DataFrame:
    """A run of each instance that is classical, and has the publication's kind of allocation."""
    runs = study.runs.drop_duplicates("instance_id")
    return runs[(runs["problem"] == "classical") & (runs["allocation"] == publication.allocation)]


def _matches(study: Study, publication: Publication) -> Iterator[tuple[str, float, float, str]]:
    """An instance is only read if its size, discount and number of hubs are those of a published row."""
    listed = published_costs(publication).join(_networks()["nodes"], on="network")
    listed = listed[["nodes", "alpha", "p"]].drop_duplicates().set_axis(["n", "alpha", "max_hubs"], axis=1)
    for run in candidates(study, publication).astype({"max_hubs": float}).merge(listed).to_dict("records"):
        if (instance := available(study, run)) and (name := benchmark_of(instance)):
            yield name, instance.alpha, run["max_hubs"], run["instance_id"]
