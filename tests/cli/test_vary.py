from pathlib import Path

import pytest

import hlctdp
from hlctdp.instances.scenario import Scenario


def test_the_flags_are_the_keys_of_a_scenario(run):
    words = run("vary --help")[1].replace(",", " ").split()
    assert all(f"--{key.replace('_', '-')}" in words for key in Scenario.model_fields)


def test_a_varied_instance_is_written(run):
    code, _, err = run("vary i.json --open 2:2 --open 3 --hubs 2 --serve-all -o v.json")
    varied = hlctdp.read_instance("v.json")
    assert (code, err, varied.min_hubs, varied.max_hubs) == (0, "", 2, 2)
    assert [hub.node for hub in varied.hubs if hub.required] == ["2", "3"]


def test_an_infeasible_scenario_is_written_with_its_cause(run):
    code, _, err = run("vary i.json --hubs 5 -o v.json")
    assert code == 0 and "infeasible" in err and err.count("min_hubs is 5") == 1


def test_a_contradiction_names_the_file_and_the_flag(run):
    code, _, err = run("vary i.json --close 9 -o v.json")
    assert code == 2 and err.startswith('error: i.json: --close: unknown node "9"')


@pytest.mark.parametrize(
    "make",
    ["generate --network cab25 --nodes 4", "tabulate --hubs h.csv --demand d.csv --cost c.csv --alpha 1"],
)
def test_generate_and_tabulate_take_the_flags_of_vary(make, run):
    Path("h.csv").write_text("node,capacity,setup_cost,transit_time\n3,9,1,0\n4,9,1,0\n")
    Path("d.csv").write_text("origin,destination,demand,revenue,max_time\n3,4,1,9,9\n")
    Path("c.csv").write_text("from,to,km\n3,4,1\n4,3,1\n")
    assert run(f"{make} -o base.json")[0] == 0
    first, second = (hub.node for hub in hlctdp.read_instance("base.json").hubs[:2])
    scales = " ".join(f"--{kind}-scale 2" for kind in ("demand", "revenue", "setup", "capacity", "deadline"))
    flags = f"--open {first}:1 --close {second} --max-hubs 2 --serve-all {scales}"
    flags += " --allocation single --load collected"
    assert run(f"{make} {flags} -o one.json")[0] == run(f"vary base.json {flags} -o two.json")[0] == 0
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes() != Path("base.json").read_bytes()
    assert '--open: unknown node "Nowhere"' in run(f"{make} --open Nowhere -o one.json")[2]


def test_generate_judges_the_instance_after_its_scenario(run):
    assert "opens no hub" in run("generate --nodes 6 --beta-G 1e9 -o one.json")[2]
    assert "opens no hub" not in run("generate --nodes 6 --beta-G 1e9 --setup-scale 0 -o two.json")[2]
