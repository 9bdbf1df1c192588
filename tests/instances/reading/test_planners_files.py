"""Each test is a kind of file that planners have, read with `hlctdp network`. Rows are written with bars."""

import bz2
import gzip
import io
import json
import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import hlctdp
from hlctdp.instances.reading import limits

FRANCE = (
    ",Lyon,Lille,Paris,Nice|Lyon,0,565,389,298|Lille,565,0,218,843|Paris,389,218,0,685|Nice,298,843,685,0"
)
TONS = "from,to,tons|Ash,Birch,10|Birch,Cedar,20|Ash,Cedar,5"
PLANE = "node,x,y|Ash,0,0|Birch,3,4|Cedar,6,0"
KM = ",AAA,BBB,CCC|AAA,0,100,150|BBB,100,0,90|CCC,150,90,0"
ROADS = "from,to,km|Ash,Birch,10|Birch,Cedar,20|Cedar,Dale,7"
LINKS = [f"{k},{k + 1},{k + 2},{10 + k},0.15" for k in range(20)]
SHIPMENTS = "20,48.1,11.5,50.2,8.6|40,52.4,13.3,53.6,10.1|9,52.4,13.3,48.1,11.5|15,50.2,8.6,53.6,10.1"
TRIPS = "<NUMBER OF ZONES> 3|<TOTAL OD FLOW> 60.0|<END OF METADATA>||Origin 1|  2 : 10.0;  3 : 20.0;||" + (
    "Origin 2|  1 : 5.0;  3 : 7.0;||Origin 3|  1 : 8.0;  2 : 10.0;"
)


def saved(files):
    """The arguments that name the files."""
    for key, content in files.items():
        Path(key).write_bytes(content if isinstance(content, bytes) else content.replace("|", "\n").encode())
    return " ".join(key if key == "file" else f"--{key.replace('_', '-')} {key}" for key in files)


@pytest.fixture
def summary(run):
    def read(flags="", **files):
        code, out, err = run(f"network --json {saved(files)} {flags}")
        assert code == 0, err
        return json.loads(out)

    return read


@pytest.fixture
def refusal(run):
    def refuse(flags="", **files):
        code, _, err = run(f"network {saved(files)} {flags}")
        assert code == 2
        return " ".join(err.split())

    return refuse


def said(notes):
    return "\n".join(notes)


@pytest.mark.parametrize(
    "flow",
    [
        "from,to,t|Lyon,Paris,100|Lyon,Nice,60|Lile,Paris,100|Lile,Nice,60",
        "from,to,t|Paris,Lyon,100|Nice,Lyon,60|Paris,Lile,100|Nice,Lile,60",
        ",Paris,Nice|Lyon,100,60|Lile,100,60",
    ],
)
def test_a_misspelt_town_is_refused(refusal, flow):
    message = refusal(flow=flow, distance=FRANCE)
    assert '50.0% of the flow; did you mean "Lille" for "Lile"?' in message
    assert "--drop-unplaced" not in message


@pytest.mark.parametrize("name", ["Rijsel", "All Saints", "44"])
def test_an_unknown_town_that_equals_a_sum_is_no_total(refusal, name):
    flow = f"from,to,t|Lyon,Paris,10|Lyon,Nice,20|Nice,Paris,5|{name},Paris,15|{name},Nice,20"
    assert f'unknown nodes "{name}", with 50.0%' in refusal(flow=flow, distance=FRANCE)


def test_a_row_without_a_destination_is_a_subtotal_only_if_each_group_has_one(summary, refusal):
    flow = "from,to,t|Lyon,Paris,10|Lyon,Nice,20|Lyon,,30|Lille,Nice,4|Nice,Paris,5|Nice,Lyon,6"
    assert "line 4, column 2: the cell is empty" in refusal(flow=flow, distance=FRANCE)
    assert summary(flow=flow + "|Nice,,11", distance=FRANCE)["total_flow"] == 45


def test_close_neighbours_are_not_totals_of_each_other(summary):
    km = "from,to,km|JFK,LGA,17|JFK,LAX,3974|JFK,MIA,1757|LGA,LAX,3965|LGA,MIA,1768|LAX,MIA,3763"
    network = summary(flow="from,to,pax|JFK,LAX,48|LGA,MIA,99|LAX,JFK,57", distance=km)
    assert (network["node_names"], network["total_flow"]) == (["JFK", "LGA", "LAX", "MIA"], 204)


@pytest.mark.parametrize(
    ("figure", "words"), [(0, "everywhere else is 0"), (999999, "999999"), (1e6, "1000000")]
)
def test_a_figure_for_no_road_gets_a_warning(summary, figure, words):
    km = ",Ash,Birch,Cedar,Isle|Ash,0,100,180,{0}|Birch,100,0,110,{0}|Cedar,180,110,0,{0}|Isle,{0},{0},{0},0"
    [warning] = summary(flow=TONS + "|Isle,Ash,1", distance=km.format(figure))["warnings"]
    assert words in warning
    assert '"Isle"' in warning
    assert summary(flow=TONS + "|Isle,Ash,1", distance=km.format(300))["warnings"] == []


def test_a_zero_between_places_that_lie_apart_gets_a_warning(summary):
    km = ",Ash,Birch,Cedar|Ash,0,100,{0}|Birch,100,0,{1}|Cedar,{0},{1},0"
    [warning] = summary(flow=TONS, distance=km.format(0, 200))["warnings"]
    assert '"Ash" and "Cedar" is 0' in warning
    assert summary(flow=TONS, distance=km.format(0, 101))["warnings"] == []
    assert summary("--shortest-paths", flow=TONS, distance=km.format("", 200))["distance"]["max"] == 300


@pytest.mark.parametrize(
    ("rows", "where"),
    [
        ("Ash,3.1,-76.2|Birch,9.8,-75.9|Cedar,4.4,-72.5", "near a pole"),
        ("Ash,51.5,-0.1|Birch,53.5,-2.2|Cedar,55.9,-3.2", "at sea"),
    ],
)
def test_swapped_coordinates_get_a_warning(summary, rows, where):
    assert where in said(summary(flow=TONS, node_table="node,Longitude,Latitude|" + rows)["warnings"])
    assert summary(flow=TONS, node_table="node,Latitude,Longitude|" + rows)["warnings"] == []


def test_degrees_headed_x_and_y_get_the_flag_for_degrees(summary, run):
    files = {"flow": TONS, "node_table": "node,X,Y|Ash,10,60|Birch,12,60|Cedar,10,61"}
    text = run(f"network {saved(files)}")[1]
    assert "x 10 to 12, y 60 to 61" in text
    network = summary(re.search("--columns .*", text)[0], **files)
    assert network["extent"] == {"longitude": [10, 12], "latitude": [60, 61]}
    assert network["distance"]["first_to_second"] == pytest.approx(111.19, abs=0.01)


def test_names_that_differ_by_a_full_stop_get_a_warning(summary):
    network = summary(flow=TONS + "|Ash.,Birch,1", node_table=PLANE + "|Ash.,0,0")
    assert '"Ash" and "Ash." count as two places' in said(network["warnings"])


def test_trips_are_counted(summary, refusal):
    trips = "ORIGIN,DEST,MONTH|AAA,BBB,7|AAA,BBB,7|BBB,CCC,8|CCC,AAA,12"
    assert '"MONTH" names no flow' in said(summary("--repeated sum", flow=trips, distance=KM)["warnings"])
    bare = re.sub(r",(\d+|MONTH)", "", trips)
    for flow in (trips, bare, f"# Exported in 2024|{bare}"):
        assert "--repeated count" in refusal(flow=flow, distance=KM)
        assert summary("--repeated count", flow=flow, distance=KM)["total_flow"] == 4


@pytest.mark.parametrize("header", ["shipment_id", "Shipment No", "OrderNumber", "No of shipments"])
def test_identifiers_are_no_flows(summary, header):
    network = summary(file=f"{header},from_lat,from_lon,to_lat,to_lon|" + SHIPMENTS)
    assert (f'"{header}" names no flow' in said(network["warnings"])) == (header != "No of shipments")


def test_the_flag_for_a_node_table_names_the_likely_columns(refusal):
    stops = "stop_id,stop_name,stop_lat,stop_lon|Ash,A,48,11|Birch,B,50,8|Cedar,C,52,13"
    assert "node=stop_id,latitude=stop_lat,longitude=stop_lon" in refusal(flow=TONS, node_table=stops)


def test_advice_names_only_a_column_whose_header_suits_it(refusal):
    saved_by_pandas = ",from,to,data,size|0,Ash,Birch,10,3|1,Birch,Cedar,20,4"
    assert refusal(flow=saved_by_pandas, node_table=PLANE).endswith("--columns flow=HEADER")
    files = {"flow": "from,to,t|1,2,5", "distance": "LINK,A,B,c0,c1|" + "|".join(LINKS)}
    assert refusal("--shortest-paths", **files).endswith("--columns origin=A,destination=B")
    assert refusal("--shortest-paths --columns origin=A,destination=B", **files).endswith("distance=HEADER")
    files["distance"] = files["distance"].replace("c0", "length")
    assert refusal("--shortest-paths", **files).endswith("distance=length")


@pytest.mark.parametrize(("sign", "names"), [("NULL", "ABC"), ("\\N", "ABC"), ("NA", "123")])
def test_a_databases_sign_for_a_blank_is_no_place(summary, refusal, sign, names):
    trips = (
        "from,to,from_lat,from_lon,to_lat,to_lon|{0},{1},48,11,50,8|{1},{2},50,8,52,13|{2},{0},52,13,48,11"
    )
    file = f"{trips}|{sign},{{0}},49,9,48,11".format(*names)
    assert "25.0% of the flow; --drop-unplaced" in refusal("--repeated count", file=file)
    assert summary("--repeated count --drop-unplaced", file=file)["node_names"] == list(names)
    assert "NAN" in summary("--repeated count", file=trips.format("NAN", "SYD", "AKL"))["node_names"]


def test_positions_beside_the_names(summary):
    network = summary(
        file="origin,origin_lat,origin_lon,destination,dest_lat,dest_lon,tons|Ash,48.1,11.5,Birch,50.2,8.6,20|"
        "Cedar,52.4,13.3,Birch,50.2,8.6,40|Cedar,52.4,13.3,Ash,48.1,11.5,9"
    )
    assert (network["node_names"], network["total_flow"]) == (["Ash", "Cedar", "Birch"], 69)
    assert network["distance"]["first_to_second"] == pytest.approx(495, abs=0.5)


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("Quantity,Start_Lat,Start_Long,Dest_Lat,Dest_Long|", ""),
        ("kg,pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude|", ""),
        ("tons,lat1,lon1,lat2,lon2|", ""),
        ("w,a,b,c,d|", "--columns origin_lat=a,origin_lon=b,destination_lat=c,destination_lon=d"),
        ("", "--columns flow=1,origin_lat=2,origin_lon=3,destination_lat=4,destination_lon=5"),
    ],
)
def test_places_known_only_by_their_positions(summary, header, flags):
    network = summary(flags, file=header + SHIPMENTS)
    assert (network["nodes"], network["total_flow"]) == (4, 84)
    assert network["extent"] == {"longitude": [8.6, 13.3], "latitude": [48.1, 53.6]}


def test_positions_are_never_suggested_as_names(refusal):
    assert "origin_lat" in refusal(
        file="kg,home_lat,home_lng,work_lat,work_lng|" + SHIPMENTS.partition("|")[2]
    )


def test_the_figures_of_a_trip_are_neither_places_nor_distances(summary):
    trips = (
        "id,riders,trip_distance,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat|1,2,1.5,-73.9,40.7,-73.8,40.6|"
    )
    network = summary("--repeated count", file=trips + "2,1,1.7,-73.9,40.7,-73.8,40.6")
    assert (network["node_names"], network["total_flow"]) == (["40.7N 73.9W", "40.6N 73.8W"], 2)
    assert network["distance"]["first_to_second"] == pytest.approx(13.96, abs=0.01)


def test_columns_are_read_as_told(summary):
    links = "LINK,A,B,c0,c1,c2,c3|0,1,2,10,3,4,5|1,1,3,25,2,1,5|2,1,4,30,3,1,2|3,2,3,20,4,4,4|"
    links += "4,2,4,24,1,2,3|5,3,4,7,5,6,1"
    flags = "--columns origin=A,destination=B,distance=c0"
    assert summary(flags, flow="from,to,t|1,2,10|3,4,7", distance=links)["distance"]["first_to_second"] == 10


def test_chosen_headers_may_be_nodes_of_another_table(summary):
    km = "km,A,B,C|A,0,100,200|B,100,0,150|C,200,150,0"
    network = summary("--columns origin=b,destination=a,flow=t", flow="a,b,t|B,A,3|C,B,4", distance=km)
    assert (network["flow"]["first_to_second"], network["distance"]["first_to_second"]) == (3, 100)


@pytest.mark.parametrize("is_matrix", [False, True])
def test_nodes_cuts_before_the_limit_does(summary, refusal, run, is_matrix):
    names = [f"P{k}" for k in range(1010)]
    flows = pd.DataFrame({"from": names[:-1], "to": names[1:], "tons": range(1, 1010)})
    flow = (
        flows.pivot(index="from", columns="to", values="tons").to_csv()
        if is_matrix
        else flows.to_csv(index=False)
    )
    files = {"flow": flow, "node_table": pd.DataFrame({"node": names, "x": range(1010), "y": 0}).to_csv()}
    assert re.search("has 1,010 .* --nodes", refusal(**files))
    assert set(summary("--nodes 20", **files)["node_names"]) == set(names[989:1009])
    assert run(f"generate {saved(files)} --nodes 20 -o cut.json")[0] == 0
    assert set(hlctdp.read_instance("cut.json").nodes) == set(names[989:1009])


@pytest.mark.parametrize("nodes", [PLANE, PLANE + "|Unknown,,"])
def test_unplaced_places_are_dropped_on_request(summary, refusal, nodes):
    files = {"flow": TONS + "|Unknown,Ash,1", "node_table": nodes}
    assert '"Unknown", with 2.8% of the flow; --drop-unplaced' in refusal(**files)
    network = summary("--drop-unplaced", **files)
    assert (network["nodes"], network["total_flow"]) == (3, 35)
    assert "2.8% of the flow" in said(network["assumptions"])


def test_links_become_shortest_paths(summary, refusal):
    assert "--shortest-paths" in refusal(flow=TONS, distance=ROADS)
    network = summary("--shortest-paths", flow="from,to,tons|Ash,Dale,1", distance=ROADS)
    assert (network["node_names"], network["distance"]["first_to_second"]) == (["Ash", "Dale"], 37)
    apart = ROADS.replace("|Birch,Cedar,20", "")
    assert 'no path along the links leads from "Ash" to "Cedar"' in refusal(
        "--shortest-paths", flow=TONS, distance=apart
    )


@pytest.mark.parametrize("links", ["1 2 5|2 3 7|3 4 1", "a,b,km|1,2,5|2,3,7|3,4,1", "0 5 0|5 0 7|0 7 0"])
def test_a_few_numbered_links_are_told_from_a_matrix(summary, links):
    network = summary("--shortest-paths", flow="from,to,tons|1,3,1", distance=links)
    assert network["distance"]["first_to_second"] == 12


def test_flows_go_both_ways_on_request(summary, refusal):
    network = summary("--both-ways", flow=TONS, node_table=PLANE)
    assert (network["total_flow"], network["flow"]["symmetric"]) == (70, True)
    assert "another flow back" in refusal("--both-ways", flow=TONS + "|Birch,Ash,4", node_table=PLANE)


@pytest.mark.parametrize("within", ["1.2", "1e-300"])
def test_distances_within_a_place_count_as_0(summary, within):
    network = summary(
        file=f"origin,destination,flow,distance|A,A,3,{within}|A,B,5,10|B,A,7,10|B,B,4,{within}"
    )
    assert "within a place count as 0" in said(network["assumptions"])
    assert hlctdp.read_network("file").distance.tolist() == [[0, 10], [10, 0]]


def test_a_title_left_of_the_corner(summary):
    flow = "Demand per week,,AAA,BBB,CCC|,AAA,0,12,30|,BBB,14,0,7|,CCC,28,9,0"
    assert summary(flow=flow, distance=KM)["total_flow"] == 100


def test_a_symmetric_matrix_with_a_blank_diagonal(summary):
    assert summary(flow=KM.replace(",0", ","), distance=KM)["total_flow"] == 680


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


PACKED = [gzip.compress, bz2.compress, lambda data: zipped(flows=data, README="Tons in a week")]


@pytest.mark.parametrize("pack", [*PACKED, lambda data: pd.read_csv(io.BytesIO(data)).to_parquet()])
def test_packed_files_read_like_plain_ones(summary, pack):
    flow = pack(TONS.replace("|", "\n").encode())
    assert summary(flow=flow, node_table=PLANE) == summary(flow=TONS, node_table=PLANE)


@pytest.mark.parametrize("pack", PACKED)
def test_the_size_limit_holds_after_unpacking(refusal, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    assert "unpacks to over the limit of 1 MiB" in refusal(file=pack(b"a,b,1\n" * 200_000))


def test_faulty_archives_are_refused(refusal):
    assert 'has "a", "b"' in refusal(file=zipped(a=TONS, b=TONS))
    assert "damaged" in refusal(file=gzip.compress(TONS.encode())[:-6])


@pytest.mark.filterwarnings("ignore:flow and distance")  # these links are far from symmetric
def test_tntp_trips_and_links(summary):
    assert summary(flow=TRIPS, node_table="Node X Y ;|1 0 0 ;|2 3 4 ;|3 6 0 ;")["total_flow"] == 60
    links = [(1, 3, 1), (3, 2, 1), (1, 4, 5), (4, 2, 6), (2, 1, 20), (2, 3, 2), (3, 1, 3)]
    rows = "|".join(f"\t{tail}\t{head}\t900\t{length}\t1\t0.15\t;" for tail, head, length in links)
    tags = "<NUMBER OF LINKS> 7|<FIRST THRU NODE> 4|<END OF METADATA>|~ tail head capacity length time b|"
    saved({"distance": tags + rows})
    network = hlctdp.read_network(flow="flow", distance="distance", shortest_paths=True)
    assert network.distance.tolist() == [[0, 11, 1], [20, 0, 2], [3, 1, 0]]  # no path passes the zone 3


def test_what_stays_refused_has_its_true_cause(refusal):
    matrices = "3|2|0 4 7|4 0 5|7 5 0|9 30 2|12 8 55|4 61 7|100 150|110 160|120 170|1.0|0.75|1.0"
    assert "beside its matrices of 3 nodes, the file has 7 shorter rows" in refusal(file=matrices)
