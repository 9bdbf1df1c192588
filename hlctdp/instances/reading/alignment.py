"""Bringing tables into one order of nodes: by label where both sides have labels, else by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hlctdp.instances.reading.matrix import Matrix, first_repeat, positions
from hlctdp.instances.reading.sheet import Sheet
from hlctdp.instances.reading.words import listed, name_key, quoted
from hlctdp.problem.arrays import Floats


@dataclass(frozen=True)
class Nodes:
    """A network's nodes, with their second names. If not `named`, they are merely numbered from 1."""

    names: tuple[str, ...]
    labels: tuple[str, ...] | None = None
    named: bool = True

    @classmethod
    def of(cls, matrices: Mapping[str, Matrix]) -> "Nodes":
        """Those of the distances, or else of the first other matrix that has labels for as many nodes."""
        size = matrices["distance"].size
        for matrix in (matrices["distance"], *matrices.values()):
            if matrix.nodes and matrix.size == size:
                return cls(matrix.nodes, matrix.labels)
        return cls(tuple(str(number) for number in range(1, size + 1)), named=False)

    def index(self) -> dict[str, int]:
        """The position of each node under its name, or under its label if no two are alike."""
        distinct = self.labels if self.labels and first_repeat(self.labels) is None else ()
        return positions(distinct) | positions(self.names)

    def locate(self, sheet: Sheet, *spellings: Sequence[str] | None, partial: bool = False) -> list[int]:
        """The position of each entry of a table, by whichever of its columns of names fits best."""
        index = self.index()
        names = max(filter(None, spellings), key=lambda names: sum(name_key(name) in index for name in names))
        if unknown := [name for name in names if name_key(name) not in index]:
            raise sheet.error(f"unknown nodes {listed(unknown)}; the network has {listed(list(self.names))}")
        found = [index[name_key(name)] for name in names]
        if (repeat := first_repeat([str(position) for position in found])) is not None:
            raise sheet.error(f"the node {quoted(names[repeat])} appears twice")
        if not partial and (absent := sorted(set(range(len(self.names))) - set(found))):
            raise sheet.error(f"nothing is given for the nodes {listed([self.names[k] for k in absent])}")
        return found


def aligned(matrix: Matrix, role: str, nodes: Nodes) -> Floats:
    """The full matrix in the order of `nodes`, with what it leaves out filled in as far as that is safe."""
    n, sheet = len(nodes.names), matrix.sheet
    if np.isnan(matrix.values).all():
        raise sheet.error(f"{matrix.title} is empty, where the {role} is needed")
    if matrix.nodes and (nodes.named or matrix.sparse):
        found = nodes.locate(sheet, matrix.nodes, matrix.labels, partial=matrix.sparse)
        if not nodes.named:
            sheet.note(f"the {role} list numbers the unlabelled distances' nodes from 1")
    elif matrix.size == n:
        found = list(range(n))
        if nodes.named:
            sheet.note(
                f"the {role} matrix has no labels, so it follows the order {listed(list(nodes.names))}"
            )
    else:
        raise sheet.error(f"the {role} matrix has {matrix.size} nodes, but the network has {n}")
    values = np.full((n, n), np.nan)
    values[np.ix_(found, found)] = matrix.values
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))

    def first_pair(mask: np.ndarray) -> str:
        i, j = np.argwhere(mask)[0]
        return f"{quoted(nodes.names[i])} to {quoted(nodes.names[j])}"

    gaps = np.isnan(values)
    if gaps.any():
        filling = "is 0" if role == "flow" else "is that of the opposite direction"
        sheet.note(f"a {role} that is not given {filling} ({gaps.sum()} in all, first {first_pair(gaps)})")
        values = np.where(gaps, 0.0 if role == "flow" else values.T, values)
    if np.isnan(values).any():
        raise sheet.error(f"no {role} is given from {first_pair(np.isnan(values))}, nor back")
    if role != "flow" and values.diagonal().any():
        pair = first_pair(np.diag(values.diagonal() != 0))
        raise sheet.error(f"the {role} from {pair} must be 0 or blank; is {matrix.title} really the {role}?")
    return values
