"""What solve says about its result, and how check, convert and plot take it up."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, Instance, Result, Solution, methods
from tests.support.pacific import FLOWS, PLACES

FILES = {
    "km.csv": "km,A,B,C\nA,0,100,200\nB,100,0,150\nC,200,150,0\n",
    "hubs.csv": "node,capacity,setup_cost,transit_time\nA,1000,100,0\nB,1000,100,0\n",
    "sparse.csv": "origin,destination,flow\nA,C,100\n",
}
KM = np.array([[0, 100, 200], [100, 0, 150], [200, 150, 0]])
HUBS = [Hub(node, [HubLevel(1000, 100, 0)]) for node in "AB"]


@pytest.fixture(autouse=True)
def files(run):
    for name, text in FILES.items():
        Path(name).write_text(text)


def summary(run, flags="", **keys):
    """The lines that solve prints for an instance on three nodes, with single spaces."""
    if keys:
        base = {"nodes": "ABC", "alpha": 0.5, "gamma": 1, "cost": KM, "time": KM / 50, "hubs": HUBS}
        hlctdp.write_instance(Instance(**(base | keys)), "i.json")
    code, out, errors = run(f"solve i.json --solver highs {flags}")
    assert code == 0, errors
    return [" ".join(line.split()) for line in (errors + out).splitlines()]


def pair(ends, *figures, **keys):
    return Commodity(*ends, [DemandLevel(*figures)], **keys)


def test_the_summary_gives_money_and_service_in_readable_numbers(run):
    pairs = [pair("AB", 900, 2000.5), pair("AC", 200, 500), pair("BC", 100, 500, 1), pair("CA", 0, 9)]
    assert summary(run, "--method F3", commodities=pairs)[1:12] == [
        "Profit 1,755,250",
        "Revenue 1,800,450",
        "Routing cost 45,000",
        "Set-up cost 200",
        "Bound 1,755,250",
        "Gap 0.0000%",
        "Served 1 of 3 pairs with demand, 75.0% of the demand (900 of 1,200)",
        "Not served no route on time: 1; no room: 1",
        "Open hubs 2 of 2 candidates",
        "A: level 1, load 900 of 1,000",
        "B: level 1, load 900 of 1,000",
    ]


def test_only_pairs_with_demand_count(run):
    run("generate --flow sparse.csv --distance km.csv --beta-W 2 --beta-q 10 --beta-H 3 -o i.json")
    assert "Served 1 of 1 pairs with demand, 40.0% of the demand (40 of 100)" in summary(run, "--method F3")


@pytest.mark.parametrize(
    ("rows", "cause", "reason"),
    [
        ("A,B,10,500,2\nB,C,12,500,3", "every route misses its deadline", "no route on time"),
        ("A,B,10,500,2", "the travel times were taken from the distances", "no route on time"),
        ("A,B,1001,500,", "the demand exceeds every capacity", "no room"),
        ("A,B,10,40,", "a unit earns 40 and costs at least 50", "no route that pays"),
        ("A,B,1,120,", "no hub can earn its set-up cost", "no route that pays"),
        (
            "A,B,1001,500,\nB,C,1,500,3",
            "no route is on time for 1 and no hub is large enough for 1",
            "no room",
        ),
    ],
)
def test_an_empty_optimum_comes_with_its_cause(rows, cause, reason, run):
    Path("demand.csv").write_text(f"origin,destination,demand,revenue,max_time\n{rows}\n")
    warning = run("tabulate --hubs hubs.csv --demand demand.csv --distance km.csv --alpha 0.5 -o i.json")[2]
    printed = "\n".join(summary(run, "--method F3 -o s.csv"))
    assert cause in warning and cause in printed
    assert ("earn its set-up cost" in printed) == ("set-up" in cause)
    assert Path("s-unserved.csv").read_text().splitlines()[1].startswith(f"A,B,{reason},")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"min_hubs": 3}, "min_hubs is 3"),
        ({"pairs": [("BC", 0, 1, 2)]}, 'no route serves the required commodity "B" to "C" on time'),
        ({"pairs": [(ends, 600, 1) for ends in ("AC", "CA", "CB")]}, "meets all the requirements at once"),
    ],
)
def test_infeasible_is_an_answer_with_a_cause(keys, cause, run):
    pairs = [pair(*figures, required=True) for figures in keys.pop("pairs", [])]
    lines = summary(run, "--method F3 -o s.xlsx", commodities=pairs, **keys)
    assert lines[0] == "Status infeasible" and cause in lines[1]
    assert cause in hlctdp.solve(hlctdp.read_instance("i.json")).cause and cause not in "".join(lines[2:])
    assert run("check i.json s.xlsx")[:2] == (0, "Valid, but it holds no solution (status infeasible)\n")


def test_a_classical_problem_shows_its_cost(run):
    hubs = [Hub(node, [HubLevel(None, 0, 0)]) for node in "AB"]
    pairs = [pair("CC", 10, 0, required=True), pair("BB", 1, 0, required=True)]
    lines = summary(run, "--method F3 -o s.xlsx", commodities=pairs, hubs=hubs, min_hubs=2)
    assert {"Cost 3,000", "Lower bound 3,000", "A: level 1, load 0, no limit"} <= set(lines)
    assert run("check i.json s.xlsx")[1].startswith("Valid: cost 3,000,")


def test_link_costs_and_a_loss_are_shown(run):
    hubs = [replace(hub, required=True) for hub in HUBS]
    lines = summary(run, commodities=[pair("AB", 2, 150)], hubs=hubs, link_cost=KM / 4)
    assert {"Profit -25", "Link cost 25", "A: level 1, load 2 of 1,000, required"} <= set(lines)


def ends_with(solution, monkeypatch, meanwhile=lambda: None):
    result = Result(solution=solution, solver="highs", nodes=0, seconds=1, build_seconds=0)
    monkeypatch.setattr(methods, "solve", lambda *_, **__: (meanwhile(), result)[1])


@pytest.mark.parametrize("objective", [None, 0])
def test_a_search_that_found_nothing_says_what_to_try(objective, run, monkeypatch):
    ends_with(Solution(status="time_limit", objective=objective, bound=900), monkeypatch)
    note = next(line for line in summary(run, "--method F2") if line.startswith("Nothing found"))
    assert "--time-limit" in note and "--method decomposition" in note


def test_a_result_is_rescued_if_its_file_became_the_users_meanwhile(run, monkeypatch):
    solution = Solution(status="time_limit", objective=0, bound=900)
    ends_with(solution, monkeypatch, lambda: Path("s.csv").write_text("mine"))
    code, _, errors = run("solve i.json -o s.csv")
    (rescued,) = Path().glob("s-rescued-*.json")
    assert (code, Path("s.csv").read_text(), rescued.name in errors) == (2, "mine", True)
    assert hlctdp.read_solution(rescued) == solution


def test_check_plot_and_convert_read_a_workbook(run):
    summary(run, "--method F3 -o s.xlsx")
    assert run("check i.json s.xlsx")[1].startswith("Valid: profit 550,")
    assert run("plot i.json s.xlsx -o map.svg")[0] == run("convert i.json s.xlsx -o s.json")[0] == 0
    assert hlctdp.read_solution("s.json").objective == 550


def test_convert_refuses_a_false_solution_and_an_unknown_format(run):
    hlctdp.write_solution(Solution(status="optimal", objective=7), "s.json")
    assert "out.pdf: the name must end in" in run("convert i.json s.json -o out.pdf")[2]
    code, _, errors = run("convert i.json s.json -o out.csv")
    assert (code, "s.json: the solution does not fit" in errors, Path("out.csv").exists()) == (2, True, False)


def test_a_search_starts_from_any_file_of_a_solution(run):
    summary(run, "--method F3 -o s.xlsx")
    assert "Profit 550" in summary(run, "--method F2 --start s.xlsx --time-limit 1e-9")
    run("vary i.json --max-hubs 1 -o one.json")
    code, _, errors = run("solve one.json --start s.xlsx")
    assert code == 2 and "s.xlsx: start: the solution does not fit the instance (max_hubs" in errors


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("s.xls", "must end in"),
        ("s.shp", "must end in"),
        ("s.json.gz", "must end in"),
        ("s.GeoJSON", "needs lat"),
    ],
)
def test_a_file_that_cannot_be_written_is_refused_before_the_search(name, message, run, monkeypatch):
    monkeypatch.setattr(methods, "solve", lambda *_, **__: pytest.fail("the refusal must come first"))
    code, _, errors = run(f"solve i.json -o {name}")
    assert (code, message in errors, Path(name).exists()) == (2, True, False)


def test_a_network_across_the_pacific_goes_from_tables_to_geojson(run):
    Path("flows.csv").write_text("from,to,pax\n" + "".join(f"{a},{b},{w}\n" for (a, b), w in FLOWS.items()))
    Path("nodes.csv").write_text("code,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in PLACES.items()))
    run("generate --flow flows.csv --node-table nodes.csv --problem classical --hubs 2 -o i.json")
    summary(run, "--method F3 -o s.geojson")
    shapes = {
        feature["geometry"]["type"] for feature in json.loads(Path("s.geojson").read_text())["features"]
    }
    assert shapes == {"Point", "LineString", "MultiLineString"} and run("check i.json s.geojson")[0] == 0
