"""Which places become nodes: those that the flows need, that are placed, and that are busiest."""

import math
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.reading.cells.words import listed, quoted
from hlctdp.instances.reading.geometry import Points
from hlctdp.instances.reading.matrices.ends import BLANK
from hlctdp.instances.reading.matrices.matrix import Entries, Matrix
from hlctdp.instances.reading.node_table import NodeRows
from hlctdp.instances.reading.places import NO_PLACE, UNKNOWN, Nodes, matched
from hlctdp.instances.reading.tables.repeats import merged
from hlctdp.problem.arrays import Bools
from hlctdp.problem.instance import MAX_NODES
from hlctdp.wording import percent


class Selection:
    """The `places`, the position among them that is `found` for each node of each matrix, and those `kept`.

    At first these are the places that the flows name, or else those `in_use`.
    """

    def __init__(self, places: Nodes, matrices: Mapping[str, Matrix], in_use: Sequence[str] | None) -> None:
        self.places, self.matrices = places, matrices
        self.found = {role: matched(matrix, role, places) for role, matrix in matrices.items()}
        self.kept = np.full(len(places.names), True)
        flow, distance, every = matrices.get("flow"), matrices.get("distance"), np.arange(len(self.kept))
        if flow and not (distance and distance.sheet is flow.sheet):
            self.kept = np.isin(every, self.found["flow"])
        elif in_use is not None and not (
            distance and len(every) <= MAX_NODES and all(map(self._is_tidy, matrices))
        ):
            self.kept = np.isin(every, places.find(in_use))

    def _is_tidy(self, role: str) -> bool:
        """Without the recipe, a spare place changes no figure. So it stays on the map if it has distances."""
        matrix = self.matrices[role]
        return not matrix.raw and matrix.is_complete and (self.found[role] >= 0).sum() == len(self.kept)

    def entries(self, role: str) -> Entries:
        """A matrix's values between all the places."""
        return self.matrices[role].entries.moved(self.found[role])

    def points(self) -> Points | None:
        """The positions that came with the flows, or with the distances of an AP file."""
        for role in ("flow", "distance"):
            if (matrix := self.matrices.get(role)) and matrix.locate:
                at, points, values = self.found[role], matrix.locate(), np.full((len(self.kept), 2), np.nan)
                values[at[at >= 0]] = points.values[at >= 0]
                return Points(values, points.geographic)
        return None

    def leave_out_unplaced(self, points: Points | None, rows: NodeRows | None, *, is_allowed: bool) -> None:
        """A place with flow needs distances, and a position if others have one."""
        unplaced = np.array([name == BLANK for name in self.places.names])
        unplaced = self.kept & (unplaced | np.isnan(points.values).any(axis=1) if points else unplaced)
        flow, found = self.matrices.get("flow"), self.found.get("flow", np.empty(0, int))
        if not unplaced.any() and UNKNOWN not in found:
            return
        names = [*compress(flow.nodes or (), found == UNKNOWN)] if flow else []
        names += compress(self.places.names, unplaced)
        part, whole = self._flow_at(unplaced) if flow else (0.0, 0.0)
        facts = listed(names) + f", with {percent(part, whole)} of the flow" * bool(flow)
        if flow and is_allowed and part < whole:
            flow.note(f"left out, since they have no position: {facts}")
            self.kept = self.kept & ~unplaced
        elif flow and UNKNOWN in found:
            advice = _remedy(names, self.places, part, whole) or flow.advice
            raise flow.sheet.error(f"no distance or position is given for the unknown nodes {facts}{advice}")
        else:
            spare = rows.spare if rows else []
            others = f"; the table has the unknown nodes {listed(spare)}" * bool(spare)
            sheet = rows.table.sheet if rows and rows.has_points else next(iter(self.matrices.values())).sheet
            advice = _remedy(names, Nodes(tuple(spare)), part, whole)
            raise sheet.error(f"no position is given for the nodes {facts}{others}{advice}")

    def _flow_at(self, unplaced: Bools) -> tuple[float, float]:
        """The flow to or from these places and the unknown ones, and all the flow but that of totals."""
        flow, found = self.matrices["flow"], self.found["flow"]
        lost = (found == UNKNOWN) | np.isin(found, np.flatnonzero(unplaced))
        origins, destinations, values = flow.entries.moved(np.where(found == NO_PLACE, -1, range(flow.size)))
        return np.nansum(values[lost[origins] | lost[destinations]]), np.nansum(values)

    def keep_busiest(self, count: int | None, candidates: Bools | None) -> None:
        """They are chosen as the recipe would choose them."""
        n, flow = int(self.kept.sum()), self.matrices.get("flow")
        if count is None or count == n or not flow:
            return
        if count > n:
            raise flow.sheet.error(f"--nodes is {count}, but the network has only {n} nodes")
        origins, destinations, values = self.entries("flow")
        values = np.nan_to_num(values) * (self.kept[origins] & self.kept[destinations])
        between = np.tile(values * (origins != destinations), 2)
        activity = np.nan_to_num(merged(np.append(origins, destinations), between, len(self.kept), "sum"))
        if candidates is not None and not activity[candidates].any():
            activity[candidates] = np.inf
        busiest = np.argsort(np.where(self.kept, -activity, 1), kind="stable")[:count]
        self.kept = np.isin(np.arange(len(self.kept)), busiest)
        share = percent(math.fsum(values[~(self.kept[origins] & self.kept[destinations])]), math.fsum(values))
        flow.note(f"the cut to the {count} busiest of {n:,} places drops {share} of the flow")

    def require_size(self) -> Bools:
        """The places that are kept, if they can be a network."""
        n, flow = self.kept.sum(), self.matrices.get("flow")
        if n <= MAX_NODES and (n >= 2 or not flow):
            return self.kept
        cause = f"a network has 2 to {MAX_NODES} nodes, but this one has {n:,}"
        if flow and n > MAX_NODES:
            some = listed(list(compress(self.places.names, self.kept))[:3])
            cause += f" ({some}, ...); keep the busiest with --nodes"
            if flow.columns and not flow.columns.ends:
                cause += ", or round the positions, since each distinct one is a place"
        raise flow.sheet.error(cause) if flow else InputError(cause)


def _remedy(names: list[str], known: Nodes, part: float, whole: float) -> str:
    """Dropping the places is no sensible advice if they have most of the flow, or are misspelt and busy."""
    alike = [f"{quoted(other)} for {quoted(name)}" for name in names[:3] if (other := known.like(name))]
    may_drop = part < whole * (0.1 if len(alike) == len(names) else 0.9)
    drop = "; --drop-unplaced leaves them out" if may_drop else ""
    return f"{drop}; did you mean {', '.join(alike)}?" if alike else drop
