"""The instance behind a row of `runs.parquet`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hlctdp.instances.cab100 import load_cab100
from hlctdp.instances.recipe import Recipe, generate
from hlctdp.problem.files import read_instance
from hlctdp.problem.instance import Instance
from hlctdp.storage import StrPath


def load_instance(directory: StrPath, run: Mapping[str, Any]) -> Instance:
    """The instance of `run`, from the store beside `directory`, or made again if it comes from CAB100."""
    path = Path(directory).resolve().parent / "store" / "instances" / f"{run['instance_id']}.json"
    if not path.exists() and run["network"] == "cab100":
        return generate(load_cab100(), Recipe(**json.loads(run["recipe"])))
    return read_instance(path)
