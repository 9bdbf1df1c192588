"""A planner's what-if: changes to a finished instance, each of which leaves all other figures as they are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, create_model, model_validator

from hlctdp.errors import InputError
from hlctdp.instances.declarations import SCENARIO, VARIED, ChangeFields
from hlctdp.instances.futures import drawn, listed, with_outages
from hlctdp.instances.network import Doubt
from hlctdp.instances.settings import TableSettings, field_of
from hlctdp.instances.tables import Tables
from hlctdp.problem.future import Future
from hlctdp.problem.instance import MAX_VALUE, CommodityColumns, Hub, HubLevel, Instance
from hlctdp.problem.keys import Matrix
from hlctdp.problem.operation import kept_open, with_hubs
from hlctdp.problem.solution import OpenHub

_AT_HUBS = tuple(name for name, key in VARIED.items() if "hub" in key.about.of)
_MATRICES = tuple(name for name, key in VARIED.items() if key.kind is Matrix)


def _number_or_file(given: float | str | None) -> float | str | None:
    try:
        amount = float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return given
    if not 0 <= amount <= MAX_VALUE:
        raise ValueError(f"an amount must be from 0 to {MAX_VALUE:g}")
    return amount


if TYPE_CHECKING:

    class _Fields(TableSettings, ChangeFields):
        min_hubs: int | None = None
        max_hubs: int | None = None
        futures: str | None = None
else:
    _Nodes = Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str | int) else v)]
    _types = dict.fromkeys(_MATRICES, Annotated[float | str | None, AfterValidator(_number_or_file)])
    _types |= dict.fromkeys(("open", "close"), _Nodes)
    _fields = {name: (_types.get(name, one.annotation), field_of(one)) for name, one in SCENARIO.items()}
    _Fields = create_model("Fields", __base__=TableSettings, **_fields)


class Scenario(_Fields):
    """The keys of `hlctdp vary`, of the function `vary`, and of a campaign's scenarios."""

    FILE_KEYS: ClassVar = (*_MATRICES, "futures")
    model_config = ConfigDict(coerce_numbers_to_str=True)

    @staticmethod
    def _is_in_memory(given: Any) -> bool:
        """Futures may also be given as records."""
        is_records = isinstance(given, list | tuple) and all(isinstance(one, Future) for one in given)
        return is_records or bool(getattr(given, "ndim", 0))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        low, high = self.min_hubs, self.max_hubs
        if self.hubs is not None and (low, high) != (None, None):
            raise ValueError("hubs sets both limits, so give it without min_hubs and max_hubs")
        if low is not None and high is not None and low > high:
            raise ValueError(f"min_hubs is {low}, which is above max_hubs, {high}")
        if self.futures and self.draw_futures:
            raise ValueError("give futures either as a table or by draw_futures, not both")
        return self

    def idle(self, instance: Instance) -> dict[str, str]:
        """The keys that have no effect, each with what it lacks."""
        has_futures = instance.futures or self.futures or self.draw_futures or self.outages
        idle = dict.fromkeys(() if self.draw_futures else ("spread", "futures_seed"), "draw_futures")
        return idle | ({} if has_futures else {"tail": "futures"})

    def changes(self, instance: Instance) -> dict[str, Any]:
        """The keys that are neither at their defaults nor a choice that the instance has made, as JSON."""
        made = {name: getattr(instance, name) for name, key in VARIED.items() if key.words or name == "tail"}
        made |= {name: 0 for name in _MATRICES if getattr(instance, name) is None}
        made |= {name: 0 for name in _AT_HUBS if not any(getattr(hub, name) for hub in instance.hubs)}
        given = self.model_dump(mode="json", exclude_defaults=True, exclude=set(self.idle(instance)))
        return {key: value for key, value in given.items() if value != made.get(key)}


def vary(
    instance: Instance, scenario: Scenario, spell: Callable[[str], str] = str, tables: Tables | None = None
) -> Instance:
    """The changed instance. Its recipe lists the changes under "scenarios". Errors `spell` the keys."""
    tables = tables or Tables()
    for key, lacking in scenario.idle(instance).items():
        if key in scenario.model_fields_set:
            tables.assumptions.append(Doubt(f"{spell(key)} has no effect without {spell(lacking)}"))
    if not (changes := scenario.changes(instance)):
        return instance
    fields = {name: changes[name] for name in changes.keys() & VARIED}
    at_hubs = {name: fields.pop(name) for name in _AT_HUBS if name in fields}
    for name in filter(fields.__contains__, _MATRICES):
        if isinstance(amount := fields[name], str):
            fields[name] = tables.matrix(scenario, name, instance)
        else:
            fields[name] = amount * (1 - np.eye(len(instance.nodes))) if amount else None
    if "hubs" in changes:
        fields["min_hubs"] = fields["max_hubs"] = scenario.hubs
    recipe = dict(instance.recipe or {})
    earlier = recipe.get("scenarios")
    hubs = tuple(replace(hub, **at_hubs) for hub in _hubs(instance, scenario, spell))
    fields["futures"] = _futures(instance, scenario, tables)
    recipe["scenarios"] = [*(earlier if isinstance(earlier, list) else []), changes]
    table = _commodities(instance.stated_commodities, scenario)
    changed = with_hubs(instance, hubs, commodities=table, recipe=recipe, **fields)
    if not scenario.outages:
        return changed
    try:
        return replace(changed, commodities=table, futures=with_outages(changed, scenario.outages))
    except InputError as error:
        raise error.within(place=spell("outages")) from None


def share_seed(recipe: dict[str, Any], changes: dict[str, Any]) -> None:
    """A classical instance keeps no seed, so one that was given for its futures is handed to those."""
    if changes.get("draw_futures") and recipe.get("problem") == "classical" and "seed" in recipe:
        changes.setdefault("futures_seed", recipe.pop("seed"))


def _futures(instance: Instance, scenario: Scenario, tables: Tables) -> Sequence[Future]:
    if scenario.draw_futures:
        seed = (instance.recipe or {}).get("seed") if scenario.futures_seed is None else scenario.futures_seed
        return drawn(instance, scenario.draw_futures, scenario.spread, seed if isinstance(seed, int) else 1)
    if scenario.futures is None:
        return instance.futures
    if isinstance(records := scenario.frame(scenario.futures), list | tuple):
        return records
    reader = tables.reader(scenario)
    futures = listed(reader, scenario.futures, lambda text: _candidate(instance, text, "").node)
    tables.assumptions += reader.assumptions()
    return futures


def _commodities(table: CommodityColumns, scenario: Scenario) -> CommodityColumns:
    demand, owner = table.demand * scenario.demand_scale, np.repeat(np.arange(len(table)), table.level_count)
    has_demand = np.bincount(owner[demand > 0], minlength=len(table)) > 0
    limited = np.isfinite(table.max_time)
    return replace(
        table,
        required=table.required | (scenario.serve_all & has_demand),
        demand=demand,
        revenue=table.revenue * scenario.revenue_scale,
        max_time=table.max_time * np.where(limited, scenario.deadline_scale, 1),
    )


def _hubs(instance: Instance, scenario: Scenario, spell: Callable[[str], str]) -> tuple[Hub, ...]:
    closed = {_candidate(instance, text, spell("close")).node for text in scenario.close}
    opened = open_hubs(instance, scenario.open, spell("open"))
    for node in closed & opened.keys():
        raise InputError(f'hub "{node}" cannot be both opened and closed', place=spell("open"))

    def scaled(level: HubLevel) -> HubLevel:
        capacity = None if level.capacity is None else level.capacity * scenario.capacity_scale
        return replace(level, capacity=capacity, setup_cost=level.setup_cost * scenario.setup_scale)

    kept = (opened.get(hub.node, hub) for hub in instance.hubs if hub.node not in closed)
    return tuple(replace(hub, levels=tuple(map(scaled, hub.levels))) for hub in kept)


def open_hubs(instance: Instance, given: Iterable[str | OpenHub], place: str) -> dict[str, Hub]:
    """The required hubs that these stand for. A text is NODE or NODE:LEVEL."""
    opened: dict[str, Hub] = {}
    for one in given:
        name, level = (one.node, one.level) if isinstance(one, OpenHub) else _name_and_level(instance, one)
        hub = _candidate(instance, name, place)
        if level is not None and not 1 <= level <= len(hub.levels):
            cause = f'hub "{hub.node}" has no level {level}; its highest level is {len(hub.levels)}'
            raise InputError(cause, place=place)
        if opened.setdefault(hub.node, hub := kept_open(hub, level)) != hub:
            raise InputError(f'hub "{hub.node}" is given twice, with different levels', place=place)
    return opened


def _name_and_level(instance: Instance, text: str) -> tuple[str, int | None]:
    """A node's own name may hold a colon."""
    name, colon, level = text.rpartition(":")
    has_level = colon and level.strip().isdecimal() and len(level) < 100 and not _nodes_called(instance, text)
    return (name, int(level)) if has_level else (text, None)


def _candidate(instance: Instance, text: str, place: str) -> Hub:
    nodes = _nodes_called(instance, text)
    if not nodes:
        names = {name.casefold(): name for name in (*instance.nodes, *(instance.labels or ()))}
        nearest = " or ".join(
            f'"{names[key]}"' for key in get_close_matches(text.casefold(), names, cutoff=0.5)
        )
        known = ", ".join(hub.node for hub in instance.hubs[:5])
        hint = f"did you mean {nearest}?" if nearest else f"the candidate hubs begin {known}"
        raise InputError(f'unknown node "{text}"; {hint}', place=place)
    if len(nodes) > 1:
        raise InputError(f'"{text}" could be any of the nodes {", ".join(nodes)}', place=place)
    for hub in instance.hubs:
        if hub.node == nodes[0]:
            return hub
    raise InputError(f'node "{text}" is not a candidate hub', place=place)


def _nodes_called(instance: Instance, text: str) -> list[str]:
    """The node of that name or, if there is none, the nodes with that label, or else in any letter case."""
    labels = instance.labels or instance.nodes
    for key in (str, str.casefold):
        for names in (instance.nodes, labels):
            if found := [
                node for node, name in zip(instance.nodes, names, strict=True) if key(name) == key(text)
            ]:
                return found
    return []
