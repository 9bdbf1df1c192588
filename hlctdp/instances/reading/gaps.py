"""The values between a network's nodes, with the gaps filled as far as is safe or as the user says."""

import numpy as np

from hlctdp.instances.reading.cells.words import quoted, spoken
from hlctdp.instances.reading.matrices.matrix import Entries, Matrix
from hlctdp.instances.reading.places import Nodes
from hlctdp.problem.arrays import Bools, Floats


def filled_flows(matrix: Matrix, values: Floats, nodes: Nodes, both_ways: bool, rule: str | None) -> Floats:
    """With `both_ways`, the two directions of a pair are merged like repeated rows."""
    gaps = np.isnan(values) & ~np.eye(len(values), dtype=bool)
    values = np.nan_to_num(values)
    if both_ways:
        twice = np.triu((values > 0) & (values.T > 0), 1)
        adds = rule in ("sum", "count")
        if not adds and (clashes := twice & (values != values.T)).any():
            cause = f"--both-ways needs each pair once, but {_first(clashes, nodes)} has another flow back"
            raise matrix.sheet.error(
                f"{cause}; --repeated sum adds them up. Distances hold both ways without the flag"
            )
        values = values + values.T - np.diag(values.diagonal()) if adds else np.maximum(values, values.T)
        gaps &= gaps.T
        matrix.note("each flow also goes the opposite way, so the total counts it twice")
    if gaps.any():
        matrix.note(f"a flow that is not given is 0 ({gaps.sum()} in all, first {_first(gaps, nodes)})")
    return values


def filled_distances(matrix: Matrix, role: str, values: Floats, nodes: Nodes) -> Floats:
    """Distances, times or costs. One direction stands for both, and the diagonal is 0."""
    what, within, is_length = spoken(role), np.nan_to_num(values.diagonal()), role in ("distance", "time")
    np.fill_diagonal(values, 0.0)
    if is_length and (one_way := (values == 0) & (values.T > 0)).any():
        if ((values > 0) & (values.T > 0)).any():
            matrix.note(f"the {what} from {_first(one_way, nodes)} is 0, although the way back is not")
        else:
            matrix.note(f"each pair has a {what} in one direction only, so a 0 counts as not given")
            values = np.where((values == 0) & (values.T != 0), np.nan, values)
    if (gaps := np.isnan(values)).any():
        values = values if matrix.is_one_way else np.where(gaps, values.T, values)
        if (lacking := np.isnan(values)).any():
            links = "; if the table lists links, such as roads, add --shortest-paths" * is_length
            advice, back = links or matrix.advice, ", nor back" * (not matrix.is_one_way)
            raise matrix.sheet.error(f"no {what} is given from {_first(lacking, nodes)}{back}{advice}")
        filling = f"a {what} that is not given is that of the opposite direction"
        matrix.note(f"{filling} ({gaps.sum()} in all, first {_first(gaps, nodes)})")
    if is_length and within.any():
        pair, is_named = _first(np.diag(within > 0), nodes), matrix.role == role or role in matrix.chosen_as
        usual = values.sum() / max(values.size - len(values), 1)
        if not is_named and np.ptp(within) and 2 * within.mean() > usual:
            cause = f"the {what} from {pair} must be 0 or small; is {matrix.title} really the {what}?"
            raise matrix.sheet.error(cause)
        note = matrix.sheet.warn if np.ptp(within) and within.max() > usual else matrix.note
        note(f"{what}s within a place count as 0 ({np.count_nonzero(within)} in all, first {pair})")
    return values


def shortest_paths(matrix: Matrix, role: str, links: Entries, places: Nodes, kept: Bools) -> Floats:
    """The lengths of the shortest paths between the `kept` places, through any of the `places`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n, through = len(kept), matrix.sheet.first_through_node
    is_link = links.values >= 0 if matrix.columns else links.values > 0
    tails, heads, lengths = links.origins[is_link], links.destinations[is_link], links.values[is_link]
    if not matrix.is_one_way:
        once = ~np.isin(heads * n + tails, tails * n + heads)
        tails, heads = np.append(tails, heads[once]), np.append(heads, tails[once])
        lengths = np.append(lengths, lengths[once])
    # A place that no path may pass is left only from a copy of it, which no link enters.
    is_zone = np.array([name.isdecimal() and int(name) < through for name in places.names])
    starts = np.arange(n) + n * is_zone
    graph = csr_array((lengths, (starts[tails], heads)), shape=(2 * n, 2 * n))
    values = np.array([dijkstra(graph, indices=start)[:n][kept] for start in starts[kept]])
    np.fill_diagonal(values, 0.0)
    if (apart := np.isinf(values)).any():
        raise matrix.sheet.error(f"no path along the links leads from {_first(apart, places.only(kept))}")
    # The same links, added up from the other end, may differ in the last digit.
    values = np.where(np.isclose(values, values.T, rtol=1e-13, atol=0), np.minimum(values, values.T), values)
    ways = "each link runs one way" if matrix.is_one_way else "a link that is given once runs both ways"
    matrix.note(f"the {role}s are the shortest paths along {is_link.sum():,} links; {ways}")
    return values


def _first(pairs: Bools, nodes: Nodes) -> str:
    return " to ".join(quoted(nodes.names[k]) for k in np.argwhere(pairs)[0])
