"""Readable names for the variables and rows of a model, such as x_1_2_3_3_1 for x_ijkm^r."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from hlctdp.formulations.model import Index, Variables
from hlctdp.formulations.plan import ModelPlan
from hlctdp.problem.instance import Instance


def names(instance: Instance, plan: ModelPlan, blocks: Mapping[str, Variables | Index]) -> list[str]:
    """Nodes go by their names if all are short and alphanumeric, else by their positions from 1.

    The levels of a `together` commodity are commodities of their own, such as 1_2_level3.
    """
    data, plain = plan.data, all(re.fullmatch(r"[A-Za-z0-9]{1,24}", node) for node in instance.nodes)
    nodes = np.array(instance.nodes if plain else [str(i + 1) for i in range(len(instance.nodes))], object)
    hubs, pairs = nodes[data.hub_node], nodes[data.origin] + "_" + nodes[data.destination]
    for c in np.flatnonzero(np.tile(instance.commodity_table.together, len(data.failed))[data.commodity]):
        pairs[c] += f"_level{data.has_demand_level[c].argmax() + 1}"
    futures = np.array([f"_future{f + 1}" for f in range(len(instance.futures))] or [""], object)
    words = {"c": pairs + futures[data.future], "k": hubs, "m": hubs, "i": (nodes + futures[:, None]).ravel()}

    def block_names(name: str, block: Variables | Index) -> Iterator[str]:
        axes = {axis: at for axis, at in block.axes.items() if axis != "f" or instance.futures}
        columns = [words[axis][at] if axis in words else at + 1 for axis, at in axes.items()]
        if not columns:
            return iter([name])
        pattern = name + "_{}" * len(columns)
        return map(pattern.format, *(column.tolist() for column in columns))

    return [text for name, block in blocks.items() for text in block_names(name, block)]
