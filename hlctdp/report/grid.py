"""The grid behind a campaign's runs: what tells its instances apart, and its configurations."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from hlctdp.instances.recipe import Recipe
from hlctdp.instances.scenario import Scenario
from hlctdp.report import cells
from hlctdp.report.published.paper import KEYS as PAPER_AXES
from hlctdp.report.table import Column

SETTINGS = [
    "method",
    "preprocessing",
    "solver",
    "parameters",
    "time_limit",
    "gap_limit",
    "threads",
    "solver_seed",
]
BASE = "base"
"""The scenario that changes nothing."""
_NAMES = {"network": "Network", "instance": "Instance", "scenario": "Scenario"}
_HEADERS = {"alpha": "α", "gamma": "γ", "L": "|L|", "R": "|R|", **_NAMES}
_KEPT = ["network", *PAPER_AXES, "seed", "problem", "base_instance_id"]
_FACTORS = ("demand_factors", "service_factors")
_FACTOR_LIST = TypeAdapter(tuple[tuple[float, float, float], ...])


def configurations(runs: pd.DataFrame, order: Sequence[str]) -> tuple[pd.Series, list[str]]:
    """Each run's label, and the labels in order. A label that covers unlike settings is split by them."""
    labels, ordered = runs["configuration"].copy(), list[str]()
    for label in dict.fromkeys([*order, *runs["configuration"]]):
        own = runs[runs["configuration"] == label]
        for name in SETTINGS:
            if own[name].nunique() > 1:
                labels[own.index] += own[name].map(lambda v, name=name: f", {name} {cells.setting(v).text}")
        ordered += labels[own.index].unique().tolist()
    return labels, ordered


def without_seed(label: str) -> str:
    """The label that a configuration shares with those that differ from it in the solver's seed alone."""
    return re.sub(r", (solver_)?seed \d+(?=,|$)", "", label)


def instances(runs: pd.DataFrame, varying: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """A row per instance, in the paper's order, and the axes: the columns that together name a row."""
    first = runs.drop_duplicates("instance_id").set_index("instance_id")
    recipes = first["recipe"].map(json.loads, na_action="ignore")
    changes = first["scenario"].map(json.loads)
    frame = first[_KEPT].assign(name=first["instance"], changes=changes, scenario=changes.map(scenario_name))
    frame["instance"] = first["base_instance"].where(recipes.isna())
    extra = [axis for axis in varying if axis not in (*PAPER_AXES, *Scenario.model_fields)]
    inner = [*PAPER_AXES, "scenario"] if any(changes) else PAPER_AXES
    frame["factors"] = recipes.astype(object).map(factors_of)
    for index, name in enumerate(_FACTORS):
        frame[name] = [_spelled(pair[index]) or None for pair in frame["factors"]]
    for name in extra:
        if name not in frame:
            frame[name] = [_plain(_parameter(recipe, name)) for recipe in recipes]
    if frame.duplicated([*extra, *inner]).any():
        extra, frame["instance"] = list(dict.fromkeys([*extra, "instance"])), first["base_instance"]
    frame = frame.iloc[(frame["scenario"] != BASE).argsort(kind="stable")]
    return frame.sort_values([*extra, "n", "alpha", "L", "R"], kind="stable"), [*extra, *inner]


def scenario_name(changes: Mapping[str, Any]) -> str:
    """Such as "open A + B, hubs 3, serve all"."""

    def spelled(value: Any) -> str:
        if isinstance(value, list):
            return " + ".join(map(str, value))
        return "" if value is True else cells.setting(value).text

    return ", ".join(f"{key.replace('_', ' ')} {spelled(v)}".strip() for key, v in changes.items()) or BASE


def _parameter(recipe: Any, name: str) -> Any:
    return recipe.get(name, Recipe.model_fields[name].default) if isinstance(recipe, Mapping) else None


def _plain(value: Any) -> Any:
    """A parameter as one number or text, by which rows can be sorted and grouped."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _spelled([value]) if isinstance(value, list | tuple) else value


def factors_of(recipe: Any) -> tuple[tuple[tuple[float, ...], ...], ...]:
    """A recipe's demand factors and service factors; both are empty without the paper's recipe."""
    if not isinstance(recipe, Mapping) or "beta_q" not in recipe:
        return (), ()
    try:
        return tuple(_FACTOR_LIST.validate_python(_parameter(recipe, name) or ()) for name in _FACTORS)
    except ValidationError:  # the recipe of an instance file may hold anything
        return (), ()


def _spelled(factors: Sequence[Sequence[float]]) -> str:
    return "; ".join("/".join(cells.setting(value).text for value in level) for level in factors)


def level_names(rows: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The names of the demand and the service levels: the paper's if the factors are, else numbers."""
    paper, named = Recipe(), []
    for index, (count, name) in enumerate(zip(("R", "L"), _FACTORS, strict=True)):
        most = int(rows[count].max())
        known = most <= len(getattr(paper, name)) and all(
            pair[index][:used] == getattr(paper, name)[:used]
            for pair, used in zip(rows["factors"], rows[count], strict=True)
        )
        named.append(["medium", "high", "low"][:most] if known else [f"level {i + 1}" for i in range(most)])
    return named[0], named[1]


def header(axis: str) -> str:
    return _HEADERS.get(axis, axis)


def key_columns(rows: pd.DataFrame, axes: Sequence[str]) -> list[Column]:
    return [
        Column(
            axis,
            header(axis),
            [cells.setting(v) for v in rows[axis]],
            prose=axis in (*_NAMES, *_FACTORS),
        )
        for axis in axes
    ]


def describe(row: cells.Run, axes: Sequence[str]) -> str:
    """Such as "α = 0.2, n = 30"; a network, an instance file or a scenario goes by its name alone.

    Those names come first, since a figure may cut the text short. A classical problem has no levels to tell.
    """
    told = [axis for axis in axes if axis not in ("L", "R") or row["problem"] != "classical"]
    values = {axis: cells.setting(row[axis]).text for axis in sorted(told, key=lambda a: a not in _NAMES)}
    return ", ".join(text if a in _NAMES else f"{header(a)} = {text}" for a, text in values.items() if text)
