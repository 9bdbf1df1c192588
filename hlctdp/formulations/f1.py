"""F1: four-index routing variables, with flows beside them. The constraints are in the paper's order."""

from functools import partial

import numpy as np

from hlctdp.formulations.common import HubModel, passing, shares
from hlctdp.formulations.elimination import joined, members, survivors, tally
from hlctdp.formulations.formulation import Formulation, Rules
from hlctdp.formulations.model import Index, Model
from hlctdp.formulations.routes import batches, unit_cost
from hlctdp.formulations.sizes import Counts, Size
from hlctdp.problem.arrays import SLACK, Arrays, Bools


def build(data: Arrays, rules: Rules) -> Model:
    """The flow g is a share of the commodity's largest demand, so that it has no unit."""
    routes, usable = _routes(data, rules)
    model = HubModel(data)
    commodities, commodity_hubs, visits = model.commodities, model.commodity_hubs, model.commodity_sites()
    offered = data.has_demand_level
    # A demand that no hub can hold would only spoil the scaling of the commodity's other levels.
    usable &= data.demand <= data.capacity.max(initial=0) * SLACK
    largest, share = shares(data.demand * usable)
    flow = largest[routes["c"]]
    cost = flow * unit_cost(data, routes["c"], routes["k"], routes["m"])

    revenue = (data.revenue * data.demand * usable)[offered]
    beta = model.variables("beta", model.offers, gain=revenue, upper=usable[offered])
    x = model.variables("x", routes)
    f, s, o = (model.variables(name, visits) for name in "fso")
    g = model.variables("g", routes, gain=-cost, binary=False)
    two_hubs = x["k"] != x["m"]
    h = data.transit_time[visits["k"], visits["l"]]

    model.one_hub_level()
    model.one_demand_level(beta)
    model.equal("one_route", commodities, beta.by("c"), x.by("c"))
    model.equal("first_of_two", commodity_hubs, f.by("ck"), x.by("ck", where=two_hubs))
    model.equal("second_of_two", commodity_hubs, s.by("ck"), x.by("cm", where=two_hubs))
    model.equal("only_hub", commodity_hubs, o.by("ck"), x.by("ck", where=~two_hubs))
    model.open_hubs(x)
    model.at_most("open_levels", visits, f.by("ckl") + s.by("ckl") + o.by("ckl") - model.Y_for_all.by("ckl"))
    model.at_most("flow_on_route", routes, g.by("ckm") - x.by("ckm"))
    model.equal("flow_is_demand", commodities, g.by("c"), beta.by("c", share[offered]))
    model.load_limits(passing(g, times=flow))
    model.deadlines(x, f.by("c", h) + s.by("c", h) + o.by("c", h), beta)
    model.first_and_last_hub(x)
    return model.model()


def _routes(data: Arrays, rules: Rules) -> tuple[Index, Bools]:
    """The routes that are left for some demand level, and the levels for which some route is left."""
    parts, usable = [], np.zeros_like(data.has_demand_level)
    for batch in batches(data):
        alive = survivors(batch, rules)
        parts.append(members(batch, np.asarray(alive.any(axis=3))))
        usable[batch.c.ravel()] = alive.any(axis=(1, 2))
    K = len(data.hub_node)
    return joined("ckm", (len(data.origin), K, K), parts), usable


def size(n: Counts, routes: int) -> Size:
    visits = n.commodities * n.sites
    return Size(
        routes=routes,
        binaries=n.sites + n.offers + routes + 3 * visits,
        continuous=routes,
        constraints=3 * n.hubs + n.commodities * (4 + 4 * n.hubs) + visits + routes + n.hub_ends,
        nonzeros=15 * routes + 13 * visits + 4 * n.offers + 3 * n.sites,
    )


F1 = Formulation(
    name="F1",
    takes_preset=True,
    build=build,
    count=partial(tally, by_level=False),
    size=size,
    typical_routes=lambda d, rules: d.C * d.K**2 * (0.1 if rules else 1),
)
