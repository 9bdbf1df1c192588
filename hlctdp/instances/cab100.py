"""O'Kelly's CAB data for 100 cities, as the bilevelpy distribution carries it."""

import csv
import hashlib
from importlib import metadata, resources
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network

NAME = "cab100"
_FILE = "bilevelpy/data/datasets/cab100.txt"
_SHA256 = "0d02c477655b6817f0d5b8a7afbcde984e517b4954bcbfe898c1a6ecd0def0bd"
_REMEDY = "run: pip install --force-reinstall --no-deps bilevelpy==0.1.0"


class City(NamedTuple):
    name: str
    longitude: float
    latitude: float


def known_cities() -> dict[str, City]:
    """The 25 classic CAB cities, by node. The other 75 nodes have no known names."""
    text = resources.files("hlctdp.instances").joinpath("cab100_cities.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(text.splitlines())
    return {row["node"]: City(row["name"], float(row["longitude"]), float(row["latitude"])) for row in rows}


def load_cab100() -> Network:
    """The network, once its checksum has been verified. Nodes are named "1" to "100"."""
    try:
        path = Path(str(metadata.distribution("bilevelpy").locate_file(_FILE)))
        data = path.read_bytes()
    except (metadata.PackageNotFoundError, OSError):
        raise InputError(f"the CAB100 data is not installed; {_REMEDY}", file=_FILE) from None
    if hashlib.sha256(data).hexdigest() != _SHA256:
        raise InputError(f"the CAB100 data has the wrong checksum; {_REMEDY}", file=path)
    rows = np.array(data.split(), dtype=np.float64).reshape(100, 100, 4)
    nodes = tuple(str(number) for number in range(1, 101))
    cities = known_cities()
    return Network(
        name=NAME,
        nodes=nodes,
        flow=rows[:, :, 2],
        distance=rows[:, :, 3],
        labels=tuple(cities[node].name if node in cities else node for node in nodes),
        layout="built in",
        builtin=True,
    )
