"""A campaign's plan: its instances and runs, as the last start of the workflow left them on disk."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from hlctdp.campaign.store import records
from hlctdp.campaign.store.folders import RESULTS
from hlctdp.problem.keys import SETTINGS

ID_LENGTH = 20
NONE = "none"
"""The preset and the solver of a method that takes none."""


@dataclass(frozen=True, kw_only=True)
class Spec:
    """All that can change a run's result, and nothing else. Only an own method has a `method_id`."""

    instance_id: str
    method: str
    preprocessing: str
    solver: str
    parameters: dict[str, bool | int | float | str]
    time_limit: float
    gap: float
    threads: int
    solver_seed: int
    method_id: str | None = None

    @property
    def own(self) -> bool:
        return self.method_id is not None

    def content(self) -> dict[str, Any]:
        return {key: value for key in self.__dataclass_fields__ if (value := getattr(self, key)) is not None}

    @cached_property
    def run_id(self) -> str:
        """Stored results are found by this digest, so the way it is computed must never change."""
        return hashlib.sha256(json.dumps(self.content(), sort_keys=True).encode()).hexdigest()[:ID_LENGTH]


@dataclass(frozen=True, kw_only=True)
class PlannedInstance:
    """An instance's description. It is read from `file`, or made from `network` by `recipe`.

    A `scenario` then changes it. `base_id` and `base_name` are those of the instance before that change.
    `extensions` lists the optional keys of the problem that it uses, and `settings` has those with one value.
    """

    instance_id: str
    name: str
    file: str | None = None
    network: str | None = None
    recipe: dict[str, Any] | None = None
    alpha: float
    gamma: float
    n: int
    L: int
    R: int
    candidates: int
    commodities: int
    layout: str
    futures: int = 0
    problem: str = "profit"
    most_demand: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    extensions: list[str] = field(default_factory=list)
    scenario: dict[str, Any] = field(default_factory=dict)
    base_id: str | None = None
    base_name: str | None = None

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        """Up to format 3, the settings stood among the other fields, or only among the extensions."""
        settings = {name: stored.pop(name) for name in SETTINGS if name in stored}
        words = {"allocation": "single", "load": "collected"}
        settings |= {name: words[name] for name in stored.get("extensions", ()) if name in words}
        stored.setdefault("settings", settings)
        return cls(**stored)

    def setting(self, name: str) -> Any:
        return self.settings.get(name, SETTINGS[name].default)


@dataclass(frozen=True, kw_only=True)
class PlannedRun:
    """A run and its label. `memory_mb` and `runs_per_job` are the campaign's settings for its job.

    A run that is not `seeded` ignores the seed in its specification. `own_gurobi` marks an own method that
    needs Gurobi's licence, and `own_proofs_stand` one whose proof stands under any longer limit.
    """

    spec: Spec
    configuration: str
    memory_mb: int | None = None
    runs_per_job: int = 1
    seeded: bool = True
    own_gurobi: bool = False
    own_proofs_stand: bool = False

    @property
    def proofs_stand(self) -> bool:
        return self.own_proofs_stand or not self.spec.own


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`networks` holds each network's source by name, and `methods` each own method by its id.

    `layouts` holds columns of the `nodes` table.
    """

    name: str
    title: str
    axes: list[str]
    configurations: list[str]
    networks: dict[str, dict[str, Any]]
    layouts: dict[str, dict[str, list[Any]]]
    instances: dict[str, PlannedInstance]
    runs: list[PlannedRun]
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def directory(self) -> Path:
        return RESULTS / self.name

    def label(self, run: PlannedRun) -> str:
        return f"{self.instances[run.spec.instance_id].name}, {run.configuration}"

    def content(self) -> dict[str, Any]:
        return {
            **vars(self),
            "instances": [vars(instance) for instance in self.instances.values()],
            "runs": [{**vars(run), "spec": run.spec.content()} for run in self.runs],
        }

    def save(self) -> None:
        records.save(self.directory / "plan.json", self.content())

    @classmethod
    def load(cls, name: str) -> Self | None:
        """The plan with which campaign `name` was last started, if it ever was."""
        if (content := records.load(RESULTS / name / "plan.json")) is None:
            return None
        content["instances"] = {
            item["instance_id"]: PlannedInstance.of(item) for item in content["instances"]
        }
        content["runs"] = [PlannedRun(**{**run, "spec": Spec(**run["spec"])}) for run in content["runs"]]
        return cls(**content)
