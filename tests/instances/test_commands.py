"""The commands generate, network and tabulate, as a user types them."""

import json
import re
from pathlib import Path

import pytest
from typer.main import get_command

from hlctdp.campaign.planning.identity import instance_id
from hlctdp.cli import app
from hlctdp.instances.cab import load_cab100
from hlctdp.instances.recipe import Recipe, generate
from hlctdp.instances.scenario import Scenario
from hlctdp.problem.files import read_instance
from tests.instances.samples import DISTANCE, FLOW, lines, long, save


def test_every_flag_reaches_the_recipe(run):
    code, _, _ = run(
        "generate --network cab100 --nodes 9 --alpha 0.2 --gamma 0.3 --service-levels 1 --seed 4 --beta-q 3 "
        "--beta-H 0.5 --beta-h 0.02 --beta-W 0.2 --beta-G 7 --phi-min 0.2 --phi-max 0.4 --base-setup-cost 90 "
        "--setup-cost-spread 0.3 --setup-cost-floor 0.2 --demand-factors 1,1,1 --demand-factors 2,0.5,3 "
        "--service-factors 1,2,3 --collection 3 --distribution 2 --cost-factors 1,4 --together -o x.json"
    )
    values = {
        **{"n": 9, "alpha": 0.2, "gamma": 0.3, "L": 1, "R": 2, "seed": 4, "phi_min": 0.2, "phi_max": 0.4},
        **{"beta_q": 3, "beta_H": 0.5, "beta_h": 0.02, "beta_W": 0.2, "beta_G": 7, "base_setup_cost": 90},
        **{"setup_cost_spread": 0.3, "setup_cost_floor": 0.2, "service_factors": [[1, 2, 3]]},
        "demand_factors": [[1, 1, 1], [2, 0.5, 3]],
        **{"collection": 3, "distribution": 2, "cost_factors": [1, 4], "together": True},
    }
    assert {*values, "problem"} == Recipe.model_fields.keys()
    assert code == 0
    written = read_instance("x.json")
    assert written.recipe == values | {"network": "cab100"}
    assert instance_id(written) == instance_id(generate(load_cab100(), Recipe(**values)))


def test_the_help_gives_the_defaults_of_the_recipe():
    stated = {
        option.name: float(found[1])
        for option in get_command(app).commands["generate"].params
        if (found := re.search(r"Default: ([\d.]+)\.$", option.help or ""))
    }
    defaults = Recipe().model_dump() | Scenario().model_dump()
    assert stated == {key: value for key, value in defaults.items() if type(value) in (int, float)}


def test_generate_prints_its_warnings(run):
    code, printed, errors = run("generate --nodes 5 --beta-G 1e6 -o x.json")
    assert code == 0
    assert errors.startswith("Warning: cab100-a0.5-n5-L2-R3-s1-beta_G1000000: ")
    assert "nothing can pay" in errors
    assert "5 busiest of 100 nodes drops 89.2% of the flow" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--alpha -1", "--alpha: "),
        ("--alpha nan", "--alpha: "),
        ("--nodes 1", "--nodes: "),
        ("--nodes 101", "only 100 nodes"),
        ("--beta-W 0", "--beta-W: "),
        ("--demand-levels 4", "--demand-factors"),
        ("--demand-factors 1,2", "--demand-factors: give three numbers"),
        ("--service-factors 2,1,1 --service-factors 1,1,1", "out of order"),
        ("--network absent.csv", "absent.csv: cannot read"),
        ("--distance a.csv", "--flow"),
        ("--order flow,flow", "--order: "),
        ("--encoding klingon", "--encoding: "),
        ("--decimal dot", "--decimal: "),
        ("--columns FROM,TO", "--columns: write ROLE=HEADER"),
        ("--columns orign=FROM", '"orign" is not one of the roles'),
        ("--repeated add", "--repeated: give sum"),
        ("--repeated sum --repeated min", "one for each file"),
        ("--speed 0", "--speed: "),
        ("--speed 5 --time t.csv", "not both"),
        ("--link-cost -1", "--link-cost: "),
        ("--cost-factors 1,2", "3 demand levels are asked for"),
        ("--problem median", "--problem: "),
        ("--min-hubs 3 --max-hubs 2", "above max_hubs"),
    ],
)
def test_bad_flags_exit_2(run, flags, message):
    code, _, errors = run(f"generate {flags} -o x.json")
    assert (code, message in errors, Path("x.json").exists()) == (2, True, False)


def test_network_reports_what_it_read(run):
    rows = long(FLOW, DISTANCE)
    rows[0][2] = 100
    save(Path("net.txt"), lines(rows, " "))
    summary = json.loads(run("network net.txt --json")[1])
    assert (summary["nodes"], summary["layout"]) == (5, "long list")
    assert (summary["total_flow"], summary["off_diagonal_flow"]) == (FLOW.sum() + 100, FLOW.sum())
    assert "column 3 is the flow" in summary["assumptions"][0]
    assert summary["assumptions"][0] in run("network net.txt")[1]
