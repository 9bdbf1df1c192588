import dataclasses
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import hlctdp
from hlctdp.cli import main
from hlctdp.problem.files import read_instance, write_instance, write_solution
from hlctdp.problem.instance import Hub, HubLevel
from hlctdp.problem.solution import OpenHub, Route, Solution
from hlctdp.report.figures.canvas import Canvas, Scene, link_flows
from hlctdp.report.figures.style import house_style
from tests.report.campaigns import AWKWARD, solved
from tests.report.tools import pdf_text
from tests.support import CASES
from tests.support.pacific import HUB_OF, PLACES, pacific

EXAMPLE = read_instance(Path(__file__).parents[1] / "cases/example1.json")
LAND, SEA = "#FBFAF5", "#E3EEF6"


def plot(*arguments, label="two", solution=None):
    labels = tuple(label if node == "2" else node for node in EXAMPLE.nodes)
    write_instance(dataclasses.replace(EXAMPLE, labels=labels), "instance.json")
    write_solution(solution or solved(EXAMPLE), "solution.json")
    with pytest.raises(SystemExit) as ended:
        main(["plot", "instance.json", "solution.json", *arguments])
    return ended.value.code


@pytest.mark.parametrize("label", AWKWARD)
def test_a_label_stays_text(label):
    assert plot("-o", "map.svg", label=label) == 0
    texts = list(ElementTree.parse("map.svg").getroot().itertext())
    assert label in texts
    assert any("derived from the distances" in text for text in texts)


def test_a_hub_is_chosen_by_label_and_a_missing_glyph_is_spelled_out():
    assert plot("--hub", "İZMIR 北", label="İzmir 北") == 0
    assert "Flows through hub İzmir [U+5317]" in pdf_text("solution.pdf")


@pytest.mark.parametrize(
    ("arguments", "solution", "message"),
    [
        (["-o", "map.gif"], None, "map.gif: the name must end in .pdf"),
        (["--hub", "1"], None, "the open hubs are: 2 (two), 3"),
        ([], Solution(status="time_limit"), "solution.json: there is no solution"),
        ([], Solution(status="time_limit", objective=5.0), "solution.json: not a solution of"),
    ],
)
def test_bad_input(arguments, solution, message, capsys):
    assert plot(*arguments, solution=solution) == 2
    assert message in capsys.readouterr().err


def test_a_link_carries_both_directions():
    flows = [(Route("a", "d", 1, ("b", "c")), 2.0), (Route("c", "a", 1, ("c", "b")), 3.0)]
    assert link_flows(flows) == {("a", "b"): 5, ("b", "c"): 5, ("c", "d"): 2}


@pytest.mark.parametrize("recipe", [{"demand_factors": 5}, {"service_factors": [1, "x"], "L": {}}, {}])
def test_any_recipe_can_be_drawn(recipe):
    levels = [HubLevel(1000 * size, 1, 0) for size in range(1, 5)]
    instance = dataclasses.replace(EXAMPLE, recipe=recipe, hubs=[Hub("1", levels, required=True)])
    hlctdp.plot(instance, Solution(status="time_limit", objective=-1, hubs=(OpenHub("1", 4),)), "map.svg")
    texts = set(ElementTree.parse("map.svg").getroot().itertext())
    assert {"hub, level 4", "required hub", "unused hub"} <= texts


def test_a_route_from_a_node_to_itself_uses_its_link_twice():
    assert link_flows([(Route("a", "a", 1, ("b",)), 2.0), (Route("b", "b", 1, ("b",)), 3.0)]) == {
        ("a", "b"): 4
    }


@pytest.mark.parametrize(("nodes", "hubs", "seed"), [(30, 8, 1), (30, 30, 2), (12, 3, 3), (200, 40, 4)])
def test_each_label_is_nearest_to_its_own_node_or_tied_to_it_and_overlaps_no_other(nodes, hubs, seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(nodes, 2)) * rng.choice([0, 0.1, 1], size=(nodes, 1), p=[0.1, 0.5, 0.4])
    positions = {f"Philadelphia {i}": point for i, point in enumerate(points)}
    scene = Scene(
        title="",
        solution=Solution(
            status="time_limit", hubs=tuple(OpenHub(node, 1) for node in list(positions)[:hubs])
        ),
        demands=[],
        positions=positions,
        labels={node: node for node in positions},
        layout="plane",
        demand_levels=[],
        service_levels=["medium"],
    )
    with house_style():
        canvas = Canvas(scene)
        canvas.nodes()
        figure = canvas.finished("", 0)
        renderer = FigureCanvasAgg(figure).get_renderer()
        *labels, notes = canvas.axes.texts
        boxes = [text.get_window_extent(renderer) for text in labels]
    letters = dict(re.findall(r"([a-z]+): (Philadelphia \d+)", notes.get_text()))
    names = [letters.get(text.get_text(), text.get_text().replace("\n", " ")) for text in labels]
    assert sorted(names) == sorted(list(positions)[: nodes if nodes <= 30 else hubs])
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    leaders = [line.get_xydata() for line in canvas.axes.lines if line.get_gid() == "leader"]
    for name, box in zip(names, boxes, strict=True):
        if led := [end for start, end in leaders if np.array_equal(start, canvas.at[name])]:
            assert box.padded(3).contains(*canvas.page.transform(led[0]))
            continue
        markers = canvas.page.transform([canvas.at[n] for n in (name, *list(positions)[:hubs])])
        offsets = np.abs(markers - box.get_points().mean(axis=0))
        for distances in (offsets, np.maximum(offsets - box.size / 2, 0)):
            assert np.linalg.norm(distances, axis=1).argmin() == 0, name


def colour_at(axes, *point):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    x, y = axes.transData.transform(point).astype(int)
    return to_hex(np.asarray(canvas.buffer_rgba())[-y, x] / 255).upper()


def test_a_map_across_the_pacific_has_land_where_it_belongs_and_the_nodes_coordinates():
    axes = Figure(figsize=(8, 7)).add_subplot()
    assert hlctdp.plot(*pacific(), ax=axes) is axes
    new_guinea, big_island, ocean = (144.5, -6), (360 - 155.5, 19.6), (160, 18)
    assert [colour_at(axes, *at) for at in (new_guinea, big_island, ocean)] == [LAND, LAND, SEA]
    texts = [text.get_text() for text in axes.texts]
    assert {"Bex", "Dun"} <= set(texts) and "Natural Earth" in texts[-1]
    hubs = [line.get_xydata()[0] for line in axes.lines if line.get_marker() == "^"]
    assert np.allclose(hubs, [(171.3, 7.1), (188, -13.8)], atol=0.01)


def test_no_coast_is_drawn_on_a_plane_or_in_one_town():
    instance, solution = pacific()
    town = tuple((2.3 + x / 1e4, 48.8 + y / 1e3) for x, y in instance.coordinates)
    for keys in ({"geographic": False}, {"coordinates": town}):
        axes = hlctdp.plot(dataclasses.replace(instance, **keys), solution, "map.svg")
        assert not axes.patches and "Natural Earth" not in Path("map.svg").read_text("utf-8")


def test_a_link_takes_the_shorter_way_round_the_globe():
    instance, solution = pacific()
    around = ((-150, 0), (130, 0), (-10, 0), (-80, 0), (60, 0))  # cut between Bex and Alu
    axes = hlctdp.plot(dataclasses.replace(instance, coordinates=around), solution, "map.png")
    spans = np.concatenate([np.diff(line.get_xdata()) for line in axes.lines if line.get_marker() == "None"])
    assert np.nanmax(np.abs(spans)) == pytest.approx(150, abs=0.2)


def test_each_place_has_the_colour_of_its_one_hub():
    axes = hlctdp.plot(*pacific(allocation="single"), "map.png")
    marks = [line for line in axes.lines if line.get_marker() != "None"]
    colour = {round(x % 360): line.get_markeredgecolor() for line in marks for x in line.get_xdata()}
    of = {node: colour[round(x % 360)] for node, (x, _) in PLACES.items()}
    assert of["Bex"] != of["Dun"] and all(of[node] == of[hub] for node, hub in HUB_OF.items())


def test_without_a_file_or_axes_the_map_is_a_figure_of_pyplot():
    from matplotlib import pyplot

    axes = hlctdp.plot(*pacific(name="$\\bad$"), hub="Bex")
    assert pyplot.gcf() is axes.figure
    axes.figure.savefig("map.png")
    pyplot.close()


def test_a_map_of_own_tables_has_the_same_words_after_vary():
    instance = dataclasses.replace(hlctdp.read_instance(CASES / "example1.json"), name="demand")
    solution = hlctdp.solve(instance).solution
    for one in (instance, hlctdp.vary(instance, max_hubs=3)):
        axes = hlctdp.plot(one, solution, ax=Figure().subplots())
        assert axes.get_title() == "Optimal network: 2 hubs"
        assert "hub, level 2" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert hlctdp.plot(instance, solution, title="Plan", ax=Figure().subplots()).get_title() == "Plan: 2 hubs"
