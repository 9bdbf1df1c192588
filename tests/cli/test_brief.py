import json
import os
import signal
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import hlctdp
from hlctdp import methods
from hlctdp.briefing import solver


def read(name="b.json"):
    return json.loads(Path(name).read_text())


def test_one_run_writes_each_kind_of_file(run):
    code, printed, progress = run("brief i.json --today 2:1 --money-unit € -o b.html -o b.xlsx -o b.json")
    found = read()
    assert code == 0 and "Outages" in progress and "a profit of €550" in printed
    assert found["best"]["hubs"] == [{"node": "2", "level": 2}, {"node": "3", "level": 1}]
    assert all(sentence in Path("b.html").read_text() for sentence in printed.splitlines()[:3])
    assert pd.read_excel("b.xlsx", "outages", engine="openpyxl")["profit"].tolist() == [
        row["profit"] for row in found["outages"]
    ]
    assert found["alternatives"][-1]["profit"] < found["alternatives"][0]["profit"] < 550
    assert run("brief i.json -q -o b.html -o b.xlsx -o b.json")[::2] == (0, "") and read()["today"] is None


def test_an_outage_costs_more_than_closing_the_hub():
    instance = hlctdp.generate("cab25", n=8)
    worst = hlctdp.brief(instance, alternatives=0).outages.iloc[0]
    closed = hlctdp.solve(hlctdp.vary(instance, close=worst["failed"])).solution
    assert worst["profit"] < closed.objective and worst["stranded_demand"] > 0


def test_today_may_be_a_solution(run):
    run("vary i.json --open 2:2 --max-hubs 1 -o one.json")
    run("solve one.json -o today.xlsx")
    assert run("brief i.json --today today.xlsx -o b.json")[0] == 0
    assert read()["today"]["hubs"] == [{"node": "2", "level": 2}]
    assert "would overwrite today.xlsx" in run("brief i.json --today today.xlsx -o today.xlsx")[2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--today chicgo", 'cab.json: --today: unknown node "chicgo"; did you mean "Chicago"'),
        ("--today Chicago:9", "has no level 9"),
        ("--today gone.json", "gone.json: cannot read the file"),
        ("--today gone.json --today Chicago", "either hubs or one solution file"),
        ("-o b.pdf", "must end in .html, .xlsx or .json"),
        ("-o cab.json", "would overwrite cab.json"),
        ("-o mine.xlsx", "add --force"),
        ("--alternatives -1", "alternatives: must be from 0"),
        ("--time-limit 0", "must be more than 0"),
    ],
)
def test_bad_input_is_refused_before_any_solve(run, monkeypatch, flags, message):
    run("generate --network cab25 --nodes 8 -o cab.json")
    pd.DataFrame({"a": [1]}).to_excel("mine.xlsx")
    monkeypatch.delattr(methods, "solve")
    code, _, error = run(f"brief cab.json {flags}")
    assert code == 2 and message in error


def test_without_revenues_it_speaks_of_cost_and_says_what_an_outage_strands():
    instance = hlctdp.generate("cab25", n=6, problem="classical", hubs=2)
    total = instance.commodity_table.demand.sum()
    hubs = [replace(hub, levels=[hlctdp.HubLevel(0.9 * total, 0, 0)]) for hub in instance.hubs]
    brief = hlctdp.brief(replace(instance, hubs=hubs), demand_unit="seats")
    page = brief._repr_html_()
    assert "a cost of" in repr(brief) and "profit" not in page.lower() and "could not carry 10." in page
    assert brief.best["cost"][0] == -brief.solution.objective
    assert set(brief.outages["status"]) == {"infeasible"} and brief.outages["cause"].all()
    assert (brief.outages["stranded_demand"] >= 0.1 * total).all()
    assert brief.hub_counts["status"].tolist() == ["infeasible", *["optimal"] * 4]


def test_an_infeasible_instance_shows_which_number_of_hubs_would_do(run):
    run("vary i.json --serve-all --max-hubs 1 --capacity-scale 0.6 -o few.json")
    code, printed, _ = run("brief few.json -o b.json -o b.html")
    assert code == 0 and "No network meets all requirements" in printed and read()["best"]["cause"]
    assert [row["count"] for row in read()["hub_counts"]][:2] == [1, 2]


def test_ctrl_c_writes_what_is_finished(run, monkeypatch, request):
    begin = solver.Solver.begin
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def interrupting(self, part, share):
        if part == "Numbers of hubs":
            os.kill(os.getpid(), signal.SIGINT)
            assert self.stop.wait(30)
        begin(self, part, share)

    monkeypatch.setattr(solver.Solver, "begin", interrupting)
    assert run("brief i.json -o b.json -o b.html")[0] == 130
    assert {row["status"] for row in read()["outages"]} == {"optimal"}
    assert {row["status"] for row in read()["hub_counts"]} == {"optimal", "interrupted"}
    assert "before it found all alternatives" in Path("b.html").read_text()


@pytest.mark.parametrize("stopped", [0, 1, 5, 9, 14])
def test_a_search_that_is_cut_short_leaves_valid_bounds(monkeypatch, stopped):
    """One search gives a poor network and a loose bound. No row may then claim more than is true."""
    instance, solve, calls = hlctdp.generate("cab25", n=7, beta_G=0.2), methods.solve, []
    true = hlctdp.brief(instance, threads=1, alternatives=3)

    def cut_short(question, controls):
        calls.append(result := solve(question, controls=controls))
        if len(calls) != stopped + 1 or result.solution.status == "infeasible":
            return result
        poor = solve(hlctdp.vary(question, revenue_scale=0.5)).solution
        poor = replace(methods.start.checked(question, poor), status="time_limit")
        return replace(result, solution=replace(poor, bound=1.2 * abs(result.solution.bound)))

    monkeypatch.setattr(methods, "solve", cut_short)
    brief = hlctdp.brief(instance, threads=1, alternatives=3)
    for part in ("best", "alternatives", *["hub_counts"] * bool(stopped)):
        for found, right in zip(
            getattr(brief, part).itertuples(), getattr(true, part).itertuples(), strict=True
        ):
            assert found.profit <= right.profit * (1 + 1e-5) and found.bound >= right.profit
            assert found.status != "optimal" or found.profit == pytest.approx(right.profit, rel=2e-5)
    assert "could be up to" in brief._repr_html_()
