"""A fault in the code that the methods share must not mislead the checker too."""

import sys
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import hlctdp
from hlctdp.problem import arrays, assemble, bulk, commodity_table
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.checker import check
from hlctdp.problem.commodity_table import CommodityTable
from hlctdp.problem.instance import HubLevel
from hlctdp.problem.solution import Solution
from tests.support import extended_instance

SEEDS = range(12)


def from_records(seed, _):
    return extended_instance(seed)


def from_file(seed, folder):
    hlctdp.write_instance(extended_instance(seed), folder / "i.json")
    return hlctdp.read_instance(folder / "i.json")


def varied(seed, _):
    return hlctdp.vary(extended_instance(seed), revenue_scale=2, serve_all=True)


def generated(seed, _):
    """As columns, without any record."""
    rng = np.random.default_rng(seed)
    distance, flow = rng.uniform(1, 9, (2, 3, 3)) * (1 - np.eye(3))
    network = hlctdp.Network(name="three", nodes=tuple("ABC"), flow=flow, distance=distance)
    return hlctdp.generate(network, L=2, R=2, beta_q=3, beta_H=3, together=seed % 2 == 1)


def after(owner, name, spoil):
    """The plant by which `spoil` changes whatever this function returns."""

    def plant(patch):
        sound = getattr(owner, name)
        patch.setattr(owner, name, lambda *arguments: spoil(sound(*arguments)))

    return plant


def in_table(name, spoil):
    def plant(patch):
        sound = CommodityTable.__post_init__

        def spoiling(table):
            sound(table)
            vars(table)[name] = spoil(getattr(table, name))

        patch.setattr(CommodityTable, "__post_init__", spoiling)

    return plant


def in_bulk(name, spoil):
    def plant(patch):
        for module in (commodity_table, arrays, bulk):
            after(module, name, spoil)(patch)

    return plant


FAULTS = {
    "revenues": in_table("revenue", lambda values: 3 * values),
    "demands": in_table("demand", lambda values: values / 9),
    "deadlines": in_table("max_time", lambda values: values + 99),
    "obligations": in_table("required", np.zeros_like),
    "first levels": in_table("level_count", lambda counts: np.append(counts[1:], counts[:1])),
    "start": lambda patch: patch.setattr(CommodityTable, "start", property(lambda t: 0 * t.level_count)),
    "column": in_bulk("column", lambda values: values * 2 if values.dtype == float else values),
    "positions": in_bulk("positions", lambda at: at[::-1].copy()),
    "arrays": after(Arrays, "of", lambda data: replace(data, time=0 * data.time, capacity=9 * data.capacity)),
    "max_load": lambda patch: patch.setattr(HubLevel, "max_load", property(lambda v: 9 * (v.capacity or 99))),
    "loads": after(assemble, "_loads", lambda loads: dict.fromkeys(loads, 0.0)),
    "empty network": lambda patch: patch.setattr("hlctdp.methods.proof.may_open_nothing", lambda _: True),
}


def solved(instance):
    """The solution that a method gives, or None if the checker refused one of its own."""
    try:
        solution = hlctdp.solve(instance, method="F3", solver="highs").solution
    except assemble.RejectedSolutionError:
        return None
    return None if solution.status == "error" else solution


@cache
def sound_claims(make, seed, folder):
    """The optimum, and claims of all kinds that are false or doubtful."""
    best = solved(make(seed, folder))
    smallest = tuple(replace(hub, level=1) for hub in best.hubs)
    first = tuple(replace(route, level=1) for route in best.routes)
    changes = [{}, {"hubs": smallest}, {"routes": first}, {"routes": best.routes[1:]}]
    return [Solution(status="infeasible"), *(replace(best, **change) for change in changes)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("instances")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_changes_no_verdict(fault, folder):
    """Neither on sound claims, nor on what the misled method makes of the instance."""
    misled = 0
    for make, seed in zip((from_records, from_file, varied, generated) * len(SEEDS), SEEDS, strict=False):
        sound, claims = make(seed, folder), sound_claims(make, seed, folder)
        with pytest.MonkeyPatch.context() as patch:
            FAULTS[fault](patch)
            instance = make(seed, folder)
            solution = solved(instance)
            claims = [*claims, solution] if solution else claims
            verdicts = [check(instance, claim) for claim in claims]
            routes = [verdict.routes for verdict in verdicts]
        assert verdicts == [check(sound, claim) for claim in claims]
        assert routes == [check(sound, claim).routes for claim in claims]
        assert solution is None or verdicts[-1].ok
        misled += solution != claims[1]
    assert misled, "the fault must matter to a method"


@pytest.mark.parametrize("make", [from_records, from_file])
def test_the_checker_runs_no_code_but_its_own(make, tmp_path):
    """An import rule cannot see a call such as `instance.commodity_table.find`."""
    package, called = str(Path(hlctdp.__file__).parent), set()

    def note(frame, event, _):
        if event == "call" and frame.f_code.co_filename.startswith(package):
            called.add((Path(frame.f_code.co_filename).stem, frame.f_code.co_qualname.split(".<")[0]))

    for seed in SEEDS:
        instance, claims = make(seed, tmp_path), sound_claims(from_records, seed, None)
        vars(instance)["commodity_table"] = None
        sys.setprofile(note)
        try:
            for claim in claims:
                _ = check(instance, claim).routes
        finally:
            sys.setprofile(None)
    statement = {
        "Instance.stated_commodities",
        "CommodityColumns.of",
        "CommodityColumns.__post_init__",
        "sealed",
    }
    others = {name for module, name in called if module not in ("checker", "verdict", "lazy")}
    assert ("checker", "check") in called and others <= {*statement, "counted"}


@pytest.mark.parametrize("make", [from_records, from_file])
def test_no_method_can_write_to_the_figures_that_the_checker_reads(make, tmp_path):
    instance = make(0, tmp_path)
    columns = [getattr(instance.stated_commodities, field.name) for field in fields(CommodityTable)[1:]]
    for values in (instance.cost, instance.time, *columns):
        with pytest.raises(ValueError, match="WRITEABLE"):
            values.flags.writeable = True
