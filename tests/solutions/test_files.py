"""Solutions as workbooks and CSV files: what they hold, and that they read back."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

import hlctdp
from hlctdp import (
    Commodity,
    DemandLevel,
    Hub,
    HubLevel,
    InputError,
    Instance,
    OpenHub,
    Route,
    Solution,
    sheets,
)
from hlctdp.solutions.explanation import Explanation
from hlctdp.solutions.files import read_solution, write_solution
from hlctdp.solutions.summary import summary
from hlctdp.solutions.tables import HEADERS
from tests.support import CASES
from tests.support.pacific import HUB_OF, pacific

FIRST_RELEASE = Path(__file__).parents[1] / "cli/first_release"


def explained(a="A", b="B"):
    """Hub b is unlimited. Of the pairs from C, one is late, one does not pay, and one does not fit hub a."""
    cost = 10 * (1 - np.eye(3))
    instance = Instance(
        nodes=(a, b, "C"), alpha=0.5, gamma=1, cost=cost, time=cost, link_cost=cost / 10,
        hubs=[Hub(a, [HubLevel(10, 5, 0)]), Hub(b, [HubLevel(None, 7, 0)]), Hub("C", [HubLevel(3, 99, 0)])],
        commodities=[
            Commodity(a, b, [DemandLevel(4, 20), DemandLevel(2, 30)], together=True),
            Commodity(b, b, [DemandLevel(1, 3)]),
            Commodity("C", a, [DemandLevel(5, 50)]),
            Commodity("C", b, [DemandLevel(1, 50, 9)]),
            Commodity("C", "C", [DemandLevel(1, 20)]),
            Commodity(b, a, [DemandLevel(0, 20)]),
        ],
    )  # fmt: skip
    routes = Route(a, b, 1, (a, b)), Route(a, b, 2, (a, b)), Route(b, b, 1, (b,))
    hubs = OpenHub(a, 1), OpenHub(b, 1)
    return Explanation(
        instance, Solution(status="time_limit", objective=100, bound=1e3, hubs=hubs, routes=routes)
    )


def test_a_workbook_explains_the_solution(tmp_path):
    write_solution(explained(), tmp_path / "s.xlsx")
    book = {sheet.title: list(sheet.values) for sheet in load_workbook(tmp_path / "s.xlsx")}
    figures = dict(zip(*book["summary"], strict=True))
    money = [figures[key] for key in ("revenue", "routing_cost", "setup_cost", "link_cost", "total_cost")]
    assert money == [143, 30, 12, 1, 43]
    assert [figures[key] for key in ("served_pairs", "pairs_with_demand", "served_demand_pct")] == [2, 5, 50]
    assert [row[:5] for row in book["hubs"][1:]] == [("A", "A", 1, 10, 6), ("B", "B", 1, None, 7)]
    assert book["closed_hubs"][1:] == [("C", "C", 1, 99, 3)]
    assert book["links"][1:] == [("A", "B", 6, 1, "A", "B")]
    assert [row[:9] for row in book["unserved"][1:]] == [
        ("C", "A", "no room", 1, 5, None, 10, 50, 10),
        ("C", "B", "no route on time", 1, 1, 9, 10, 50, 10),
        ("C", "C", "no route that pays", 1, 1, None, 20, 20, 20),
    ]


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize(
    "names",
    [("=1+1", "İzmir"), ("007", "7.0"), (" a;b ", 'c,"d"\ne'), ("<r>x</r>", "_x0041_\x01"), ("'=1", "=1")],
)
def test_any_name_stays_text_and_reads_back(names, suffix, tmp_path):
    written = explained(*names)
    path, *others = write_solution(written, tmp_path / f"s{suffix}")
    assert read_solution(path) == written.solution
    if suffix == ".xlsx":
        assert load_workbook(path)["hubs"]["A2"].data_type == "s"
    else:
        assert not any(
            line.startswith("=") for file in others for line in file.read_text("utf-8").splitlines()
        )


@pytest.mark.parametrize("rows", [2, 3, 4])
def test_a_table_continues_past_the_last_row_of_a_sheet(rows, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "SHEET_ROWS", rows)
    write_solution(explained(), tmp_path / "s.xlsx")
    assert max(sheet.max_row for sheet in load_workbook(tmp_path / "s.xlsx")) == rows
    assert read_solution(tmp_path / "s.xlsx") == explained().solution


@pytest.mark.parametrize("name", ["old.xlsx", "old.csv"])
def test_the_tables_of_the_first_release_are_read(name):
    verdict = hlctdp.check(hlctdp.read_instance(CASES / "example1.json"), read_solution(FIRST_RELEASE / name))
    assert verdict.ok and verdict.profit == 550


def test_a_file_without_a_solution_reads_back(tmp_path):
    nothing = Solution(status="time_limit")
    write_solution(Explanation(explained().instance, nothing), tmp_path / "s.xlsx")
    assert read_solution(tmp_path / "s.xlsx") == nothing


def test_tables_that_a_spreadsheet_saved_again_read_the_same(tmp_path):
    for file in write_solution(explained(), tmp_path / "s.csv"):
        text = file.read_text("utf-8").replace(",", ";").replace(".", ",") + ";;;\n"
        file.write_text(f"Plan, spring\n{text.replace('first_hub', 'First hub')} \n", encoding="utf-8-sig")
    assert read_solution(tmp_path / "s.csv") == explained().solution

    write_solution(explained("1", "2"), tmp_path / "s.xlsx")
    book = load_workbook(tmp_path / "s.xlsx")
    book["hubs"]["A2"] = 1
    book["routes"].insert_cols(1)
    book.create_sheet("routes 2").append(["my notes"])
    book.save(tmp_path / "s.xlsx")
    assert read_solution(tmp_path / "s.xlsx") == explained("1", "2").solution


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("routes", "E3", "two", 'sheet "routes", row 3: level must be a number, not "two"'),
        ("hubs", "C2", 1.5, 'sheet "hubs", row 2: level must be a whole number'),
        ("hubs", "C1", "size", 'sheet "hubs": the column "level" is missing'),
        ("summary", "B2", "best", 'status: "best" is none of'),
        ("summary", "B3", "optimal", "expected one row"),
        ("summary", "T2", 4, "upgrade hlctdp"),
    ],
)
def test_a_damaged_table_is_refused_with_the_place(sheet, cell, value, message, tmp_path):
    write_solution(explained(), tmp_path / "s.xlsx")
    book = load_workbook(tmp_path / "s.xlsx")
    book[sheet][cell] = value
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(InputError, match=rf"s\.xlsx: .*{message}"):
        read_solution(tmp_path / "s.xlsx")


def test_another_file_is_refused(tmp_path):
    (tmp_path / "text.xlsx").write_text("origin,destination")
    sheets.write_workbook(tmp_path / "flows.xlsx", {"flow": [["origin"]]})
    for name, message in [
        ("text.xlsx", "cannot read this"),
        ("flows.xlsx", "not a solution"),
        ("no.csv", "cannot"),
    ]:
        with pytest.raises(InputError, match=message):
            read_solution(tmp_path / name)


def test_the_frames_are_the_sheets_of_the_workbook(tmp_path):
    written = explained("007", "7")
    write_solution(written, tmp_path / "s.xlsx")
    frames = hlctdp.tables(written.instance, written.solution)
    assert {sheet.title: list(sheet.values) for sheet in load_workbook(tmp_path / "s.xlsx")} == {
        title: [tuple(frame), *frame.astype(object).where(frame.notna(), None).itertuples(index=False)]
        for title, frame in frames.items()
    }
    assert hlctdp.tables(*pacific())["hubs"]["capacity"].dtype == float


@pytest.mark.parametrize(("load", "loads"), [("passing", [170, 260]), ("collected", [120, 140])])
def test_each_places_hub_and_the_loads_as_the_checker_counts_them(load, loads):
    instance, solution = pacific(allocation="single", load=load)
    frames = hlctdp.tables(instance, solution)
    places = frames["places"].set_index("node")
    assert places["hub"].to_dict() == HUB_OF and places["other_hubs"].isna().all()
    assert places.loc["Alu", ["sent", "received"]].tolist() == [50, 75]
    assert frames["hubs"]["load"].tolist() == loads
    line = summary(Explanation(instance, solution))[-1][1]
    assert line.endswith(f"load {loads[1]}, no limit, the hub of 3 places")
    assert ("collected" in line) == (load == "collected")


def test_a_place_with_several_hubs_lists_the_busiest_first():
    instance, solution = pacific()
    routes = (Route("Alu", "Bex", 1, ("Bex",)), *solution.routes[1:])
    places = hlctdp.tables(instance, replace(solution, routes=routes))["places"].set_index("node")
    assert places.loc["Alu", ["hub", "other_hubs"]].tolist() == ["Dun", "Bex"]


@pytest.mark.parametrize("name", ["s.xlsx", "s.csv", "s.JSON", "s", "alpha0.5"])
def test_python_writes_what_the_name_says_even_without_the_instance(name, tmp_path):
    instance, solution = pacific()
    for given in (instance, None):
        hlctdp.write_solution(solution, str(tmp_path / name), instance=given)
        assert hlctdp.read_solution(str(tmp_path / name)) == solution
        assert (tmp_path / name).read_bytes().startswith(b"{") == (name not in ("s.xlsx", "s.csv"))
        assert (tmp_path / "s-places.csv").exists() == (name == "s.csv" and given is not None)


@pytest.mark.parametrize("name", ["mine.xlsx", "mine.csv", "mine.json", "mine-hubs.csv"])
def test_python_replaces_the_users_table_only_by_force(name, tmp_path):
    (instance, solution), mine = pacific(), tmp_path / name
    Workbook().save(mine) if name.endswith("xlsx") else mine.write_text("from,to,tons\nA,B,1\n")
    before, path = mine.read_bytes(), tmp_path / name.replace("-hubs", "")
    with pytest.raises(InputError, match=f"{name}: .*force=True"):
        hlctdp.write_solution(solution, path)
    with pytest.raises(InputError, match="force=True"):
        hlctdp.write_instance(instance, mine)
    assert (list(tmp_path.iterdir()), mine.read_bytes()) == ([mine], before)
    hlctdp.write_solution(solution, path, force=True)
    assert hlctdp.read_solution(path) == solution


@pytest.mark.parametrize("name", ["s.xlsx", "s.csv", "s.geojson", "s.xls"])
def test_json_that_was_stored_under_another_ending_is_read(name, tmp_path):
    hlctdp.write_solution(solution := pacific()[1], tmp_path / "s.json")
    assert hlctdp.read_solution((tmp_path / "s.json").rename(tmp_path / name)) == solution


def test_a_summary_with_fewer_columns_is_still_ours(tmp_path):
    (tmp_path / "s-summary.csv").write_text(",".join(HEADERS["summary"][:20]) + "\n")
    hlctdp.write_solution(pacific()[1], tmp_path / "s.csv")
    assert "feasible" in (tmp_path / "s-summary.csv").read_text()
