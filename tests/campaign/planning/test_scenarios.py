"""Scenarios, the classical problems and the further keys of the problem, as axes of a campaign."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from hlctdp import read_instance, vary, write_instance
from hlctdp.campaign.planning.identity import instance_id
from hlctdp.campaign.planning.lookup import load_instance
from hlctdp.campaign.planning.planner import make_plan
from hlctdp.campaign.store.collect import collect
from hlctdp.campaign.store.folders import STORE, instance_path
from hlctdp.campaign.store.plan import Plan
from hlctdp.campaign.store.rows import run_rows
from hlctdp.campaign.store.schema import read_table
from hlctdp.errors import InputError
from hlctdp.formulations import FORMULATIONS
from hlctdp.report.audit.campaign import audit
from hlctdp.report.study import load_study
from hlctdp.report.tables import TABLES
from tests.campaign.project import CASES, ids, plan_of, solve, started, write

pytestmark = pytest.mark.usefixtures("project")

FILE = f"instances: {json.dumps(str(CASES / 'example1.json'))}\nmethod: F3\n"


def scenarios(plan):
    return [one.scenario for one in plan.instances.values()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("open: 2", [{"open": ["2"]}]),
        ("open: [2, 3:1]", [{"open": ["2", "3:1"]}]),
        ("open: [[2, 3], [2]]", [{"open": ["2", "3"]}, {"open": ["2"]}]),
        ("close: [[], [2]]", [{}, {"close": ["2"]}]),
        ("close: [null, [2]]", [{}, {"close": ["2"]}]),
        ("hubs: [null, 1]", [{}, {"hubs": 1}]),
        ("serve_all: [no, yes]", [{}, {"serve_all": True}]),
        ("demand_scale: [1, 1.50]", [{}, {"demand_scale": 1.5}]),
        ("allocation: [multiple, single]\nload: passing", [{}, {"allocation": "single"}]),
        (
            "link_cost: [0, 5]\nload: collected",
            [{"load": "collected"}, {"load": "collected", "link_cost": 5}],
        ),
        ("hubs: [1, 2]\nexclude: [{hubs: 1}]", [{"hubs": 2}]),
    ],
)
def test_how_scenarios_are_written(text, expected):
    assert scenarios(plan_of(FILE + text)) == expected


@pytest.mark.parametrize("source", [FILE, "n: 6\nmethod: F3\n"])
def test_a_scenario_is_stored_as_vary_makes_it_and_names_its_base(source):
    plan = started(source + "max_hubs: [null, 1]\nsetup_scale: [1, 2]")
    assert Plan.load("x") == plan
    assert plan.axes[-2:] == ["max_hubs", "setup_scale"]
    base, *_, row = run_rows(plan)
    assert ids(plan)[0] == ids(plan_of(source, "plain"))[0]
    assert (row["base_instance_id"], row["base_instance"]) == (base["instance_id"], base["instance"])
    assert (row["instance"], row["max_hubs"]) == (base["instance"] + "-max_hubs1-setup_scale2", 1)
    expected = vary(read_instance(instance_path(base["instance_id"])), max_hubs=1, setup_scale=2)
    assert instance_id(load_instance(plan.directory, row)) == instance_id(expected)


def test_the_allocation_and_the_load_are_columns():
    rows = run_rows(started(FILE + "blocks: [{allocation: single}, {load: collected}]"))
    assert [(row["instance"], row["allocation"], row["load"]) for row in rows] == [
        ("example1-allocation_single", "single", "passing"),
        ("example1-load_collected", "multiple", "collected"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open: Atlantis", 'example1, open: unknown node "Atlantis"'),
        ("min_hubs: 3\nmax_hubs: [4, 2]", "min_hubs is 3, which is above max_hubs, 2"),
        ("allocation: one", "line 3, allocation.*'multiple' or 'single'"),
        ("hubs: -1", "line 3, hubs"),
        ("capacity_scale: 0", "line 3, capacity_scale"),
    ],
)
def test_a_contradiction_is_bad_input(text, message):
    with pytest.raises(InputError, match=message):
        plan_of(FILE + text)


def test_a_method_that_does_not_take_a_key_is_refused_at_planning(monkeypatch):
    monkeypatch.setitem(FORMULATIONS, "F3", replace(FORMULATIONS["F3"], takes=frozenset()))
    write_instance(replace(read_instance(CASES / "example1.json"), link_cost=1 - np.eye(4)), "links.json")
    with pytest.raises(InputError, match=r"links: the instance uses link_cost, which the method F3"):
        plan_of("instances: links.json\nmethod: [F3, decomposition]")


def test_a_classical_instance_ignores_the_seed_and_needs_no_store():
    plan = started("network: cab25\nproblem: classical\nn: 5\nseed: [1, 2]\nhubs: 2\nmethod: F3")
    (row,) = run_rows(plan)
    assert (row["problem"], row["seed"], row["min_hubs"], row["L"]) == ("classical", None, 2, 1)
    shutil.rmtree(STORE)
    instance = load_instance(plan.directory, row)
    assert row["most_demand"] == sum(commodity.levels[0].demand for commodity in instance.commodities)


def test_absent_files_are_skipped_only_where_the_campaign_says_so():
    plan, notes = make_plan("p-hub")
    assert (len(plan.runs), {one.network for one in plan.instances.values()}) == (15, {"cab25"})
    assert "provide data/ap25.txt, data/ap50.txt" in notes[0]
    with pytest.raises(InputError, match=r"a\.json: cannot read"):
        plan_of("instances: a.json")
    with pytest.raises(InputError, match=r"no run is left, because these files are absent: a\.json"):
        plan_of("instances: a.json\nskip_missing: true")


def test_the_settings_of_the_readers_reach_a_network():
    Path("loads.csv").write_text("A,B,TONS,EUR\nx,y,1,70\nx,y,2,80\ny,x,4,90\n")
    Path("km.csv").write_text(",x,y\nx,0,10\ny,10,0\n")
    write("""
        method: F3
        problem: classical
        network:
          flow: loads.csv
          distance: km.csv
          columns: {origin: A, destination: B, flow: TONS}
          repeated: sum
    """)
    assert run_rows(make_plan("x")[0])[0]["most_demand"] == 7


def test_an_infeasible_instance_and_a_loss_are_stored():
    plan = started(FILE + "blocks: [{serve_all: true, capacity_scale: 0.001}, {hubs: 1, revenue_scale: 0}]")
    assert [solve(run_id) for run_id in ids(plan)] == [None, None]
    collect(plan)
    impossible, loss = read_table(plan.directory, "runs").to_pylist()
    assert [impossible[key] for key in ("status", "objective", "bound")] == ["infeasible", None, None]
    assert "no hub holds more than 0.2" in impossible["reason"]
    (hub,) = read_table(plan.directory, "hubs").to_pylist()
    assert (loss["status"], loss["objective"], hub["load"]) == ("optimal", -hub["setup_cost"], 0)


def test_a_network_takes_the_flags_for_raw_tables():
    names = [f"P{k}" for k in range(1010)]
    pairs = "".join(f"{a},{b}\n" for a, b in pairwise(names))
    Path("trips.csv").write_text(f"from,to\n{pairs}P5,Unknown\n" + "P5,P6\nP7,P8\n" * 3)
    Path("roads.csv").write_text("from,to,km\n" + pairs.replace("\n", ",10\n"))
    keys = "repeated: count, shortest_paths: yes, both_ways: yes, drop_unplaced: yes"
    plan = started(f"network: {{flow: trips.csv, distance: roads.csv, {keys}}}\nn: [4, 5]\nmethod: F3")
    small, large = (read_instance(instance_path(key)) for key in plan.instances)
    assert (small.nodes, len(large.nodes)) == (("P5", "P6", "P7", "P8"), 5)
    assert small.cost[0].tolist() == [0, 10, 20, 30]
    assert sum(bool(commodity.levels[0].demand) for commodity in small.commodities) == 6


def test_direct_routes_and_handling_are_axes_that_reach_the_tables_and_pass_the_audit():
    Path("d.csv").write_text(
        "from,to,cost\n" + "".join(f"{i},{j},{i + j}\n" for i in range(1, 5) for j in range(1, i))
    )
    plan = started(FILE + "direct: 0.02\ndirect_cost: [0, d.csv]\nhandling_cost: 0.001\nopen: 3\n")
    assert [solve(run_id) for run_id in ids(plan)] == [None, None]
    collect(plan)
    study = audit(load_study(plan.directory))
    assert study.runs[["direct", "direct_cost"]].to_numpy().tolist() == [[0.02, 0], [0.02, 3]]
    assert study.runs["handling_cost"].tolist() == pytest.approx([0, 0.1])
    assert study.best["direct_pct"].tolist() == [100, 50]


def test_futures_are_axes_that_reach_an_own_method_the_tables_and_the_report():
    text = (
        Path("config/campaigns/futures.yaml")
        .read_text()
        .replace("n: 30", "n: 6\nbeta_G: 300\ntail: [1, 0.5]")
    )
    plan = started(text + "blocks: [{alpha: 0.5, L: 2, R: 1}]\n")
    assert [solve(run_id) for run_id in ids(plan)] == [None] * 4
    collect(plan)
    study = audit(load_study(plan.directory))
    assert study.runs["status"].tolist() == ["optimal", "feasible"] * 2
    futures = read_table(plan.directory, "futures").to_pandas()
    for run in study.runs.to_dict("records"):
        own, hubs = futures[futures["run_id"] == run["run_id"]], study.hubs[run["run_id"]]
        assert own["weight"] @ own["earnings"] - hubs["setup_cost"].sum() == pytest.approx(run["objective"])
        assert np.max(own["loads"].tolist(), axis=0).tolist() == hubs["load"].tolist()
    assert [cell.text for cell in TABLES["futures"][1](study).columns[1].cells] == ["10", "10"]
