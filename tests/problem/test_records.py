"""What the records promise to programs, and what `assemble` makes of a method's choices."""

import copy
import pickle
from dataclasses import asdict, replace

import pytest

import hlctdp
from hlctdp import Progress, Result, Solution
from hlctdp.problem.arrays import Arrays
from hlctdp.problem.assemble import RejectedSolutionError, assemble
from tests.support import CASES

EXAMPLE = hlctdp.read_instance(CASES / "example1.json")
BEST = [(0, 1, 1, 0), (1, 1, 2, 0)]


def test_records_that_are_made_on_demand_are_plain_tuples():
    instance = hlctdp.read_instance(CASES / "example1.json")
    verdict = hlctdp.check(instance, assemble(instance, BEST))
    for twin in (pickle.loads(pickle.dumps(instance)), copy.deepcopy(instance), instance):
        assert type(twin.commodities) is tuple
        assert twin.commodities[0] == hlctdp.Commodity("1", "2", (hlctdp.DemandLevel(100, 5),))
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert asdict(verdict)["routes"][1]["route"] == {
        "origin": "2",
        "destination": "4",
        "level": 1,
        "hubs": ("2", "3"),
        "future": None,
    }
    assert len(replace(instance, commodities=instance.commodities[:1]).commodity_table) == 1


def test_printed_records_are_short_summaries():
    solution = replace(assemble(EXAMPLE, BEST), status="time_limit", bound=561.0)
    summary = "<Solution time_limit: profit 550, bound 561, gap 2%, 2 hubs (2, 3), 2 routes>"
    assert str(solution) == repr(solution) == summary
    assert str(Solution(status="infeasible")) == "<Solution infeasible: no solution>"

    large = replace(solution, hubs=solution.hubs * 500, routes=solution.routes * 5000)
    step = Progress(seconds=1, nodes=2, objective=550, bound=None, solution=large)
    result = Result(solution=large, solver="highs", nodes=2, seconds=1, build_seconds=0)
    for record in (
        large,
        step,
        result,
        hlctdp.check(EXAMPLE, large),
        hlctdp.check(EXAMPLE, solution),
        EXAMPLE,
    ):
        assert len(str(record)) < 200


def test_the_gap_of_a_loss_is_relative_to_its_size():
    assert Solution(status="time_limit", objective=-200, bound=-190).gap_pct == 5


def test_only_the_unloaded_hubs_that_are_needed_stay_open():
    def opened(instance):
        return [hub.node for hub in assemble(instance, BEST[:1], open_hubs=[1, 2, 3]).hubs]

    assert opened(EXAMPLE) == ["2"]
    assert opened(hlctdp.vary(EXAMPLE, min_hubs=2)) == ["2", "3"]
    assert opened(hlctdp.vary(EXAMPLE, min_hubs=2, open="4")) == ["2", "4"]
    with pytest.raises(RejectedSolutionError, match="min_hubs"):
        opened(hlctdp.vary(EXAMPLE, min_hubs=4))


def test_a_hub_that_collects_nothing_is_open_at_its_lowest_level():
    def levels(load):
        solution = assemble(replace(EXAMPLE, load=load), [(0, 0, 1, 0), (1, 1, 2, 0)])
        return {hub.node: hub.level for hub in solution.hubs}

    assert levels("passing") == {"1": 1, "2": 2, "3": 1}
    assert levels("collected") == {"1": 1, "2": 1, "3": 1}


def test_a_route_without_demand_stays_only_if_it_is_required():
    required = hlctdp.vary(hlctdp.vary(EXAMPLE, serve_all=True), demand_scale=0)
    assert len(assemble(required, BEST).routes) == 2
    assert assemble(hlctdp.vary(EXAMPLE, demand_scale=0), BEST).routes == ()


def test_an_instance_holds_no_negative_zero(tmp_path):
    zeros = [[-0.0]]
    built = hlctdp.Instance(
        nodes=["A"], alpha=-0.0, gamma=-0.0, collection=-0.0, distribution=-0.0,
        cost=zeros, time=zeros, link_cost=zeros, hubs=[hlctdp.Hub("A", [hlctdp.HubLevel(-0.0, -0.0, -0.0)])],
        commodities=[hlctdp.Commodity("A", "A", [hlctdp.DemandLevel(-0.0, -0.0, -0.0, -0.0)])],
    )  # fmt: skip
    hlctdp.write_instance(built, path := tmp_path / "i.json")
    path.write_text(path.read_text().replace("0.0", "-0.0"))
    for instance in (built, hlctdp.read_instance(path), hlctdp.vary(EXAMPLE, demand_scale=-0.0)):
        assert "-0." not in repr((instance.hubs, instance.commodities, vars(Arrays.of(instance))))
