"""Futures, from the ways to get them to the results for each."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hlctdp
from hlctdp import Future

TABLE = 'Name;Probability;Demand scale;Failed\nusual;0,6;;\nslump;30%;0,5;\nstrike;10 %;;"2, 1"\n'


@pytest.fixture
def uncertain(run):
    Path("f.csv").write_text(TABLE)
    assert run("vary i.json --futures f.csv -o u.json")[0] == 0
    return hlctdp.read_instance("u.json")


def test_a_table_of_futures_is_read_as_people_write_it_and_only_differences_are_stored(uncertain):
    assert json.loads(Path("u.json").read_text())["futures"] == [
        {"name": "usual", "probability": 0.6},
        {"name": "slump", "probability": 0.3, "demand_scale": 0.5},
        {"name": "strike", "probability": 0.1, "failed": ["2", "1"]},
    ]


def test_each_future_has_its_results(uncertain, run):
    """Hub 2 is large and hub 3 small, as without futures. In the strike, hub 3 carries only 2 to 4."""
    code, printed, _ = run("solve u.json -q -o s.xlsx")
    assert code == 0 and "strike (10.0%): earns 300, serves 50.0%, fullest hub 100%" in printed
    tables = hlctdp.tables(uncertain, solution := hlctdp.read_solution("s.xlsx"))
    assert solution.objective == pytest.approx(0.6 * 750 + 0.3 * 375 + 0.1 * 300 - 200)
    assert tables["futures"]["earnings"].tolist() == [750, 375, 300]
    assert tables["loads"].query("future == 'strike'")["load"].tolist() == [0, 100]
    assert tables["unserved"][["origin", "future"]].to_numpy().tolist() == [["1", "strike"]]


@pytest.mark.parametrize("ending", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("bare", [False, True])
def test_a_routes_future_survives_each_kind_of_file(uncertain, ending, bare):
    solution = hlctdp.solve(uncertain).solution
    hlctdp.write_solution(solution, f"s.{ending}", instance=None if bare else uncertain)
    assert hlctdp.read_solution(f"s.{ending}") == solution


def test_a_map_shows_one_future_or_the_mean(uncertain, run):
    run("solve u.json -q -o s.json")
    solution = hlctdp.read_solution("s.json")
    notes = [
        hlctdp.plot(uncertain, solution, "m.svg", future=name).texts[-1].get_text()
        for name in (None, "strike")
    ]
    assert "means over 3 futures" in notes[0] and "Failed: 2, 1" in notes[1]
    assert 'no future "war"' in run("plot u.json s.json --future war -o m.svg")[2]


def test_with_a_hundred_futures_the_summary_fits_a_screen(run):
    run("vary i.json --draw-futures 100 --tail 0.5 -o u.json")
    code, printed, _ = run("solve u.json -q")
    assert code == 0 and len(printed.splitlines()) <= 24 and "94 more" in printed


def test_the_checker_names_the_future_of_a_fault(uncertain):
    solution = hlctdp.solve(uncertain).solution
    for future, kind, words in (
        ("strike", "closed_hub", 'has failed, in future "strike"'),
        (None, "future", "names no"),
        ("war", "future", "unknown"),
    ):
        extra = hlctdp.Route("1", "2", 1, ("2",), future)
        (violation,) = hlctdp.check(
            uncertain, hlctdp.Solution(**vars(solution) | {"routes": (*solution.routes, extra)})
        ).violations
        assert violation.kind == kind and words in violation.message


def test_draws_have_a_mean_of_1_and_follow_their_seed(run):
    def scales(line):
        assert run(f"{line} -o d.json")[0] == 0
        return np.array([future.demand_scale for future in hlctdp.read_instance("d.json").futures])

    many = scales("vary i.json --draw-futures 4000 --spread 0.3")
    assert many[:, 0, 1].mean() == pytest.approx(1, abs=0.03)
    assert np.log(many[:, 0, 1]).std() == pytest.approx(0.3 * 2**0.5, rel=0.05)
    assert (scales("vary i.json --draw-futures 3") == many[:3]).all()
    other = scales("vary i.json --draw-futures 3 --seed 2")
    assert (other != many[:3]).all()
    for flags in ("", "--problem classical"):
        assert (scales(f"generate --nodes 4 --draw-futures 3 --seed 2 {flags}") == other).all()


def test_outages_split_each_future_and_a_closed_hub_cannot_fail(uncertain):
    split = hlctdp.vary(uncertain, outages=0.05, close="1").futures
    assert [(f.name, f.failed) for f in split[-4::2]] == [("strike", ("2",)), ("strike, 3 fails", ("2", "3"))]
    assert [f.probability for f in split[:4]] == pytest.approx([0.51, 0.03, 0.03, 0.03])


def test_futures_can_be_frames_or_records(uncertain):
    frame = pd.DataFrame({"future": ["a", "b"], "cost_scale": [1, 2]})
    assert [(f.probability, f.cost_scale) for f in hlctdp.vary(uncertain, futures=frame).futures] == [
        (0.5, 1),
        (0.5, 2),
    ]
    assert [f.name for f in hlctdp.vary(uncertain, futures=[Future("only", 1)]).futures] == ["only"]


def test_a_demand_table_with_futures_gives_each_its_demand_and_revenue():
    rows = [("low", "25%", "A", "B", 4, 9), ("high", 0.75, "A", "B", 8, 6), ("high", None, "B", "A", 2, 5)]
    demand = pd.DataFrame(
        rows, columns=["scenario", "probability", "origin", "destination", "demand", "revenue"]
    )
    tables = {
        "hubs": pd.DataFrame({"node": ["A"]}),
        "distance": pd.DataFrame(1 - np.eye(2), list("AB"), list("AB")),
    }
    instance = hlctdp.tabulate(demand=demand, alpha=0.5, **tables)
    uses = hlctdp.check(instance, hlctdp.solve(instance).solution).futures
    assert [(use.name, use.probability) for use in uses] == [("low", 0.25), ("high", 0.75)]
    assert [use.earnings for use in uses] == pytest.approx([4 * 8, 8 * 5 + 2 * 4])
    with pytest.raises(
        hlctdp.InputError, match='"A" to "B" differs too much between the futures "low" and "high"'
    ):
        hlctdp.tabulate(demand=demand.assign(max_time=[1, 2, 3]), alpha=0.5, **tables)


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        (
            "--futures f.csv",
            "name,probability\na,0.5\nb,0.4",
            "f.csv: column 2: the probabilities add up to 0.9,",
        ),
        (
            "--futures f.csv",
            "name,probability\na,70\nb,30",
            "f.csv: line 2, column 2: a probability is above 0",
        ),
        (
            "--futures f.csv",
            "name,failed\na,\nb,Atlantis",
            'f.csv: line 3, column 2: unknown node "Atlantis"',
        ),
        ("--futures f.csv", "name,cost_scale\na,1\na,2", 'f.csv: line 3: the future "a" is given twice'),
        ("--futures f.csv --draw-futures 2", "", "not both"),
        ("--outages 0.3", "", "--outages: 0.3 for each of 4 candidate hubs adds up to 1 or more"),
        ("--draw-futures 100000000", "", "are too many; the limits are"),
        ("--draw-futures 2 --tail 1.5", "", "--tail: input should be less than or equal to 1"),
    ],
)
def test_bad_flags_are_refused_with_their_place(run, flags, table, message):
    Path("f.csv").write_text(table)
    code, _, errors = run(f"vary i.json {flags} -o j.json")
    assert code == 2 and message in errors


def test_a_flag_without_effect_gets_a_warning(run):
    code, _, errors = run("vary i.json --tail 0.2 -o j.json")
    assert code == 0 and "Warning: --tail has no effect without --futures" in errors


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.6", "0.5", "futures: the probabilities add up to 0.9,"),
        ('["2", "1"]', '["2", "9"]', r'futures\[2\].failed\[1\]: "9" is not a candidate hub'),
        (
            '"demand_scale": 0.5',
            '"demand_scale": [[1, 1], [1, 1]]',
            r"futures\[1\].demand_scale: 2 rows for 4 nodes",
        ),
        ('"slump"', '"usual"', r'futures\[1\]: duplicate future "usual"'),
    ],
)
def test_bad_files_are_refused_with_their_place(uncertain, old, new, message):
    Path("u.json").write_text(Path("u.json").read_text().replace(old, new))
    with pytest.raises(hlctdp.InputError, match=f"u.json: {message}"):
        hlctdp.read_instance("u.json")
