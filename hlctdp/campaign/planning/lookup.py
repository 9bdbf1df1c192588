"""The instance behind a row of `runs.parquet`."""

import contextlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from hlctdp.campaign.planning.identity import instance_id
from hlctdp.campaign.store.folders import instance_path
from hlctdp.errors import InputError
from hlctdp.instances import cab
from hlctdp.instances.network import Network
from hlctdp.instances.recipe import Recipe, build
from hlctdp.instances.scenario import Scenario, vary
from hlctdp.problem.files import read_instance
from hlctdp.problem.instance import Instance
from hlctdp.storage import StrPath


def load_instance(directory: StrPath, run: Mapping[str, Any]) -> Instance:
    """The instance of `run`. Raises an InputError unless its content has the run's `instance_id`.

    One from a built-in network is made again, which is quicker than reading it and needs no store.
    Any other comes from the store beside `directory`.
    """
    path = instance_path(run["instance_id"], Path(directory).absolute().parent)
    if run["network"] in cab.BUILT_IN:
        with contextlib.suppress(InputError):  # a user's own file may have the name of a built-in network
            if instance_id(instance := _from_recipe(run)) == run["instance_id"]:
                return instance
        if not path.exists():
            raise InputError("its recipe does not give the instance that was solved", place=run["instance"])
    return stored_instance(path, run["instance_id"], run["instance"])


def stored_instance(path: Path, key: str, name: str = "") -> Instance:
    if instance_id(instance := read_instance(path)) != key:
        raise InputError(f"{path} does not give the instance that was solved", place=name)
    return instance


@cache
def _built_in(name: str) -> Network:
    return cab.BUILT_IN[name]()


def _from_recipe(run: Mapping[str, Any]) -> Instance:
    base, _ = build(_built_in(run["network"]), Recipe(**json.loads(run["recipe"])))
    scenario = run.get("scenario")
    return vary(base, Scenario.model_validate_json(scenario)) if isinstance(scenario, str) else base
