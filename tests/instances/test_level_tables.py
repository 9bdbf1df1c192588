import re
from pathlib import Path

import pandas as pd
import pytest

import hlctdp
from hlctdp.errors import InputError
from hlctdp.instances.level_tables import LevelTables, tabulate
from hlctdp.problem.extensions import EXTENSIONS, extensions_used
from hlctdp.problem.files import read_instance
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel
from tests.instances.samples import DISTANCE, FLOW, NAMES, labelled, lines, long, save

TABLES = {
    "hubs": [
        ["Hub", "Level", "Capacity", "Set-up cost", "Transit time"],
        ["Bern", 2, 20, 8, 2.5],
        ["Oslo", 1, 9, 4, 1],
        ["BERN", 1, 10, 5, 1],
    ],
    "demand": [
        ["From", "To", "Demand", "Revenue", "Max time"],
        ["Oslo", "Bern", 4, 3000, ""],
        ["Oslo", "Bern", 2, 5000, 2500],
    ],
    "distance": labelled(DISTANCE),
}


def from_csv(tmp_path, change=str):
    files = {key: save(tmp_path / key, change(lines(rows))) for key, rows in TABLES.items()}
    return tabulate(LevelTables(alpha=0.6, **files))


@pytest.mark.parametrize("form", ["csv", "workbook"])
def test_tables_become_an_instance(tmp_path, form):
    if form == "csv":
        instance, _ = from_csv(tmp_path)
    else:
        instance, _ = tabulate(LevelTables(alpha=0.6, file=save(tmp_path / "all.xlsx", TABLES)))
    assert instance.hubs == (
        Hub("Bern", (HubLevel(10, 5, 1), HubLevel(20, 8, 2.5))),
        Hub("Oslo", (HubLevel(9, 4, 1),)),
    )
    assert instance.commodities == (
        Commodity("Oslo", "Bern", (DemandLevel(4, 3000), DemandLevel(2, 5000, 2500))),
    )
    assert (instance.gamma, instance.time.tolist()) == (0.6, DISTANCE.tolist())


def test_frames_give_the_instance_that_their_files_give(tmp_path):
    expected = hlctdp.vary(from_csv(tmp_path)[0], open="Oslo", demand_scale=2)
    frames = {key: pd.read_csv(tmp_path / key) for key in TABLES}
    for tables in (frames, frames | {"hubs": tmp_path / "hubs"}):
        instance = hlctdp.tabulate(**tables, alpha=0.6, open="Oslo", demand_scale=2)
        assert (instance.hubs, instance.commodities) == (expected.hubs, expected.commodities)
        assert instance.cost.tolist() == DISTANCE.tolist()


def test_shipments_without_a_quantity_are_counted():
    trips = pd.DataFrame({"from": ["Oslo", "Bern", "Oslo"], "to": ["Bern", "Oslo", "Bern"]})
    tables = {"hubs": pd.DataFrame({"node": ["Bern"]}), "distance": pd.DataFrame(DISTANCE, NAMES, NAMES)}
    instance = hlctdp.tabulate(demand=trips, **tables, repeated="count", alpha=0.6)
    assert [(c.origin, c.levels[0].demand) for c in instance.commodities] == [("Oslo", 2), ("Bern", 1)]


def test_a_likely_fault_is_a_warning_in_python(tmp_path):
    from_csv(tmp_path)
    distance = pd.DataFrame(DISTANCE, NAMES, NAMES).replace(500, 999999)
    with pytest.warns(UserWarning, match="no road"):
        hlctdp.tabulate(hubs=tmp_path / "hubs", demand=tmp_path / "demand", distance=distance, alpha=0.6)


def command(run, flags="", **tables):
    for key, rows in (TABLES | tables).items():
        save(Path(key), lines(rows))
    files = " ".join(f"--{key.replace('_', '-')} {key}" for key, rows in (TABLES | tables).items() if rows)
    return run(f"tabulate {files} --alpha 0.6 {flags} -o x.json")


def test_hopeless_tables_get_a_warning(run):
    assert "Warning" not in command(run)[2]
    poor = [TABLES["demand"][0], ["Oslo", "Bern", 4, 3, ""]]
    assert "Warning: the optimum opens no hub" in command(run, demand=poor)[2]
    assert "Warning: the instance is infeasible" in command(run, "--min-hubs 3")[2]


def test_every_further_key_has_a_column_or_a_flag(run):
    hubs = [
        ["node", "capacity", "setup_cost", "transit_time", "required"],
        ["Bern", 9, 4, 1, "yes"],
        ["", "unlimited", 5, 1, ""],
    ]
    demand = [
        ["from", "to", "demand", "revenue", "Cost factor", "required", "together"],
        ["Oslo", "Bern", 4, 3000, 1.5, "", "x"],
        ["Oslo", "Bern", 2, 5000, "", "", ""],
        ["Bern", "Bern", 1, 0, "", "TRUE", "no"],
    ]
    flags = "--collection 3 --distribution 2 --min-hubs 1 --max-hubs 2 --link-cost 8"
    flags += " --allocation single --load collected --direct 2 --direct-cost 1 --handling-cost 1"
    flags += " --draw-futures 2 --tail 0.5"
    assert command(run, flags, hubs=hubs, demand=demand)[0] == 0
    instance = read_instance("x.json")
    assert extensions_used(instance) == EXTENSIONS
    assert (instance.collection, instance.distribution, instance.min_hubs, instance.max_hubs) == (3, 2, 1, 2)
    assert instance.hubs == (Hub("Bern", (HubLevel(9, 4, 1), HubLevel(None, 5, 1)), True, 1),)
    assert instance.commodities == (
        Commodity("Oslo", "Bern", (DemandLevel(4, 3000, None, 1.5), DemandLevel(2, 5000)), together=True),
        Commodity("Bern", "Bern", (DemandLevel(1, 0),), required=True),
    )
    command(run, "--serve-all --together")
    assert [(c.required, c.together) for c in read_instance("x.json").commodities] == [(True, True)]


def test_raw_tables_go_through_with_the_flags_that_the_refusals_show(run):
    """As in LINERLIB: headers of its own, deadlines in days, and far more ports, some pairs twice."""
    demand = [["Origin", "Destination", "Boxes", "Rate_1", "TransitTime"], ["Oslo", "Bern", 4, 3000, 9]]
    distance = [
        ["fromCODE", "ToCODE", "Distance", "Draft"],
        *long(DISTANCE, FLOW, names=NAMES),
        ["Oslo", "Bern", 2e3, 1],
    ]
    flags = ""
    roles = ("demand=Boxes", "revenue=Rate_1", "max_time=TransitTime")
    for expected in (f"--columns {','.join(roles)}", "--repeated distance=min"):
        code, _, errors = command(run, flags, demand=demand, distance=distance)
        assert code == 2
        flags += " " + re.search(expected, errors)[0]
    assert command(run, f"{flags} --speed 200 --distance-scale 0.5", demand=demand, distance=distance)[0] == 0
    instance = read_instance("x.json")
    assert instance.commodities == (Commodity("Oslo", "Bern", (DemandLevel(4, 3000, 9),)),)
    assert (instance.nodes, instance.cost[1, 0], instance.time[1, 0]) == (
        ("Bern", "Oslo"),
        DISTANCE[4, 3] / 2,
        DISTANCE[4, 3] / 200,
    )


def test_only_the_columns_that_a_planner_has_are_needed(run):
    hubs = [["site", "fixed cost", "built"], ["Bern", 8, 1990]]
    demand = [["from", "to", "volume", "price", "year"], ["Oslo", "Bern", 4, 3000, 2024]]
    code, _, notes = command(run, hubs=hubs, demand=demand)
    instance = read_instance("x.json")
    assert code == 0 and "no hub has a limit" in notes and "no level has a time limit" in notes
    assert instance.hubs == (Hub("Bern", (HubLevel(None, 8, 0),)),)
    assert instance.commodities == (Commodity("Oslo", "Bern", (DemandLevel(4, 3000),)),)


def test_without_prices_all_demand_is_served_at_the_least_cost(run):
    demand = [["from", "to", "volume"], ["Oslo", "Bern", 4], ["Bern", "Oslo", 0]]
    assert command(run, hubs=[["hub"], ["Bern"], ["Oslo"]], demand=demand)[0] == 0
    instance = read_instance("x.json")
    assert instance.hubs == tuple(Hub(node, (HubLevel(None, 0, 0),)) for node in ("Bern", "Oslo"))
    assert [(c.levels, c.required) for c in instance.commodities] == [
        ((DemandLevel(4, 0),), True),
        ((DemandLevel(0, 0),), False),
    ]


def test_coordinates_stand_in_for_distances(run):
    nodes = [["port", "x", "y"], ["Rome", "?", ""], ["Bern", 0, 0], ["Oslo", 300, 400]]
    assert command(run, distance=[], node_table=nodes)[0] == 0
    assert read_instance("x.json").cost.tolist() == [[0, 500], [500, 0]]


def test_shipments_add_up_within_their_level(run):
    demand = [
        ["from", "to", "level", "demand", "price", "week"],
        *(["Oslo", "Bern", 2 - k % 2, k, 3000 + k % 2, k] for k in range(1, 5)),
    ]
    assert command(run, "--repeated sum --columns max_time=none", demand=demand)[0] == 0
    assert read_instance("x.json").commodities[0].levels == (DemandLevel(4, 3001), DemandLevel(6, 3000))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Bern,2,20", "Bern,2,7", 'hubs: line 4: the levels of hub "Bern" are out of order'),
        ("Bern,2,20", "Bern,1,20", 'levels of "Bern" are "1", "1"'),
        ("Oslo,1,9", "Rome,1,9", 'hubs: line 3, column 1: unknown node "Rome"'),
        ("Capacity", "Size", 'hubs: line 1: no column is headed "capacity"'),
        ("Max time", "Latest", 'demand: line 1: .*"Latest".*max_time'),
        ("Capacity", "Capcity", "hubs: line 1: .*capacity=Capcity.*capacity=none"),
        ("Set-up cost", "Miete", 'hubs: line 1: .*"Miete".*setup_cost=HEADER.*setup_cost=none'),
        ("Max time", "Dedline", 'demand: line 1: .*"Dedline".*max_time'),
        ("4,3000", "4,", "demand: line 2, column 4: the cell is empty"),
        ("4,3000", "-4,3000", "demand: line 2, column 3: -4 is negative"),
    ],
)
def test_bad_tables_are_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        from_csv(tmp_path, lambda text: text.replace(old, new))
