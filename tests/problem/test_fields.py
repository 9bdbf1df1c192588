"""No field of an instance may be missing from the file, the digest or the checker.

A new field fails the first test until it is listed here with a value that changes the problem.
"""

from dataclasses import fields, replace

import numpy as np
import pytest

from hlctdp.campaign.planning.identity import instance_id
from hlctdp.problem.checker import check
from hlctdp.problem.extensions import extensions_used
from hlctdp.problem.files import read_instance, write_instance
from hlctdp.problem.future import Future
from hlctdp.problem.instance import Commodity, DemandLevel, Hub, HubLevel, Instance
from hlctdp.problem.solution import OpenHub, Route, Solution

APART = 1 - np.eye(4)
BASE = Instance(
    nodes=("A", "B", "C", "D"), alpha=0.5, gamma=0.5, cost=APART * [1, 2, 1, 1], time=APART,
    hubs=[Hub(node, [HubLevel(9, 1, 1)]) for node in "BCD"],
    commodities=[Commodity(*ends, [DemandLevel(2, 9, 5), DemandLevel(1, 9, 5)]) for ends in ("AD", "DA")],
    coordinates=((0, 0), (0, 1), (1, 0), (1, 1)),
)  # fmt: skip
OPEN = OpenHub("B", 1), OpenHub("C", 1)
ROUTES = Route("A", "D", 1, ("B", "C")), Route("A", "D", 2, ("B", "C"))
SOLUTIONS = [
    Solution(status="feasible", objective=0, hubs=OPEN[: 2 * count], routes=ROUTES[:count])
    for count in range(3)
] + [Solution(status="feasible", objective=0, hubs=OPEN, routes=(ROUTES[0], Route("D", "A", 1, ("B",))))]
SOLUTIONS.append(Solution(status="feasible", objective=0, routes=(Route("A", "D", 1, ()),)))

CHANGES = {
    Instance: {
        "nodes": ("B", "A", "C", "D"), "alpha": 1, "gamma": 9, "cost": 2 * APART, "time": 2 * APART,
        "hubs": BASE.hubs[1:], "commodities": (), "collection": 3, "distribution": 2, "min_hubs": 1,
        "max_hubs": 1, "link_cost": APART, "allocation": "single", "load": "collected", "direct": 2,
        "direct_cost": APART, "futures": (Future("certain", 1),), "tail": 0.5,
    },
    Hub: {"node": "A", "levels": (HubLevel(1, 1, 1),), "required": True, "handling_cost": 1},
    HubLevel: {"capacity": None, "setup_cost": 2, "transit_time": 9},
    Commodity: {
        "origin": "B", "destination": "C", "levels": (DemandLevel(1, 1),), "required": True, "together": True
    },
    DemandLevel: {"demand": 3, "revenue": 8, "max_time": 1, "cost_factor": 2},
}  # fmt: skip
DESCRIPTIONS = {
    "name": "other",
    "labels": ("a", "b", "c", "d"),
    "coordinates": ((5, 5),) * 4,
    "geographic": True,
    "recipe": {"seed": 1},
}
FORMATS = dict.fromkeys(("collection", "distribution", "min_hubs", "max_hubs", "link_cost"), 2)
FORMATS |= dict.fromkeys(("required", "capacity", "together", "cost_factor"), 2)
FORMATS |= {"allocation": 3, "load": 3, "direct": 4, "direct_cost": 4, "handling_cost": 4}
FORMATS |= {"futures": 4, "tail": 4}


def changed(kind, name):
    """The base instance, with another value in one field of the first record of this kind."""

    def first(records):
        head = records[0]
        head = replace(head, **change) if isinstance(head, kind) else replace(head, levels=first(head.levels))
        return head, *records[1:]

    change = {name: CHANGES[kind][name]}
    if kind is Instance:
        return replace(BASE, **change, **({"direct": 2} if name == "direct_cost" else {}))
    key = "hubs" if kind in (Hub, HubLevel) else "commodities"
    return replace(BASE, **{key: first(getattr(BASE, key))})


def content(instance):
    values = (getattr(instance, field.name) for field in fields(Instance))
    values = [list(map(vars, value)) if value is instance.futures else value for value in values]
    return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]


def verdicts(instance):
    return [(v.profit, v.hubs, v.violations) for v in (check(instance, solution) for solution in SOLUTIONS)]


def written_and_read(instance, tmp_path):
    write_instance(instance, tmp_path / "i.json")
    return read_instance(tmp_path / "i.json")


@pytest.mark.parametrize("kind", CHANGES)
def test_every_field_is_listed(kind):
    assert {field.name for field in fields(kind)} == {
        *CHANGES[kind],
        *(DESCRIPTIONS if kind is Instance else ()),
    }


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in CHANGES for name in CHANGES[kind]])
def test_a_field_of_the_problem_reaches_the_file_the_digest_and_the_checker(kind, name, tmp_path):
    instance = changed(kind, name)
    assert content(written_and_read(instance, tmp_path)) == content(instance) != content(BASE)
    assert instance_id(instance) != instance_id(BASE)
    assert verdicts(instance) != verdicts(BASE) or name == "tail"  # which needs futures
    assert extensions_used(instance)[-1:] == ((name,) if name in FORMATS else ())
    assert f'"format": {FORMATS.get(name, 1)},' in (tmp_path / "i.json").read_text()


@pytest.mark.parametrize("name", DESCRIPTIONS)
def test_a_description_reaches_only_the_file(name, tmp_path):
    instance = replace(BASE, **{name: DESCRIPTIONS[name]})
    assert content(written_and_read(instance, tmp_path)) == content(instance) != content(BASE)
    assert (instance_id(instance), verdicts(instance)) == (instance_id(BASE), verdicts(BASE))


def test_every_field_of_a_future_reaches_the_file_and_the_digest(tmp_path):
    changes = {"name": "z", "demand_scale": APART, "revenue_scale": APART, "cost_scale": 2, "failed": ("B",)}
    assert {field.name for field in fields(Future)} == {*changes, "probability"}
    variants = [(Future("a", 0.4), Future("b", 0.6)), (Future("a", 0.6), Future("b", 0.4))]
    variants += [
        (replace(variants[0][0], **{name: value}), variants[0][1]) for name, value in changes.items()
    ]
    instances = [replace(BASE, futures=futures) for futures in variants]
    ids = list(map(instance_id, instances))
    assert len(set(ids)) == len(ids)
    assert [instance_id(written_and_read(instance, tmp_path)) for instance in instances] == ids
