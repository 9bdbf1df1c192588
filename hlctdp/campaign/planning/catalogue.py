"""The instances of a campaign: described for planning, and made again for solving."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from hlctdp.campaign.file.config import RECIPE_KEYS, SCENARIO_KEYS
from hlctdp.campaign.file.grid import Point
from hlctdp.campaign.planning.identity import ids_by_revenue, instance_id
from hlctdp.campaign.planning.labels import scenario_suffix
from hlctdp.campaign.store.plan import PlannedInstance
from hlctdp.errors import InputError
from hlctdp.instances import cab
from hlctdp.instances.layout import node_labels, node_positions
from hlctdp.instances.network import Network
from hlctdp.instances.recipe import Recipe, build, describe_cut, generate, revenues_by_seed
from hlctdp.instances.scenario import Scenario, vary
from hlctdp.instances.settings import Settings, in_our_words
from hlctdp.instances.source import NetworkSource, load_network
from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.files import read_instance
from hlctdp.problem.instance import Instance
from hlctdp.problem.keys import SETTINGS
from hlctdp.solutions.explanation import is_cost_problem, most_demand

Model = TypeVar("Model", bound=Settings)


def network_name(source: NetworkSource) -> str:
    """Only the packaged data, untouched, goes by the name cab100."""
    name = source.network_name()
    untouched = source.model_dump(exclude_none=True, exclude={"name"}) == {"file": cab.CAB100}
    return f"{name}-custom" if name == cab.CAB100 and not untouched else name


class Catalogue:
    """Reads each network once. `sources` and `layouts` are what a plan keeps of it."""

    def __init__(self, sources: Mapping[str, dict[str, Any]] | None = None) -> None:
        self.sources = dict(sources or {})
        self.networks: dict[tuple[str, int | None], Network] = {}
        self.layouts: dict[str, dict[str, list[Any]]] = {}
        self._names: dict[NetworkSource, str] = {}
        self._remarks: dict[Any, str] = {}
        self._described: dict[Any, PlannedInstance] = {}
        self._last_base: tuple[Any, Instance, PlannedInstance] | None = None

    def add_network(self, source: NetworkSource) -> str:
        if source not in self._names:
            name, given = network_name(source), source.model_dump(exclude_none=True)
            if self.sources.setdefault(name, given) != given:
                raise InputError(f'two networks are called "{name}"; give one a `name`', place="network")
            self._names[source] = name
        return self._names[source]

    def network(self, name: str, n: int | None = None) -> Network:
        """A network with too many places is read anew for each number `n` of nodes that is kept."""
        if not (network := self.networks.get((name, None)) or self.networks.get((name, n))):
            network = replace(load_network(NetworkSource(**self.sources[name]), cut_to=n), name=name)
            self.networks[name, n if len(network.nodes) == n else None] = network
        return network

    def describe(self, point: Point, seeds: Sequence[int] = ()) -> PlannedInstance:
        """The instance at `point`, whose network is given by name. The grid also has it under `seeds`."""
        if (key := tuple(point.items())) not in self._described:
            instance, planned = self._base({k: v for k, v in point.items() if k not in SCENARIO_KEYS})
            scenario = _settings(Scenario, {k: v for k, v in point.items() if k in SCENARIO_KEYS})
            if changes := scenario.changes(instance):
                try:
                    figures = _figures(vary(instance, scenario))
                except InputError as error:
                    raise error.within(place=planned.name) from None
                name, base = planned.name + scenario_suffix(changes), planned
                planned = replace(
                    base,
                    name=name,
                    scenario=changes,
                    base_id=base.instance_id,
                    base_name=base.name,
                    **figures,
                )
            elif len(seeds) > 1 and point.get("problem") == "paper":
                self._describe_seeds(point, instance, planned, seeds)
            self._described[key] = planned
        return self._described[key]

    def make(self, planned: PlannedInstance) -> Instance:
        """The planned instance, or an error if its source is no longer what it was."""
        if planned.network is None:
            instance = read_instance(str(planned.file))
        else:
            recipe = Recipe(**planned.recipe or {})
            instance = generate(self.network(planned.network, recipe.n), recipe)
        if planned.scenario:
            instance = vary(instance, Scenario(**planned.scenario))
            instance = replace(instance, name=planned.name, commodities=instance.stated_commodities)
        if instance_id(instance) != planned.instance_id:
            raise InputError("its data changed after planning; start the workflow again", place=planned.name)
        return instance

    def notes(self) -> list[str]:
        """For each network, what the readers assumed and what the recipe has to say."""
        assumed = [
            (name, note) for (name, _), network in self.networks.items() for note in network.assumptions
        ]
        remarks = [(name, remark) for (name, _), remark in self._remarks.items() if remark]
        return [f"Network {name}: {note}" for name, note in dict.fromkeys((*assumed, *remarks))]

    def _describe_seeds(
        self, point: Point, instance: Instance, planned: PlannedInstance, seeds: Sequence[int]
    ) -> None:
        """The seed changes only the revenues, which is far quicker than making each instance."""
        network, recipe = (
            self.network(point["network"], point["n"]),
            Recipe(**{key: point[key] for key in RECIPE_KEYS}),
        )
        ids = ids_by_revenue(instance, revenues_by_seed(network, recipe, seeds))
        for seed, key in zip(seeds, ids, strict=True):
            self._described[tuple((point | {"seed": seed}).items())] = replace(
                planned,
                instance_id=key,
                name=recipe.model_copy(update={"seed": seed}).instance_name(network.name, planned.n),
                recipe=(planned.recipe or {}) | {"seed": seed},
            )

    def _base(self, point: Point) -> tuple[Instance, PlannedInstance]:
        """The instance before its scenario. A grid lists its scenarios together, so the last one is kept."""
        if self._last_base is None or self._last_base[0] != point:
            self._last_base = (
                point,
                *(self._of_file(point["instances"]) if "instances" in point else self._of_recipe(point)),
            )
        return self._last_base[1:]

    def _of_file(self, path: str) -> tuple[Instance, PlannedInstance]:
        instance = read_instance(path)
        self.layouts[path] = _layout(instance)
        return instance, PlannedInstance(name=Path(path).stem, file=path, layout=path, **_figures(instance))

    def _of_recipe(self, point: Point) -> tuple[Instance, PlannedInstance]:
        name, recipe = point["network"], _settings(Recipe, {key: point[key] for key in RECIPE_KEYS})
        instance, warnings = build(network := self.network(name, recipe.n), recipe)
        n = len(instance.nodes)
        if warnings:
            self._remarks.setdefault((name, "warning"), warnings[0])
        if (layout := json.dumps([name, n])) not in self.layouts:
            self.layouts[layout] = _layout(instance)
            if not network.builtin:
                self._remarks[name, n] = describe_cut(network, recipe) or ""
        stored = recipe.stored() | {"gamma": instance.gamma, "n": n}
        figures = _figures(instance)
        return instance, PlannedInstance(
            name=instance.name, network=name, recipe=stored, layout=layout, **figures
        )


def _settings(model: type[Model], values: Point) -> Model:
    """Each value has been validated by itself, so only a combination of them can be wrong."""
    try:
        return model(**values)
    except ValidationError as error:
        raise InputError(in_our_words(error.errors()[0])) from None


def _figures(instance: Instance) -> dict[str, Any]:
    """The fields of a PlannedInstance that follow from the instance's content."""
    table = instance.commodity_table
    return {
        "instance_id": instance_id(instance),
        "n": len(instance.nodes),
        "L": max((len(hub.levels) for hub in instance.hubs), default=0),
        "R": int(table.level_count.max(initial=0)),
        "candidates": len(instance.hubs),
        "commodities": len(table),
        "futures": len(instance.futures),
        "problem": "classical" if is_cost_problem(instance) else "profit",
        "most_demand": most_demand(instance),
        "extensions": list(extensions_used(instance)),
        "alpha": instance.alpha,
        "gamma": instance.gamma,
        "settings": {name: getattr(instance, name) for name in SETTINGS},
    }


def _layout(instance: Instance) -> dict[str, list[Any]]:
    positions, kind = node_positions(instance)
    x, y = positions.round(6).T.tolist()
    labels = list(node_labels(instance))
    return {"node": list(instance.nodes), "label": labels, "x": x, "y": y, "layout": [kind] * len(x)}
