import re
from dataclasses import replace

import pytest

from hlctdp import Solution
from hlctdp.report.build import build_report
from hlctdp.report.figures import hub_count
from hlctdp.report.study import load_study
from hlctdp.report.tables import TABLES
from tests.report.campaigns import MISSING, Campaign, cab, solved, varied
from tests.report.tools import printed, table_of


def test_scenarios_are_set_against_their_base_case(tmp_path):
    base, campaign = cab(), Campaign(axes=["close", "hubs", "serve_all"])
    labels = dict(zip(base.nodes, base.labels, strict=True))
    closed = solved(base).hubs[0].node
    without = campaign.add(base, changes={"close": [closed]})
    campaign.add(base)
    campaign.add(base, changes={"hubs": 0, "serve_all": True}, reason="no hub may open")
    campaign.add(base, solution=MISSING, changes={"hubs": 2})
    table = table_of(campaign, "scenarios", tmp_path)

    assert printed(table, "scenario") == ["base", f"close {closed}", "hubs 0, serve all", "hubs 2"]
    assert printed(table, "profit")[2:] == ["infeasible", "missing"]
    change = 100 * (without["objective"] / solved(base).objective - 1)
    assert printed(table, "change_pct", "Profit") == ["", f"{change:.2f}", "", ""]
    before, now = (
        {labels[hub.node] for hub in solved(one).hubs} for one in (base, varied(base, close=[closed]))
    )
    assert [set(filter(None, printed(table, name)[1].split(", "))) for name in ("opened", "closed")] == [
        now - before,
        before - now,
    ]
    served = sum(row["demand"] for row in campaign.rows["routes"] if row["run_id"] == without["run_id"])
    assert printed(table, "share_pct")[1] == f"{100 * served / without['most_demand']:.1f}"
    assert table.note.endswith('served. "hubs 0, serve all" is infeasible: no hub may open.')


@pytest.mark.parametrize(("problem", "name", "sign"), [("paper", "profit", 1), ("classical", "cost", -1)])
def test_a_sweep_over_the_number_of_hubs_without_its_base_case(tmp_path, problem, name, sign):
    campaign = Campaign(axes=["hubs"])
    values = [
        sign * campaign.add(cab(R=1, problem=problem), changes={"hubs": p})["objective"] for p in (3, 1, 2)
    ]
    assert min(values) > 0
    study = load_study(campaign.write(tmp_path))
    for table in (TABLES[key][1](study) for key in ("scenarios", "solutions")):
        assert [[cell.value for cell in c.cells] for c in table.columns if c.name == name] == [values]
    assert name.capitalize() in [column.header for column in TABLES["runs"][1](study).columns]
    table = TABLES["scenarios"][1](study)
    assert "null" in table.note
    assert "Open" in [column.header for column in table.printed]
    (drawing,) = hub_count.drawings(study)
    axes = drawing.figure.axes[0]
    assert axes.get_ylabel() == name.capitalize()
    assert axes.lines[0].get_xydata().tolist() == [[1, values[1]], [2, values[2]], [3, values[0]]]


def test_profits_and_costs_in_one_campaign_never_share_a_column(tmp_path):
    campaign = Campaign(axes=["problem"])
    for problem in ("classical", "paper"):
        campaign.add(cab(R=1, problem=problem))
    table = table_of(campaign, "solutions", tmp_path)
    assert [list(map(bool, printed(table, name))) for name in ("cost", "profit")] == [
        [True, False],
        [False, True],
    ]
    assert printed(table, "occupancy_pct")[0] == "–"


def test_the_summary_gives_what_each_scenario_takes_from_its_base_cases(tmp_path):
    campaign, losses = Campaign(axes=["alpha", "allocation", "link_cost"]), []
    for alpha in (0.2, 0.5):
        base = cab(R=1, alpha=alpha)
        before = campaign.add(base)["objective"]
        losses.append(100 * (campaign.add(base, changes={"allocation": "single"})["objective"] / before - 1))
        poor = Solution(status="time_limit", objective=0.0, bound=before / 2) if alpha == 0.2 else MISSING
        campaign.add(base, solution=poor, changes={"link_cost": 1e6})
    single, links = (
        [cell.text for cell in row] for row in table_of(campaign, "scenario-summary", tmp_path).rows
    )
    figures = [f"{value:z.2f}" for value in (sum(losses) / 2, min(losses), max(losses), sum(losses) / 2)]
    assert min(losses) < -0.01 and single[:8] == ["allocation single", "2", "2", "2", *figures]
    assert links[:8] == ["link cost 1000000", "2", "1", "0", *["-100.00"] * 3, "-50.00"]


@pytest.mark.parametrize("network", ["cab100", "mine"])
def test_a_report_on_own_data_begins_with_its_scenarios(tmp_path, network):
    base, campaign = cab(), Campaign(axes=["hubs"])
    base = replace(base, recipe=base.recipe | {"network": network})
    for changes in ({}, {"hubs": 1}, {"hubs": 2}):
        campaign.add(base, changes=changes)
    build_report(campaign.write(tmp_path), tmp_path)
    page = (tmp_path / "report.html").read_text()
    titles = re.findall("<h2>(.*)</h2>", page)
    assert titles[0] == ("Scenarios" if network == "mine" else "Summary") and "Runs" in titles
    assert ("claims about solutions" in page) == ("Beside the paper" in titles) == (network == "cab100")
    hubs = ", ".join(base.labels[base.nodes.index(hub.node)] for hub in solved(base).hubs)
    assert f"The base case opens {hubs}." in page
