"""Direct routes and handling costs, from the flags to the files."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance, Route

APART = 1 - np.eye(3)
LINE = Instance(
    nodes=("A", "B", "C"), alpha=0.5, gamma=1, cost=APART, time=APART, direct=4, direct_cost=3 * APART,
    coordinates=((0, 0), (1, 1), (2, 0)), geographic=True,
    hubs=[Hub("B", [HubLevel(10, 2, 0)], handling_cost=0.5)],
    commodities=[
        Commodity("A", "C", [DemandLevel(10, 6, cost_factor=2)]),
        Commodity("C", "A", [DemandLevel(4, 9, max_time=1)]),
        Commodity("B", "A", [DemandLevel(1, 5)]),
    ],
)  # fmt: skip
"""A to C earns 10 through B, and fills it. C to A is on time only if it goes direct, and earns 17."""


@pytest.fixture(scope="module")
def best():
    return hlctdp.solve(LINE).solution


def test_the_tables_show_what_goes_direct_and_what_handling_costs(best):
    assert best.objective == 10 + 17 - 2
    tables = hlctdp.tables(LINE, best)
    assert tables["routes"][["origin", "direct", "direct_cost"]].to_numpy().tolist() == [
        ["A", "no", 0],
        ["C", "yes", 3],
    ]
    assert tables["hubs"][["handling_cost", "handling_paid"]].to_numpy().tolist() == [[0.5, 10]]
    (summary,) = tables["summary"].to_dict("records")
    assert (summary["direct_demand"], summary["direct_cost"], summary["handling_cost"]) == (4, 3, 10)
    assert summary["revenue"] - summary["total_cost"] == best.objective
    assert tables["unserved"]["reason"].tolist() == ["no room"]


@pytest.mark.parametrize("ending", ["json", "xlsx", "csv", "geojson"])
def test_a_direct_route_survives_each_kind_of_file(best, ending, tmp_path):
    hlctdp.write_solution(best, path := tmp_path / f"s.{ending}", instance=LINE)
    assert hlctdp.read_solution(path) == best
    if ending == "json":
        assert json.loads(path.read_text())["format"] == 2
    if ending == "geojson":
        features = [feature["properties"] for feature in json.loads(path.read_text())["features"]]
        assert [(f["from"], f["load"]) for f in features if f.get("leg") == "direct"] == [("C", 4)]
        assert [f["handling_paid"] for f in features if f["kind"] == "hub"] == [10]


def test_the_summary_and_the_map_show_them(run):
    hlctdp.write_instance(LINE, "i.json")
    code, printed, _ = run("solve i.json -q -o s.json")
    assert code == 0 and "1 pair, 28.6% of the served demand" in printed and "handling 10" in printed
    axes = hlctdp.plot(LINE, hlctdp.read_solution("s.json"), "map.svg")
    assert "direct" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert any("Handling costs: B 10." in text.get_text() for text in axes.texts)


@pytest.mark.parametrize("method", ["decomposition", "F1", "F2", "F3"])
def test_a_start_may_have_direct_routes(best, method):
    assert hlctdp.solve(LINE, method=method, start=best).solution.objective == best.objective


def test_the_checker_refuses_a_direct_route_that_is_late_or_not_allowed(best):
    direct = replace(best, routes=(Route("C", "A", 1, ()),), hubs=(), objective=17)
    assert hlctdp.check(LINE, direct).ok
    for changes, kind in (
        ({"time": 2 * APART}, "deadline"),
        ({"direct": None, "direct_cost": None}, "route_shape"),
    ):
        assert hlctdp.check(replace(LINE, **changes), direct).violations[0].kind == kind


def test_a_table_of_direct_costs_is_matched_to_the_nodes(run):
    hlctdp.write_instance(LINE, "i.json")
    Path("d.csv").write_text(",C,B,A,X\nC,0,1,2,9\nB,3,0,4,9\nA,5,6,0,9\nX,9,9,9,0\n")
    assert run("vary i.json --direct-cost d.csv --handling-cost 2 -o j.json")[0] == 0
    changed = hlctdp.read_instance("j.json")
    assert changed.direct_cost.tolist() == [[0, 6, 5], [4, 0, 3], [2, 1, 0]]
    assert changed.hubs[0].handling_cost == 2
    from_frame = hlctdp.vary(LINE, direct_cost=pd.read_csv("d.csv", index_col=0))
    assert (from_frame.direct_cost == changed.direct_cost).all()
    assert run("vary i.json --direct-cost d.csv -o d.csv")[0] == 2


def test_a_table_without_labels_follows_the_network_before_its_cut(run):
    np.savetxt("d.txt", costs := np.arange(625).reshape(25, 25) * (1 - np.eye(25)))
    assert run("generate --network cab25 --nodes 6 --direct 1.5 --direct-cost d.txt -o j.json")[0] == 0
    made = hlctdp.read_instance("j.json")
    kept = np.array(made.nodes, int) - 1
    assert (made.direct_cost == costs[np.ix_(kept, kept)]).all()


def test_tabulate_reads_each_hubs_handling_cost():
    hubs = pd.DataFrame({"node": list("AAB"), "capacity": [5, 9, 5], "Handling cost": [2, None, 0.5]})
    demand = pd.DataFrame({"origin": ["A"], "destination": ["B"], "demand": [1]})
    tables = {"demand": demand, "distance": pd.DataFrame(APART, list("ABC"), list("ABC")), "alpha": 0.5}
    assert [hub.handling_cost for hub in hlctdp.tabulate(hubs=hubs, **tables).hubs] == [2, 0.5]
    with pytest.raises(hlctdp.InputError, match="handling_cost holds for all levels"):
        hlctdp.tabulate(hubs=hubs.fillna(3), **tables)
    with pytest.raises(hlctdp.InputError, match="row 3 below the header, column 3: the cell is empty"):
        hlctdp.tabulate(hubs=hubs.replace(0.5, None), **tables)


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ("--direct -1", "", "--direct: input should be greater than or equal to 0"),
        ("--handling-cost -1", "", "--handling-cost: input should be greater than or equal to 0"),
        ("--direct 1 --direct-cost=-1", "", "--direct-cost: an amount must be from 0"),
        ("--direct-cost 5", "", 'i.json: direct_cost: it means nothing without "direct"'),
        ("--direct 1 --direct-cost d.csv", "0,1,1,1\n1,0,-1,1\n1,1,0,1\n1,1,1,0", "d.csv: line 2"),
        (
            "--direct 1 --direct-cost d.csv",
            "from,to,cost\n1,2,5\n3,4,5",
            'd.csv: no direct cost is given from "1" to "3"',
        ),
    ],
)
def test_bad_flags_are_refused_with_their_place(run, flags, table, message):
    Path("d.csv").write_text(table)
    code, _, errors = run(f"vary i.json {flags} -o j.json")
    assert code == 2 and message in errors


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"direct": 4.0', '"direct": -4.0', "direct: -4 is negative"),
        ('"direct": 4.0,', "", 'direct_cost: it means nothing without "direct"'),
        ("[3.0, 0.0, 3.0]", "[3.0, 0.0, null]", r"direct_cost\[1\]\[2\]: expected a number"),
        ('"handling_cost": 0.5', '"handling_cost": -0.5', r"hubs\[0\].handling_cost: -0.5 is negative"),
    ],
)
def test_bad_files_are_refused_with_their_place(old, new, message, tmp_path):
    hlctdp.write_instance(LINE, path := tmp_path / "i.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(hlctdp.InputError, match=f"i.json: {message}"):
        hlctdp.read_instance(path)
