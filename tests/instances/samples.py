"""One small network, written in every layout."""

import numpy as np
from openpyxl import Workbook

from hlctdp.instances.source import NetworkSource, load_network

NAMES = ["İzmir", "Köln", "New York", "Bern", "Oslo"]
POINTS = np.array([(0, 0), (300, 400), (900, 0), (300, -400), (1500, 800)])
DISTANCE = np.round(np.linalg.norm(POINTS[:, None] - POINTS[None], axis=2), 1)
FLOW = np.array(
    [
        [0, 12500.5, 30, 7, 2100],
        [11000, 0, 4, 1900, 12],
        [25, 6, 0, 3000, 8],
        [9, 2200, 2800.25, 0, 15],
        [1800, 10, 5, 14, 0],
    ]
)
PAIRS = [(i, j) for i in range(5) for j in range(5)]


def lines(rows, separator=","):
    cell = lambda value: f"{value:.10g}" if isinstance(value, float) else str(value)  # noqa: E731
    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def labelled(matrix, corner="", names=NAMES):
    return [[corner, *names]] + [[name, *row] for name, row in zip(names, matrix.tolist(), strict=True)]


def long(*matrices, names=(1, 2, 3, 4, 5)):
    return [[names[i], names[j], *(float(matrix[i, j]) for matrix in matrices)] for i, j in PAIRS]


def save(path, content):
    """Write text, bytes, or a dict of sheets as a workbook."""
    if isinstance(content, dict):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for title, rows in content.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append([None if value == "" else value for value in row])
        workbook.save(path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def read(folder, settings=None, **contents):
    """Save each content under the name of its key, and read the network."""
    files = {key: save(folder / key, content) for key, content in contents.items()}
    return load_network(NetworkSource(**files, **(settings or {})))


def assert_sample(network):
    assert network.flow.tolist() == FLOW.tolist()
    assert network.distance.tolist() == DISTANCE.tolist()


def assumed(network):
    return "\n".join(network.assumptions)


BOTH = [["from", "to", "flow", "distance"], *long(FLOW, DISTANCE, names=NAMES)]
AP = lines([[5], *(POINTS * 1000).tolist(), *FLOW.tolist(), [2], [3.0], [0.75], [2.0]], " ")
LAYOUTS = {
    "bare list": ("long list", lines(long(FLOW, DISTANCE), "\t")),
    "bare list, distance first": ("long list", lines(long(DISTANCE, FLOW), " ")),
    "list from zero": ("long list", lines(long(FLOW, DISTANCE, names=range(5)))),
    "list by numpy": ("long list", lines(([f"{x:.18e}" for x in row] for row in long(FLOW, DISTANCE)), " ")),
    "list with header": ("long list", lines(BOTH)),
    "list with i j w d": ("long list", lines([["i", "j", "w", "d"], *long(FLOW, DISTANCE)], " ")),
    "list of names": ("long list", lines(BOTH[1:], ";")),
    "flow first": ("stacked matrices", lines([[5], [], *FLOW.tolist(), [], *DISTANCE.tolist()], "\t")),
    "distance first": ("stacked matrices", lines([[5], *DISTANCE.tolist(), *FLOW.tolist()], " \t ")),
    "count twice": ("stacked matrices", lines([[5], *FLOW.tolist(), [5], *DISTANCE.tolist()], " ")),
    "list under a title": ("long list", "Air passengers in 1970\n" + lines(long(FLOW, DISTANCE), " ")),
    "list under a comment": ("long list", "# i j distance flow\n" + lines(long(DISTANCE, FLOW), " ")),
    "no count": ("stacked matrices", lines([*FLOW.tolist(), *DISTANCE.tolist()])),
    "wrapped": ("stacked matrices", lines([[5], *np.vstack([FLOW, DISTANCE]).reshape(5, 10).tolist()], " ")),
    "one per line": ("stacked matrices", lines([[5], *np.vstack([FLOW, DISTANCE]).reshape(-1, 1).tolist()])),
    "titled": (
        "stacked matrices",
        lines([[5], ["Costs"], *DISTANCE.tolist(), ["Flows"], *FLOW.tolist()], " "),
    ),
    "labelled": ("stacked matrices", lines([*labelled(FLOW), [], *labelled(DISTANCE)])),
    "numbered": (
        "stacked matrices",
        lines([*labelled(DISTANCE, names=range(1, 6)), *labelled(FLOW, names=range(1, 6))]),
    ),
    "sections": ("sections", lines([[5], ["DISTANCE"], *long(DISTANCE), ["DEMAND"], *long(FLOW)], "   ")),
    "AMPL rows": (
        "AMPL rows",
        "Parcels in 2019, sent from 5 towns to 5 towns\n# i,j, Wij and Cij #\n\nparam:  W  C :=\n"
        + lines(long(FLOW, DISTANCE), " ").rstrip()
        + ";\n",
    ),
    "AMPL matrices": (
        "stacked matrices",
        "param n := 5;\n"
        + "".join(
            f"param {name}: 1 2 3 4 5 :=\n{lines(labelled(matrix, names=range(1, 6))[1:], ' ')};\n"
            for name, matrix in (("C", DISTANCE), ("W", FLOW))
        ),
    ),
    "workbook": ("workbook (labelled matrix)", {"km": labelled(DISTANCE), "Demand": labelled(FLOW)}),
    "workbook list": ("workbook (long list)", {"Read me": [["Sent in", 2019]], "Sheet2": BOTH}),
}
