"""Tables whose columns can change their meaning. Each folder of `columns/` is one kind."""

import re
import shlex
import shutil
import string
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hlctdp
from hlctdp.campaign.planning.identity import instance_id
from hlctdp.campaign.planning.planner import make_plan
from hlctdp.instances.reading import limits

TABULATE = "tabulate --hubs hubs.csv --demand demand.csv --distance dist.csv --alpha 0.5 -o x.json"
LINKS = {"flow": "flows.csv", "distance": "links.csv", "shortest_paths": True}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def case(run, tmp_path):
    def enter(name, **replaced):
        shutil.copytree(Path(__file__).with_name("columns") / name, tmp_path, dirs_exist_ok=True)
        for file in Path().glob("*.csv"):
            for old, new in replaced.items():
                file.write_text(file.read_text().replace(old, new))

    return enter


def between(network, *places):
    return network.distance[tuple(map(network.nodes.index, places))]


def refusal(**settings):
    with pytest.raises(hlctdp.InputError) as caught:
        hlctdp.read_network(**settings)
    return str(caught.value)


def profit(run, flags=""):
    code, _, errors = run(f"{TABULATE} {flags}")
    assert code == 0, errors
    return hlctdp.solve(hlctdp.read_instance("x.json")).solution.objective


def advised(text, flag):
    return shlex.split(text[text.index(flag) :].split(";")[0])[1]


@pytest.mark.parametrize(
    ("replaced", "back"),
    [
        ({}, 20),
        ({"directed": "Oneway", "true": "1"}, 20),
        ({"directed": "bidirectional", "true": "no"}, 20),
        ({"Birch,true": "Birch,FALSE"}, 10),
    ],
)
def test_a_column_says_which_links_run_one_way(case, replaced, back):
    case("one-way-links", **replaced)
    assert between(hlctdp.read_network(**LINKS), "Birch", "Alder") == back


def test_a_flag_says_it_for_all_links_and_a_doubtful_column_gets_a_warning(case):
    case("one-way-links", directed="dir_flag")
    network = hlctdp.read_network(**LINKS)
    assert between(network, "Birch", "Alder") == 10 and '"dir_flag"' in network.warnings[0]
    columns = advised(network.warnings[0], "--columns").replace("HEADER", "dir_flag")
    for settings in ({"one_way": True}, {"columns": columns}):
        assert between(hlctdp.read_network(**LINKS, **settings), "Birch", "Alder") == 20
    assert "add --shortest-paths" in refusal(flow="flows.csv", distance="links.csv", one_way=True)


def test_a_two_way_link_beside_a_longer_one_way_link_runs_back(case):
    case("one-way-links", **{"Birch,true,10": "Birch,false,3\nBirch,Alder,true,8"})
    assert between(hlctdp.read_network(**LINKS), "Birch", "Alder") == 3


@pytest.mark.parametrize("length", ["length", "len_m", "Kilometres"])
def test_a_cost_never_beats_a_length(case, length):
    case("cost-beats-length", length=length)
    said = refusal(**LINKS)
    assert f'"{length}"' in said and '"cost"' in said
    columns = advised(said, "--columns").replace("HEADER", length)
    assert between(hlctdp.read_network(**LINKS, columns=columns), "Alder", "Birch") == 40


@pytest.mark.parametrize("replaced", [{}, {"zone_id": "taz"}, {"o_zone_id,d_zone_id": "From Zone,To Zone"}])
def test_zones_are_matched_to_zones(case, replaced):
    case("zone-is-not-node", **replaced)
    network = hlctdp.read_network(flow="demand.csv", node_table="node.csv")
    assert between(network, "1", "2") == 300 and '"node_id"' in network.warnings[0]


def test_places_that_fit_two_columns_get_a_warning(case):
    case("zone-is-not-node", **{"o_zone_id,d_zone_id": "from,to"})
    assert '"node_id", "zone_id"' in hlctdp.read_network(flow="demand.csv", node_table="node.csv").warnings[0]


def test_customers_on_one_lane(case, run):
    case("rows-become-levels")
    warning = next(line for line in run(TABULATE)[2].splitlines() if line.startswith("Warning"))
    assert '"customer"' in warning and "--together" in warning
    summary = run("solve x.json")[1]
    assert "100% of the demand" not in summary and "All rows add up to 35" in summary
    for flag in ("--together", "--repeated sum"):
        assert profit(run, flag) == 7000
        assert "100% of the demand (35 of 35)" in run("solve x.json")[1]


@pytest.mark.parametrize("name", ["scenario", "Forecast"])
def test_forecasts_are_futures(case, run, name):
    case("forecast-column", scenario=name)
    assert profit(run) == pytest.approx(3320) and len(hlctdp.read_instance("x.json").futures) == 3


@pytest.mark.parametrize("header", ["o_zone_id,d_zone_id,volume", "u,v,tons", "zone1,zone2,trips"])
def test_a_header_outweighs_the_shape(case, header):
    case("short-list-as-matrix", **{"o_zone_id,d_zone_id,volume": header})
    assert hlctdp.read_network(flow="two.csv", node_table="nodes.csv").flow.sum() == 12


def test_names_beside_positions_are_listed_and_can_be_chosen(case):
    case("names-beside-positions")
    assert '"carrier", "depot1", "depot2"' in "".join(hlctdp.read_network("lanes.csv").assumptions)
    named = hlctdp.read_network("lanes.csv", columns="origin=depot1,destination=depot2")
    assert named.nodes == ("Alder", "Birch", "Cedar")


def test_a_handling_cost_is_no_time(case, run):
    case("handling-cost-as-time")
    assert profit(run) == 1500
    case("handling-cost-as-time", handling_cost="handling_per_ton")
    columns = advised(run(TABULATE)[2], "--columns")
    assert columns == "handling_cost=handling_per_ton" and profit(run, f"--columns {columns}") == 1500


def test_sizes_need_rows(case, run):
    case("sizes-as-columns")
    code, _, error = run(TABULATE)
    assert code == 2 and "give each size a row" in error and "--columns" not in error
    Path("hubs.csv").write_text("node,capacity,setup_cost\nBirch,5,1000\nBirch,50,1500\n")
    assert profit(run) == 1500


def test_an_index_is_no_cost(case, run):
    case("index-offered-as-cost")
    code, _, said = run(
        "tabulate --hubs sites.csv --node-table sites.csv --demand demand.csv --alpha 1 -o x.json"
    )
    assert code == 0 and "=Hub_Index" not in said and 'not used: "Hub_Index"' in said


def test_ids_beside_names(case):
    case("id-and-name-columns")
    assert hlctdp.read_network(flow="demand.csv", node_table="nodes.csv").flow.sum() == 79


def test_years_are_not_added_up(case, run):
    case("year-column")
    code, _, error = run(TABULATE)
    assert code == 2 and '"year"' in error and "--repeated" not in error
    assert profit(run, f"--where {advised(error, '--where')}") == 3000
    assert '"year"' in refusal(flow="demand.csv", distance="dist.csv")
    assert '"year"' in hlctdp.read_network(flow="demand.csv", distance="dist.csv", repeated="sum").warnings[0]
    assert 'there are "2027", "2028"' in run(f"{TABULATE} --where year=2030")[2]
    assert '--where: no column is headed "yaer"' in run(f"{TABULATE} --where yaer=2028")[2]


@pytest.mark.parametrize("rows", [30, limits.LONG_TABLE + 9000])
@pytest.mark.parametrize("ending", ["csv", "parquet", "frame"])
def test_where_equals_a_filter_by_pandas(case, rows, ending):
    rng = np.random.default_rng(rows)
    frame = pd.DataFrame({name: rng.choice(["Alder", "Birch", "Cedar"], rows) for name in ("from", "to")})
    frame = frame.assign(year=rng.integers(2026, 2029, rows), mode=rng.choice(["a, b", "c"], rows), tons=2)
    case("year-column")
    if ending != "frame":
        getattr(frame, f"to_{ending}")(f"t.{ending}", index=False)
    settings = {
        "flow": frame if ending == "frame" else f"t.{ending}",
        "distance": "dist.csv",
        "repeated": "sum",
    }
    network = hlctdp.read_network(**settings, where={"Year": [2026, 2028], "mode": "a, b"})
    assert network.flow.sum() == frame.query("year != 2027 and mode == 'a, b'")["tons"].sum()


def test_a_sheet_of_costs_can_be_named(case, run):
    case("cost-sheet-in-workbook")
    make = "generate --network book.xlsx --problem classical --alpha 0.5 -o x.json --setup-costs"
    assert "FILE#SHEET" in run(f"{make} book.xlsx")[2] and '"fixCost"' in run(f"{make} book.xlsx#cost")[2]
    assert run(f"{make} book.xlsx#fixCost")[0] == 0
    assert hlctdp.solve(hlctdp.read_instance("x.json")).solution.objective == -1058


def test_sheets_and_filters_are_said_alike_in_a_campaign(case):
    case("nodes-on-their-side")
    case("year-column")
    Path("book.xlsx").rename("book #2.xlsx")
    sheets = {"flow": "book #2.xlsx#weekly demand", "node_table": "book #2.xlsx#sites"}
    assert hlctdp.read_network(**sheets).flow.sum() == 117
    Path("config/campaigns").mkdir(parents=True)
    years = "{flow: demand.csv, distance: dist.csv, where: {year: 2028}, one_way: false}"
    Path("config/campaigns/c.yaml").write_text(
        f"network: [{sheets}, {years}]\nproblem: classical\nskip_missing: true"
    )
    assert sorted(one.most_demand for one in make_plan("c")[0].instances.values()) == [20, 117]


def test_candidate_sites_stand_beside_trips(case):
    case("candidates-beside-trips")
    network = hlctdp.read_network(flow="trips.csv", node_table="sites.csv")
    assert network.flow.sum() == 84 and network.nodes[3:] == ("Elm", "Fir")
    assert network.candidates.tolist() == [False] * 3 + [True] * 2
    assert network.coordinates.tolist()[::4] == [[8.2, 50.1], [10.5, 49.9]]
    hubs = hlctdp.solve(hlctdp.generate(network, problem="classical", hubs=1)).solution.hubs
    assert [hub.node for hub in hubs] == ["Elm"]
    cut = hlctdp.read_network(flow="trips.csv", node_table="sites.csv", nodes=4)
    assert cut.nodes == hlctdp.generate(network, n=4).nodes == ("51.3N 10.4E", "49.5N 11.6E", "Elm", "Fir")


def test_where_there_is_no_way(case):
    case("unreachable-one-way")
    files = {"flow": "flows.csv", "distance": "ttm.csv"}
    assert "leave the cell empty, and give --one-way --shortest-paths" in refusal(**files)
    case("unreachable-one-way", NaN="")
    assert between(hlctdp.read_network(**files, one_way=True, shortest_paths=True), "Alder", "Birch") == 71


def test_blocks_of_unknown_figures(case):
    case("two-counts-then-matrices")
    said = refusal(file="net.txt")
    assert "whose meaning it does not give; delete them" in said and "quote" not in said
    Path("net.txt").write_text("\n".join(re.findall(r"(?m)^(?:\S+\s\t){6}$", Path("net.txt").read_text())))
    assert len(hlctdp.read_network("net.txt").nodes) == 6


PAIRS = [(i, j) for i in ("Alder", "Birch", "Cedar") for j in ("Alder", "Birch", "Cedar") if i != j]
CLEAN = {
    "demand": pd.DataFrame(
        [(*p, 5 + k, 90 - k) for k, p in enumerate(PAIRS)],
        columns=["origin", "destination", "demand", "revenue"],
    ),
    "flow": pd.DataFrame(
        [(*p, 5 + k) for k, p in enumerate(PAIRS)], columns=["origin", "destination", "flow"]
    ),
    "distance": pd.DataFrame([(*p, 20 + k) for k, p in enumerate(PAIRS)], columns=["from", "to", "distance"]),
    "hubs": pd.DataFrame({"node": ["Alder", "Birch"], "capacity": [50, 60], "setup_cost": [7, 8]}),
    "node_table": pd.DataFrame({"node": ["Alder", "Birch", "Cedar"], "x": [0, 300, 0], "y": [0, 0, 400]}),
    "futures": pd.DataFrame({"name": ["low", "high"], "probability": [0.5, 0.5], "demand_scale": [1, 2]}),
}
WORDS = [
    "year",
    "customer",
    "zone_id",
    "length",
    "tons",
    "rate",
    "size",
    "lead_days",
    "Index",
    "dir",
    "o_name",
]


@pytest.mark.parametrize("seed", range(240))
def test_a_further_column_is_named_and_changes_nothing_or_is_refused(case, caplog, seed):
    rng = np.random.default_rng(seed)
    name, tables = list(CLEAN)[seed % len(CLEAN)], {key: frame.copy() for key, frame in CLEAN.items()}
    header = str(rng.choice([*WORDS, *("".join(rng.choice([*string.ascii_letters], 7)) for _ in WORDS)]))
    values = [[1, 2, 3], [0.5, 12.25, 99], ["yes", "no"], ["Alder", "Birch", "Cedar"], ["", "a b"], [2028]]
    content = rng.choice(values[rng.integers(len(values))], len(tables[name]))
    tables[name].insert(int(rng.integers(tables[name].shape[1] + 1)), header, content)

    def made(given):
        for key, frame in given.items():
            frame.to_csv(f"{key}.csv", index=False)
        if name in ("flow", "node_table") or (name == "distance" and seed % 4):
            network = hlctdp.read_network(**{key: f"{key}.csv" for key in ("flow", "distance", "node_table")})
            return (instance_id(hlctdp.generate(network)), network.coordinates.tolist()), str(
                network.assumptions
            )
        files = {key: f"{key}.csv" for key in ("hubs", "demand", "distance", "futures")}
        return instance_id(hlctdp.tabulate(**files, alpha=0.5)), caplog.text

    with caplog.at_level("INFO"), warnings.catch_warnings():
        expected = made(CLEAN)[0]
        try:
            found, said = made(tables)
        except hlctdp.InputError as error:
            found, said = expected, str(error)
    assert found == expected and f'"{header}"' in said
