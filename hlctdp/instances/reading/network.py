"""From the matrices and the node table of some files to a network."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances import cab
from hlctdp.instances.doubts import doubts_on_distances, doubts_on_names, doubts_on_positions
from hlctdp.instances.network import Doubt, Network
from hlctdp.instances.reading import node_table
from hlctdp.instances.reading.cells.words import listed, name_key
from hlctdp.instances.reading.gaps import filled_distances, filled_flows, shortest_paths
from hlctdp.instances.reading.geometry import Points
from hlctdp.instances.reading.matrices.counted import AP_LAYOUT, AP_SCALE
from hlctdp.instances.reading.matrices.matrix import Matrix
from hlctdp.instances.reading.matrices.pairs import are_other_sites
from hlctdp.instances.reading.matrices.roles import seem_swapped
from hlctdp.instances.reading.node_figures import HubFacts
from hlctdp.instances.reading.node_table import NodeRows, coordinate_axes
from hlctdp.instances.reading.places import Nodes
from hlctdp.instances.reading.reader import Reader
from hlctdp.instances.reading.selection import Selection
from hlctdp.instances.reading.tables.columns import HeadedTable
from hlctdp.problem.arrays import Floats
from hlctdp.problem.instance import MAX_NODES


def read_network(
    reader: Reader, name: str, in_use: Nodes | None = None, *, cut_to: int | None = None
) -> Network:
    """The network in the reader's files. If the places `in_use` are given, no flows are read, and all are 0.

    A network with too many places keeps the `cut_to` busiest.
    """
    options, table, built_in = reader.options, node_table.find_node_table(reader), _built_in(reader)
    roles = [] if built_in else ["flow", "distance"] if in_use is None else ["distance"]
    if "flow" not in roles and (options.both_ways or options.drop_unplaced or options.nodes):
        flags = "--both-ways, --drop-unplaced and a network's own --nodes"
        raise InputError(f"{flags} apply neither to a built-in network nor to tabulate")
    cells = (cell for row in table.rows for cell in row.cells) if table and coordinate_axes(table) else ()
    matrices = reader.matrices(roles, sites := frozenset(map(name_key, cells)))
    places = Nodes(built_in.nodes, built_in.labels) if built_in else _places(reader, matrices, table, in_use)
    has_sites = bool(sites and "flow" in matrices and matrices["flow"].locate and "distance" not in matrices)
    if table and (has_sites := has_sites and are_other_sites(sites, set(map(name_key, places.names)))):
        table, places = node_table.as_sites(table, places)
    selection = Selection(places, matrices, in_use.names if in_use else None)

    rows = NodeRows.of(table, places, reader.choices.of("node_table")) if table else None
    selection.places = places = rows.nodes if rows else places
    hubs = HubFacts.of(reader, matrices.get("distance"), rows, places, selection.kept)
    if in_use is None:
        selection.kept = selection.kept | hubs.named_as_candidates
    if spare := list(compress(places.names, ~selection.kept)):
        why = "no flow and are not named as hub candidates" if in_use is None else "no demand and no hub"
        reader.notes.append(f"left out, since they have {why}: {listed(spare)}")
    points = (rows and rows.points(selection.kept)) or selection.points()
    if has_sites and points and rows:
        points = points.beside(selection.points(), rows.table.sheet.error)
    selection.leave_out_unplaced(points, rows, is_allowed=bool(options.drop_unplaced))
    count = options.nodes or (cut_to if selection.kept.sum() > MAX_NODES else None)
    selection.keep_busiest(count, hubs.candidates)
    kept = selection.require_size()
    if rows and not has_sites:
        rows.require(kept)

    nodes, points = places.only(kept), points and points.only(kept)
    values = {role: _values(reader, selection, role) for role in matrices}
    network, cost = built_in or _unscaled(reader, matrices, values, nodes, points), options.uniform_link_cost
    network = replace(
        hubs.added_to(network, places, kept),
        name=name,
        nodes=nodes.names,
        labels=nodes.labels,
        distance=network.distance * _scale(reader, matrices.get("distance")),
        time=values.get("time", _time_at_speed(reader, network.distance)),
        link_cost=values.get("link_cost", None if cost is None else cost * (1 - np.eye(len(nodes.names)))),
        coordinates=points.values if points else network.coordinates,
        geographic=points.geographic if points else network.geographic,
    )
    return replace(network, assumptions=reader.assumptions())


def _built_in(reader: Reader) -> Network | None:
    options = reader.options
    if not (name := options.built_in()):
        return None
    if options.flow or options.distance or options.distance_scale or options.shortest_paths:
        raise InputError(f"{name} comes with its own flows and distances, which cannot be replaced or scaled")
    return cab.BUILT_IN[name]()


def _places(
    reader: Reader, matrices: Mapping[str, Matrix], table: HeadedTable | None, in_use: Nodes | None
) -> Nodes:
    """The places between which there are distances, or for which they will be computed."""
    if "distance" in matrices:
        return Nodes.of(matrices["distance"], matrices)
    flow = matrices.get("flow")
    wanted = in_use or Nodes(())
    if flow:
        wanted = Nodes.named_by(flow) if flow.nodes else Nodes.of(flow, {})
    if flow and flow.locate:
        return wanted
    if table is None or coordinate_axes(table) is None:
        cause = "there are no coordinates to compute distances from (latitude and longitude, or x and y)"
        remedy = "name them with --columns" if table else "give a --node-table that has them"
        file = reader.options.node_table or reader.options.flow or reader.options.file or ""
        raise InputError(f"{cause}; {remedy}, or give the distances with --distance", file=file)
    return node_table.places_in(table, wanted, reader.choices.of("node_table"))


def _values(reader: Reader, selection: Selection, role: str) -> Floats:
    """A matrix's values between the nodes, without gaps."""
    matrix, entries, kept = selection.matrices[role], selection.entries(role), selection.kept
    if reader.options.shortest_paths and role in ("distance", "time"):
        return shortest_paths(matrix, role, entries, selection.places, kept)
    nodes = selection.places.only(kept)
    values = entries.moved(np.where(kept, kept.cumsum() - 1, -1)).square(len(nodes.names))
    if role == "flow":
        return filled_flows(matrix, values, nodes, bool(reader.options.both_ways), reader.rules.get(role))
    return filled_distances(matrix, role, values, nodes)


def _unscaled(
    reader: Reader,
    matrices: Mapping[str, Matrix],
    values: dict[str, Floats],
    nodes: Nodes,
    points: Points | None,
) -> Network:
    """The flows and the distances as they are given, and the doubts that they raise."""
    layout, notes = _layout(list(matrices.values())), reader.notes
    if points and "distance" not in values:
        if reader.options.shortest_paths:
            raise InputError("--shortest-paths needs a table of links; give it with --distance")
        values = values | {"distance": points.distances()}
        layout += ", with distances from coordinates"
        kind = "great-circle kilometres" if points.geographic else "straight lines"
        notes.append(f"no distances are given, so they are {kind} between the nodes' coordinates")
    elif "flow" in values and seem_swapped(values["flow"], values["distance"]):
        notes.append(Doubt("flow and distance are as given, though they look swapped: check which is which"))
    for role in ("distance", "time"):
        notes += doubts_on_distances(role, values[role], nodes.names) if role in values else []
    notes += doubts_on_names(nodes.names)
    notes += doubts_on_positions(points.values) if points and points.geographic else []
    flow = values.get("flow", np.zeros_like(values["distance"]))
    return Network(nodes=nodes.names, flow=flow, distance=values["distance"], layout=layout)


def _scale(reader: Reader, distance: Matrix | None) -> float:
    if reader.options.distance_scale is None and distance and distance.layout == AP_LAYOUT:
        remark = "distances are Euclidean over 1000, as is usual for AP; --distance-scale overrides this"
        distance.note(remark)
        return AP_SCALE
    return reader.options.distance_scale or 1.0


def _time_at_speed(reader: Reader, distance: Floats) -> Floats | None:
    if (speed := reader.options.speed) is None:
        return None
    reader.notes.append(f"a travel time is the distance, before any scaling, divided by the speed {speed:g}")
    return distance / speed


def _layout(matrices: list[Matrix]) -> str:
    forms = " and ".join(dict.fromkeys(matrix.layout for matrix in matrices))
    if len({matrix.sheet.file for matrix in matrices[:2]}) > 1:
        return f"pair of files ({forms})"
    if matrices and matrices[0].sheet.title:
        return f"workbook ({forms})"
    return "stacked matrices" if forms.endswith("matrix") and len(matrices) > 1 else forms
