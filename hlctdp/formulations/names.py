"""Readable names for the variables and rows of a model, such as x_1_2_3_3_1 for x_ijkm^r."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from hlctdp.formulations.model import Index, Variables
from hlctdp.problem.instance import Instance


def names(instance: Instance, blocks: Mapping[str, Variables | Index]) -> list[str]:
    """Nodes go by their names if all are short and alphanumeric, else by their positions from 1."""
    plain = all(re.fullmatch(r"[A-Za-z0-9]{1,24}", node) for node in instance.nodes)
    word = {node: node if plain else str(number) for number, node in enumerate(instance.nodes, start=1)}
    hubs = np.array([word[hub.node] for hub in instance.hubs], dtype=object)
    pairs = np.array([f"{word[c.origin]}_{word[c.destination]}" for c in instance.commodities], dtype=object)
    words = {"c": pairs, "k": hubs, "m": hubs}

    def block_names(name: str, block: Variables | Index) -> Iterator[str]:
        columns = [words[axis][at] if axis in words else at + 1 for axis, at in block.axes.items()]
        pattern = name + "_{}" * len(columns)
        return map(pattern.format, *(column.tolist() for column in columns))

    return [text for name, block in blocks.items() for text in block_names(name, block)]
