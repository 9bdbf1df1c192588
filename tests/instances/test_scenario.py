from dataclasses import replace

import pytest

import hlctdp
from hlctdp import Commodity, DemandLevel, Hub, HubLevel, InputError
from hlctdp.problem.extensions import extensions_used
from tests.support import CASES, brute_force

EXAMPLE = hlctdp.read_instance(CASES / "example1.json")
SMALL = replace(
    EXAMPLE,
    hubs=[Hub("2", [HubLevel(4, 6, 1), HubLevel(None, 8, 2)])],
    commodities=[Commodity("1", "2", [DemandLevel(2, 3, 5, 7)]), Commodity("2", "1", [DemandLevel(0, 3)])],
    labels=("Ulm", "Bonn", "Halle", "Halle"),
)


def test_each_scale_multiplies_its_own_figures_only():
    scales = {
        "demand_scale": 2,
        "revenue_scale": 3,
        "setup_scale": 5,
        "capacity_scale": 7,
        "deadline_scale": 0,
    }
    varied = hlctdp.vary(SMALL, **scales)
    assert varied.hubs == (Hub("2", [HubLevel(28, 30, 1), HubLevel(None, 40, 2)]),)
    assert [c.levels for c in varied.commodities] == [(DemandLevel(4, 9, 0, 7),), (DemandLevel(0, 9),)]
    assert hlctdp.vary(varied, hubs=1).recipe == {"scenarios": [scales, {"hubs": 1}]}


def test_serve_all_requires_the_commodities_with_demand():
    assert [c.required for c in hlctdp.vary(SMALL, serve_all=True).commodities] == [True, False]


def test_no_change_is_the_same_instance():
    assert hlctdp.vary(SMALL, demand_scale=1, open=[]) is SMALL
    assert hlctdp.vary(SMALL, allocation="multiple", load="passing", link_cost=0) is SMALL


def test_the_choices_of_design_can_be_made_and_undone():
    made = hlctdp.vary(SMALL, allocation="single", load="collected", link_cost=7)
    assert (made.allocation, made.load, made.link_cost[1].tolist()) == ("single", "collected", [7, 0, 7, 7])
    assert extensions_used(hlctdp.vary(made, demand_scale=2)) == extensions_used(made)
    undone = hlctdp.vary(made, allocation="multiple", load="passing", link_cost=0)
    assert extensions_used(undone) == extensions_used(SMALL)


@pytest.mark.parametrize("name", ["2:2", "Bonn:2", ["2:2", "Bonn:2"]])
def test_a_hub_is_opened_at_one_level_by_name_or_label(name):
    (hub,) = hlctdp.vary(SMALL, open=name).hubs
    assert hub.required and hub.levels[1] == HubLevel(None, 8, 2)
    assert hub.levels[0] == HubLevel(SMALL.hubs[0].levels[0].capacity, 8, 2)


@pytest.mark.parametrize("method", ["decomposition", "F1", "F2", "F3"])
def test_a_hub_keeps_the_number_of_its_level_even_with_a_small_load(method):
    found = hlctdp.solve(hlctdp.vary(EXAMPLE, open=["2:2", "3:2"], close=[1, 4]), method=method).solution
    assert [hub.level for hub in found.hubs] == [2, 2] and hlctdp.check(
        EXAMPLE, replace(found, bound=None)
    ).ok
    assert hlctdp.solve(EXAMPLE, start=found).solution.objective == 550


def test_a_name_may_hold_a_colon():
    hubs = [Hub("2:1", SMALL.hubs[0].levels), *SMALL.hubs]
    varied = hlctdp.vary(replace(SMALL, nodes=("1", "2", "2:1", "4"), hubs=hubs), open="2:1")
    assert [(hub.required, len(hub.levels)) for hub in varied.hubs] == [(True, 2), (False, 2)]


def test_a_given_network_is_evaluated():
    """Hub 2 alone serves only the first commodity: 100 (5 - 1) less 50. Hub 3 then adds a cost."""
    assert brute_force(hlctdp.vary(EXAMPLE, open=[2], hubs=1)) == 350
    assert brute_force(hlctdp.vary(EXAMPLE, open=["2:1", 3], close=[1, 4])) == 300


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"open": "Bon"}, 'open: unknown node "Bon"; did you mean "Bonn"'),
        ({"close": "9"}, 'close: unknown node "9"'),
        ({"open": "Halle"}, "could be any of the nodes 3, 4"),
        ({"open": "Ulm"}, 'node "Ulm" is not a candidate hub'),
        ({"open": "2:3"}, 'hub "2" has no level 3'),
        ({"open": ["2:1", "2:2"]}, "given twice"),
        ({"open": "2", "close": "Bonn"}, "both opened and closed"),
        ({"min_hubs": 3, "max_hubs": 2}, "above max_hubs"),
        ({"hubs": 3, "max_hubs": 2}, "hubs sets both limits"),
        ({"hubs": -1}, "^hubs: "),
        ({"capacity_scale": 0}, "^capacity_scale: "),
        ({"demand_scale": float("nan")}, "^demand_scale: "),
        ({"hub": 1}, "^hub: "),
    ],
)
def test_contradictions_are_bad_input(scenario, message):
    with pytest.raises(InputError, match=message):
        hlctdp.vary(SMALL, **scenario)
