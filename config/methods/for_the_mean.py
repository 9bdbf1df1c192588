"""Planning for the mean: build the network that is best for the mean demand, and run it in every future."""

from dataclasses import replace

import hlctdp


def solve(instance, time_limit):
    mean = hlctdp.Future("mean", 1, sum(one.probability * one.demand_scale for one in instance.futures))
    plan = hlctdp.solve(replace(instance, futures=[mean]), time_limit=time_limit / 2).solution
    level = {hub.node: hub.level for hub in plan.hubs}
    built = [
        replace(hub, levels=[hub.levels[level[hub.node] - 1]], required=True)
        for hub in instance.hubs
        if hub.node in level
    ]
    routes = hlctdp.solve(replace(instance, hubs=built), time_limit=time_limit / 2).solution.routes
    return hlctdp.Solution(status="feasible", hubs=plan.hubs, routes=routes)
