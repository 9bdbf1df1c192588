import dataclasses
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from hlctdp.cli import main
from hlctdp.problem.files import read_instance, write_instance, write_solution
from hlctdp.problem.solution import OpenHub, Route, Solution
from hlctdp.report.figures.canvas import Scene, link_flows
from hlctdp.report.figures.network import network_map
from hlctdp.report.figures.style import house_style
from tests.report.campaigns import AWKWARD, solved
from tests.report.tools import pdf_text

EXAMPLE = read_instance(Path(__file__).parents[1] / "cases/example1.json")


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


def test_the_names_of_crowded_hubs_neither_overlap_nor_leave_the_figure():
    positions = {f"Philadelphia {i}": (100 + i % 2, 50 - i) for i in range(6)} | {"Los Angeles": (0, 0)}
    scene = Scene(
        title="",
        solution=Solution(status="time_limit", hubs=tuple(OpenHub(node, 1) for node in positions)),
        demands=[],
        positions=positions,
        labels={node: node for node in positions},
        layout="plane",
        demand_levels=[],
        service_levels=["medium"],
    )
    with house_style():
        figure = network_map(scene)
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 7
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
