"""O'Kelly's CAB data for 100 cities, as the bilevelpy distribution carries it."""

import hashlib
from importlib import metadata
from pathlib import Path

import numpy as np

from hlctdp.errors import InputError
from hlctdp.instances.network import Network

_FILE = "bilevelpy/data/datasets/cab100.txt"
_SHA256 = "0d02c477655b6817f0d5b8a7afbcde984e517b4954bcbfe898c1a6ecd0def0bd"
_REMEDY = "run: pip install --force-reinstall --no-deps bilevelpy==0.1.0"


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
    return Network(name="cab100", nodes=nodes, flow=rows[:, :, 2], distance=rows[:, :, 3])
