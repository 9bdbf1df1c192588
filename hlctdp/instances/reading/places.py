"""Matching tables to one list of places: by label where both sides have labels, else by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import compress

import numpy as np

from hlctdp.instances.reading.cells.words import first_repeat, listed, name_key, positions, quoted, spoken
from hlctdp.instances.reading.limits import MAX_MATRIX
from hlctdp.instances.reading.matrices.matrix import Matrix
from hlctdp.instances.reading.tables.totals import total_nodes
from hlctdp.problem.arrays import Bools, Ints


@dataclass(frozen=True)
class Nodes:
    """Places, with their second names. If not `named`, they are merely numbered from 1.

    `spare` has the names of further places, which a misspelt name may have meant. `heading` is the header
    of the column in which the places were found.
    """

    names: tuple[str, ...]
    labels: tuple[str, ...] | None = None
    named: bool = True
    spare: tuple[str, ...] = ()
    heading: str = ""

    @classmethod
    def of(cls, first: Matrix, others: Mapping[str, Matrix]) -> "Nodes":
        """Those of the first matrix, or else of the first other one that has labels for as many nodes."""
        for matrix in (first, *others.values()):
            if matrix.nodes:
                is_node = ~_no_nodes(matrix, _lopsided(matrix), cls(()))
                if first.nodes or is_node.sum() == first.size:
                    return cls.named_by(matrix).only(is_node)
        return cls(tuple(str(number) for number in range(1, first.size + 1)), named=False)

    @classmethod
    def named_by(cls, matrix: Matrix) -> "Nodes":
        heading = " ".join(map(matrix.columns.header.at, matrix.columns.ends)) if matrix.columns else ""
        return cls(matrix.nodes or (), matrix.labels, heading=heading)

    def index(self) -> dict[str, int]:
        """The position of each node under its name, or under its label if no two are alike."""
        distinct = self.labels if self.labels and first_repeat(self.labels) is None else ()
        return positions(distinct) | positions(self.names)

    def find(self, *spellings: Sequence[str] | None) -> list[int]:
        """The position of each entry of a table, or -1, by whichever of its lists of names fits best."""
        index = self.index()
        found = ([index.get(name_key(name), -1) for name in names] for names in spellings if names)
        return min(found, key=lambda found: found.count(-1), default=[])

    def like(self, name: str) -> str | None:
        """Another place of which this name may be a misspelling."""
        known = {name_key(other): other for other in (*self.spare, *(self.labels or ()), *self.names)}
        known.pop(key := name_key(name), None)
        matches = [] if key.isdecimal() else get_close_matches(key, known, 1, cutoff=0.75)
        return known[matches[0]] if matches else None

    def only(self, kept: Bools) -> "Nodes":
        labels = self.labels and tuple(compress(self.labels, kept))
        return replace(self, names=tuple(compress(self.names, kept)), labels=labels)


UNKNOWN, NO_PLACE = -1, -2


def matched(matrix: Matrix, role: str, places: Nodes) -> Ints:
    """The position among the places of each of the matrix's nodes, UNKNOWN, or NO_PLACE for a total."""
    n, sheet = len(places.names), matrix.sheet
    if np.isnan(matrix.entries.values).all():
        raise sheet.error(f"{matrix.title} is empty, where the {spoken(role)} is needed")
    if not matrix.nodes or not (places.named or matrix.sparse):
        if matrix.size != n:
            raise sheet.error(f"the {spoken(role)} matrix has {matrix.size} nodes, but the network has {n}")
        if places.named:
            sheet.note(
                f"the {spoken(role)} matrix has no labels, so it follows the order {listed(places.names)}"
            )
        return np.arange(n)
    found = np.array(places.find(matrix.nodes, matrix.labels))
    found[_no_nodes(matrix, found == UNKNOWN, places)] = NO_PLACE
    unknown = list(compress(matrix.nodes, found == UNKNOWN))
    if unknown and ((found < 0).all() or not (places.named or role == "flow")):
        known = listed(places.names or places.spare)
        cause = f"unknown nodes {listed(unknown)}; distances or coordinates are given for {known}"
        raise sheet.error(cause + matrix.advice)
    if (repeat := first_repeat([str(at if at >= 0 else -1 - k) for k, at in enumerate(found)])) is not None:
        raise sheet.error(f"the node {quoted(matrix.nodes[repeat])} appears twice")
    if unknown and role != "flow":
        sheet.note(f"left out, since they are not in the network: {listed(unknown)}")
    if not places.named:
        sheet.note(f"the {spoken(role)} list numbers the unlabelled distances' nodes from 1")
    return found


def _lopsided(matrix: Matrix) -> Bools:
    """The nodes that could be totals though no places are known yet: on the diagonal, or on one side only."""
    given = matrix.square > 0
    return given.diagonal() | (given.any(axis=1) != given.any(axis=0))


def _no_nodes(matrix: Matrix, suspects: Bools, places: Nodes) -> Bools:
    """Which of the suspects are totals, or have no values at all."""
    if not matrix.nodes or matrix.size > MAX_MATRIX or not 0 < suspects.sum() < matrix.size:
        return np.full(matrix.size, False)
    values, orders = np.nan_to_num(matrix.square), matrix.orders or (range(matrix.size),) * 2
    empty = suspects & ~values.any(axis=0) & ~values.any(axis=1)
    found = total_nodes(values, matrix.nodes, orders, set(np.flatnonzero(suspects).tolist()), places.like)
    totals = np.isin(np.arange(matrix.size), found)
    for gone, why in (
        (totals, "as totals, since they are sums of other nodes"),
        (empty, "since they are empty"),
    ):
        if gone.any():
            matrix.note(f"left out {why}: {listed(list(compress(matrix.nodes, gone)))}")
    return totals | empty
