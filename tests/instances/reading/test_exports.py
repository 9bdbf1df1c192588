"""Shipment lists and pivot tables read like the clean table, or are refused with a way on."""

import re
import shlex

import numpy as np
import pytest

from hlctdp.errors import InputError
from tests.instances.exports import EXPORTS, SHIPPED, grouped, with_totals
from tests.instances.samples import (
    DISTANCE,
    FLOW,
    NAMES,
    POINTS,
    assert_sample,
    assumed,
    labelled,
    lines,
    long,
    read,
)

DISTANCES = lines(labelled(DISTANCE))
FORMS = {
    "commas": lines,
    "German": lambda rows: lines(rows, ";").replace(".", ","),
    "title and footnote": lambda rows: lines(
        [["Shipments from plants to stores"], [], *rows, [], ["Source: our count"]]
    ),
    "workbook": lambda rows: {"Sheet1": rows},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("export", EXPORTS)
def test_exports_read_like_the_clean_table(tmp_path, export, form):
    assert_sample(read(tmp_path, {"repeated": "sum"}, flow=FORMS[form](EXPORTS[export]), distance=DISTANCES))


@pytest.mark.parametrize(("numbered", "corner"), [(False, ""), (True, "Zeilen")])
@pytest.mark.parametrize(("down", "across"), [(1, 4), (2, 2), (3, 2), (2, 7), (30, 2), (30, 9)])
def test_pivot_tables_of_any_shape(tmp_path, down, across, numbered, corner):
    """Plants in the rows and stores in the columns, with blanks where nothing is shipped."""
    chance, n = np.random.default_rng(down), down + across
    names = [k + 1 if numbered else f"P{k}" for k in range(n)]
    flow = np.zeros((n, n))
    flow[:down, down:] = chance.integers(100, 999, (down, across)) * (chance.random((down, across)) < 0.7)
    flow[:down, -1] += 50
    table = [[corner, *names[down:]], *([names[i], *flow[i, down:].tolist()] for i in range(down))]
    distances = lines(labelled(1 - np.eye(n), "km", names))
    for rows in (table, with_totals(table, "Grand Total"), with_totals(table, "Alle")):
        content = lines([cell or "" for cell in row] for row in rows)
        assert read(tmp_path, flow=content, distance=distances).flow.tolist() == flow.tolist()


def test_a_numbered_pivot_table_may_have_a_blank_corner(tmp_path):
    distances = lines(labelled(DISTANCE, "km", range(1, 6)))
    network = read(tmp_path, flow=",3,4,5\n1,10,20,30\n2,40,50,60\n", distance=distances)
    assert network.flow[:2, 2:].tolist() == [[10, 20, 30], [40, 50, 60]]


def test_a_known_node_is_never_a_total(tmp_path):
    network = read(tmp_path, flow="to/from,Bern,Oslo\nKöln,5,7\nİzmir,5,7\n", distance=DISTANCES)
    assert (len(network.nodes), network.flow.sum()) == (4, 24)


def test_rounded_totals_and_dashes(tmp_path):
    flow = "tons,Bern,Oslo,Alle\nKöln,10,200,211\nBern,-,40,40\nAlle,10,241,251\n"
    assert read(tmp_path, flow=flow, distance=DISTANCES).flow.sum() == 250


def test_both_pivot_tables_may_have_totals(tmp_path):
    flow, distance = (lines(with_totals(labelled(matrix), "All")) for matrix in (FLOW, DISTANCE))
    assert_sample(read(tmp_path, flow=flow, distance=distance))


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        (lines(with_totals(labelled(FLOW), "All")).replace("1900", "2900"), 'unknown nodes "All"'),
        ("from,to,flow\nBern,Oslo,10\nBern,Rome,10\n", 'unknown nodes "Rome"'),
        (lines(grouped("{} Summa", "Alla")).replace("1900", "2900"), "line 11, column 2: the cell is empty"),
        ("from,to,flow\nBern,Oslo,1\nBern,Köln,2\n,İzmir,3\n", "line 4, column 1: the cell is empty"),
    ],
)
def test_what_is_no_sum_is_no_total(tmp_path, flow, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, flow=flow, distance=DISTANCES)


@pytest.mark.parametrize(
    "rows",
    [
        [["ay", "kalkış", "varış", "yük (ton), net"], *(["May", i, j, w] for i, j, w in SHIPPED)],
        [["year", "origin", "destination", "tons"], *([2024, i, j, w] for i, j, w in SHIPPED)],
        [
            ["From plant", "To plant", "From firm", "To firm", "t"],
            *([i, j, "a", "b", w] for i, j, w in SHIPPED),
        ],
        [["order", "plant", "destination", "tons"], *([f"No. {k}", *row] for k, row in enumerate(SHIPPED))],
        [["May", i, j, w] for i, j, w in SHIPPED],
    ],
    ids=["unknown words", "two figures", "two pairs", "one end", "no header"],
)
def test_a_refusal_shows_the_flag_that_settles_the_table(tmp_path, rows):
    with pytest.raises(InputError) as caught:
        read(tmp_path, flow=lines(rows, ";"), distance=DISTANCES)
    columns = shlex.split(re.search("--columns (.*)", str(caught.value))[1])[0].rstrip(",")
    columns = columns.replace("origin=HEADER", "origin=plant").replace("=HEADER", "=destination")
    assert_sample(read(tmp_path, {"columns": columns}, flow=lines(rows, ";"), distance=DISTANCES))


@pytest.mark.parametrize(
    ("flow", "columns"),
    [
        (lines([["from", "to", "flow"], *([j, i, w] for i, j, w in SHIPPED)]), "origin=to,destination=FROM"),
        (lines([w, j, i] for i, j, w in SHIPPED), {"origin": 3, "destination": 2, "flow": 1}),
        (lines([["from", "to", "flow", "net"], *([*row[:2], 1, row[2]] for row in SHIPPED)]), ["demand=net"]),
        (lines(labelled(FLOW.T)), "origin=columns"),
        (lines(labelled(FLOW, "To")), "flow.origin=rows"),
        (lines(labelled(FLOW.T, "varış\\kalkış")), "origin=kalkış,destination=varış"),
    ],
)
def test_columns_overrule_any_table(tmp_path, flow, columns):
    assert_sample(read(tmp_path, {"columns": columns}, flow=flow, distance=DISTANCES))


def test_each_file_has_its_own_columns_and_rule(tmp_path):
    one_way = DISTANCE + np.triu(np.ones((5, 5)), 1)
    distances = [
        ["b", "a", "L", "H"],
        *(r for extra in (9, 0) for r in long((one_way * (1 + extra)).T, one_way.T * 2, names=NAMES)),
    ]
    files = {"flow": lines(EXPORTS["shipments"]), "distance": lines(distances)}
    columns = "origin=a,destination=b,distance=L,time=H"
    with pytest.raises(InputError, match=r"distance: line 28: .* twice.*--repeated distance=min"):
        read(tmp_path, {"columns": columns, "repeated": "sum"}, **files)
    network = read(tmp_path, {"columns": columns, "repeated": {"flow": "sum", "distance": "min"}}, **files)
    assert network.flow.tolist() == FLOW.tolist()
    assert (network.distance, network.time) == (pytest.approx(one_way), pytest.approx(2 * one_way))


def test_a_shipment_list_may_restate_its_distances(tmp_path):
    rows = [["from", "to", "flow", "km"], *long(FLOW / 2, DISTANCE, names=NAMES) * 2]
    assert_sample(read(tmp_path, {"repeated": "sum"}, file=lines(rows)))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("flow=tonns", 'no column is headed "tonns"; .* has "Consignee"'),
        ("revenue=Tons", "fits none"),
        ("flow=9", "fits none"),
    ],
)
def test_a_choice_that_does_nothing_is_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, {"columns": columns}, flow=lines(EXPORTS["destination first"]), distance=DISTANCES)


def test_a_node_called_to_does_not_make_a_matrix_a_list(tmp_path):
    names = ["TO", *NAMES[1:]]
    flow, distance = (lines(labelled(matrix, "from", names)) for matrix in (FLOW, DISTANCE))
    assert_sample(read(tmp_path, flow=flow, distance=distance))


def test_a_direction_that_no_header_gives_is_said_with_the_flag_that_turns_it(tmp_path):
    flow = lines([["Store", "Plant", "Tons"], *([j, i, w] for i, j, w in SHIPPED)])
    columns = re.search(r"--columns (\S+) turns", assumed(read(tmp_path, flow=flow, distance=DISTANCES)))[1]
    assert_sample(read(tmp_path, {"columns": columns}, flow=flow, distance=DISTANCES))


def test_a_week_does_not_displace_the_coordinates(tmp_path):
    flows, nodes = "week,from,to,flow\n7,A,B,10\n", "code,x,y\nA,0,0\nB,3,4\n"
    assert read(tmp_path, file=flows, node_table=nodes).distance[0, 1] == 5


def test_spare_places_may_have_gaps(tmp_path):
    rows = [["from", "to", "km"], ["Rome", "Bern", 700], *long(DISTANCE, names=NAMES), ["Oslo", "Riga", 800]]
    network = read(tmp_path, flow=lines(labelled(FLOW)), distance=lines(rows), time=lines(rows))
    assert_sample(network)
    assert network.time.tolist() == DISTANCE.tolist()
    assert 'candidates: "Rome", "Riga"' in assumed(network)


def test_a_zero_in_one_direction_is_kept_and_said(tmp_path):
    distance = DISTANCE.copy()
    distance[1, 0] = 0
    network = read(tmp_path, flow=lines(labelled(FLOW)), distance=lines(labelled(distance)))
    assert network.distance.tolist() == distance.tolist()
    assert 'from "Köln" to "İzmir" is 0' in assumed(network)


def test_raw_sheets_beside_the_tidy_ones_are_passed_over(tmp_path):
    sheets = {
        "A": labelled(FLOW),
        "B": labelled(DISTANCE),
        "people": [["town", "2020", "2021"], ["Bern", 5, 6], ["Oslo", 7, 8]],
    }
    assert_sample(read(tmp_path, file=sheets))
    assert_sample(
        read(tmp_path, file={"raw": EXPORTS["shipments"], "flow": labelled(FLOW), "km": labelled(DISTANCE)})
    )


def test_a_workbook_of_flows_and_coordinates(tmp_path):
    nodes = [
        ["name", "x", "y"],
        *([name, *point] for name, point in zip(NAMES, POINTS.tolist(), strict=True)),
    ]
    network = read(tmp_path, file={"Sheet1": EXPORTS["tabular"], "Sheet2": nodes})
    assert (network.flow.tolist(), network.distance.round(1).tolist()) == (FLOW.tolist(), DISTANCE.tolist())


def test_link_costs_come_from_a_number_a_file_or_a_sheet(tmp_path):
    sheets, costs = {"flow": labelled(FLOW), "km": labelled(DISTANCE)}, 7 * (1 - np.eye(5))
    for network in (
        read(tmp_path, {"link_cost": 7}, file=sheets),
        read(tmp_path, file=sheets, link_cost=lines(labelled(np.full((5, 5), 7.0)))),
        read(tmp_path, {"link_cost_sheet": "links"}, file=sheets | {"links": labelled(costs)}),
    ):
        assert network.link_cost.tolist() == costs.tolist()
