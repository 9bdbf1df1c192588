"""The suites of `solving.py`. Each yields its cases: a name, what makes the instance, and how to solve it."""

import csv
import functools
import itertools
import sys
from pathlib import Path

import draws
import numpy as np

import hlctdp

ROOT = Path(__file__).parents[1]
FIVE_LEVELS = [(1, 0.6, 0.6), (2, 0.85, 0.8), (3, 1, 1), (4.5, 1.35, 1.15), (6, 1.7, 1.25)]
GRID = list(itertools.product((0.2, 0.5, 0.8), (30, 40, 50), (1, 2), (1, 2, 3)))


def _paper(alpha, n, L, R, **scenario):
    return hlctdp.generate(alpha=alpha, n=n, L=L, R=R, **scenario)


def laptop(folder):
    for case in GRID:
        yield str(case), lambda case=case: _paper(*case), {"time_limit": 600}


def laptop_single(folder):
    for case in GRID:
        yield str(case), lambda case=case: _paper(*case, allocation="single"), {"time_limit": 60}


def laptop_links(folder):
    """Every link costs a share of the profit without link costs. Each setting meets every share in turn."""

    def make(case, share):
        profit = hlctdp.solve(_paper(*case), gap=0.02).solution.objective
        return _paper(*case, link_cost=share * profit)

    for turn, case in enumerate(GRID):
        share = (0.001, 0.0025, 0.005)[(turn + turn // 3) % 3]
        yield f"{case}, {share:.2%}", lambda c=case, s=share: make(c, s), {"time_limit": 60}


def laptop_direct(folder):
    """Each setting without and with direct routes and handling costs, whose sizes take turns."""

    def make(case, turn):
        plain = _paper(*case)
        factor, fee = (1.2, 1.5, 2, 3)[turn % 4], (0.01, 0.03, 0.1)[turn // 2 % 3] * plain.cost.mean()
        fixed = (0, 0.1, 1, 0, 3)[turn % 5] * np.median(plain.commodity_table.demand) * plain.cost.mean()
        return hlctdp.vary(plain, direct=factor, direct_cost=fixed, handling_cost=fee)

    for turn, case in enumerate(GRID):
        yield f"without: {case}", lambda c=case: _paper(*c), {"time_limit": 60}
        yield f"with: {case}", lambda c=case, t=turn: make(c, t), {"time_limit": 60}


def direct_cab(folder):
    """The grid of Taherkhani and Alumur (2019), with direct routes."""
    sys.path.append(str(ROOT))
    from tests.support.generator import profit_maximising_cab

    grid = itertools.product(("multiple", "single"), (1000, 1500, 2000), (50, 100, 150), (0.2, 0.4, 0.6, 0.8))
    for allocation, *row in grid:
        name = "{}: revenue {}, hubs at {}, alpha {}".format(allocation, *row)
        yield name, lambda r=row, a=allocation: profit_maximising_cab(*r, a), {"time_limit": 60}


def futures(folder):
    for case in GRID:
        yield str(case), lambda case=case: _paper(*case, draw_futures=10), {"time_limit": 300}


def many_futures(folder):
    for alpha, (n, count) in itertools.product((0.2, 0.5, 0.8), ((50, 10), (50, 100), (100, 20))):
        name, settings = f"{n} nodes, {count} futures: alpha {alpha}", {"gap": 1e-3, "time_limit": 120}
        yield name, lambda a=alpha, n=n, f=count: _paper(a, n, 2, 3, draw_futures=f), settings


def outages(folder):
    for case in sorted((case for case in GRID if case[1] != 40), key=lambda case: case[1]):
        settings = {"gap": 1e-3, "time_limit": 120 if case[1] == 30 else 600}
        yield f"{case[1]} nodes: {case}", lambda case=case: _paper(*case, outages=0.01), settings


def tails(folder):
    kinds = {
        "drawn, tail 0.2": {"draw_futures": 10, "tail": 0.2},
        "drawn, tail 0": {"draw_futures": 10, "tail": 0},
    }
    for name, keys in (kinds | {"outages, tail 0": {"outages": 0.01, "tail": 0}}).items():
        for case in (case for case in GRID if case[1] == 30):
            yield f"{name}: {case}", lambda c=case, k=keys: _paper(*c, **k), {"gap": 1e-3, "time_limit": 120}


def small_futures(folder):
    """To set beside F3."""
    for n, alpha in itertools.product((15, 20), (0.2, 0.5, 0.8)):
        yield (
            f"{n} nodes: alpha {alpha}",
            lambda n=n, a=alpha: _paper(a, n, 2, 3, draw_futures=5),
            {"time_limit": 300},
        )


def ap200(folder):
    for alpha in (0.75, 0.2):
        yield f"AP200, alpha {alpha}", lambda a=alpha: hlctdp.generate(folder / "ap200.txt", alpha=a), {}


def random500(folder):
    for alpha in (0.5, 0.8, 0.2):
        yield (
            f"random500, alpha {alpha}",
            lambda a=alpha: hlctdp.generate(folder / "random500.txt", alpha=a, base_setup_cost=319000),
            {"time_limit": 1800},
        )


def _uniform(n, **keys):
    rng = np.random.default_rng(n)
    points, flow = rng.uniform(0, 1000, (n, 2)), rng.uniform(0, 100, (n, n))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    return hlctdp.generate(
        hlctdp.Network(name="uniform", nodes=tuple(map(str, range(n))), flow=flow, distance=distance), **keys
    )


def sizes(folder):
    """Points and flows drawn uniformly, with the recipe's defaults."""
    for n in (50, 100, 200, 300, 500):
        yield f"n = {n}", lambda n=n: _uniform(n), {"time_limit": 600}


def thousand(folder):
    yield "n = 1000", lambda: _uniform(1000), {"time_limit": 600}


def hard(folder):
    common, limit = {"n": 40, "alpha": 0.5, "seed": 3}, {"time_limit": 60}
    yield (
        "five levels",
        lambda: hlctdp.generate(**common, beta_W=0.05, L=5, service_factors=FIVE_LEVELS),
        limit,
    )
    yield "small hubs", lambda: hlctdp.generate(**common, beta_W=0.04, beta_G=800), limit
    yield "together", lambda: hlctdp.generate(n=56, together=True, beta_H=1, beta_q=4), {"time_limit": 30}


def scenarios(folder):
    base, limit = hlctdp.generate(alpha=0.5, n=50), {"time_limit": 180}
    for hubs in range(1, 13):
        yield f"{hubs} hubs", lambda hubs=hubs: hlctdp.vary(base, hubs=hubs), limit
    yield "serve all", lambda: hlctdp.vary(base, serve_all=True), limit
    yield "serve all, half the capacity", lambda: hlctdp.vary(base, serve_all=True, capacity_scale=0.5), limit
    yield "together", lambda: hlctdp.generate(alpha=0.5, n=50, together=True), limit


def p_hub(folder):
    """The published cost stands in the name. CAB's is per unit of flow."""

    def make(row):
        network, factors = folder / f"{row['network']}.txt", {"collection": 3, "distribution": 2}
        if row["network"] == "cab25":
            network, factors = "cab25", {}
        return hlctdp.vary(
            hlctdp.generate(network, problem="classical", alpha=float(row["alpha"]), **factors),
            hubs=int(row["p"]),
        )

    with (ROOT / "hlctdp/report/published/p_hub_median.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            name = "{network}, alpha {alpha}, p {p}, published {cost}".format(**row)
            yield name, lambda row=row: make(row), {"gap": 1e-8, "time_limit": 600}


def published_single(folder, name, alpha, hubs):
    """A row of the published costs under single allocation. Its name says which figures of the file count."""
    stem, _, uncapacitated = name.partition("-")
    if stem.startswith("random"):
        file, factors = folder / f"{stem}.txt", {}
        network = hlctdp.read_network(file, setup_costs=file, distance_scale=0.005)
    else:
        file, factors = folder / f"ap/{stem[2:]}{'ll' * bool(hubs)}.txt", {"collection": 3, "distribution": 2}
        figures = () if hubs else ("setup_costs",) if uncapacitated else ("setup_costs", "capacities")
        network = hlctdp.read_network(file, **dict.fromkeys(figures, file))
    design = {"hubs": hubs} if hubs else {} if network.capacities is None else {"load": "collected"}
    return hlctdp.generate(
        network, problem="classical", alpha=alpha, allocation="single", **factors, **design
    )


def single_allocation(folder):
    """The published cost stands in the name."""
    with (ROOT / "hlctdp/report/published/single_allocation.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            case, name = (row["network"], float(row["alpha"]), int(row["p"] or 0)), "{network}, p {p}, {cost}"
            settings = {"gap": 1e-8, "time_limit": 600}
            yield name.format(**row), lambda case=case: published_single(folder, *case), settings


def _ap(folder, n, hubs, **keys):
    factors = {"collection": 3, "alpha": 0.75, "distribution": 2}
    return hlctdp.generate(folder / f"ap{n}.txt", problem="classical", hubs=hubs, **factors, **keys)


def hub_counts(folder):
    for n, gap, hubs in itertools.product((100, 200), (1e-5, 1e-8), range(2, 21)):
        name, settings = f"AP{n}, gap {gap}: {hubs} hubs", {"gap": gap, "time_limit": 60}
        yield name, lambda n=n, hubs=hubs: _ap(folder, n, hubs), settings


def serve_all(folder):
    """Every commodity is required. The last two have no solution."""
    make, limit = functools.partial(hlctdp.generate, serve_all=True), {"time_limit": 60}
    single, tight = functools.partial(make, allocation="single"), folder / "ap/25tt.txt"
    yield "TR40", lambda: make(draws.network("TR", folder), n=40), limit
    yield "CAB50", lambda: make(n=50), limit
    yield "CAB100", make, limit
    yield "TR81", lambda: make(draws.network("TR", folder)), limit
    yield "CAB25, single", lambda: single(n=25), limit
    yield (
        "AP25tt, single",
        lambda: hlctdp.generate(
            hlctdp.read_network(tight, setup_costs=tight, capacities=tight),
            problem="classical", collection=3, alpha=0.75, distribution=2, allocation="single",
        ),
        limit,
    )  # fmt: skip
    yield "CAB15, crowded", lambda: single(n=15, L=1, R=1, beta_H=0.8, beta_W=0.4), limit
    yield "CAB25, crowded", lambda: single(n=25, L=1, R=1, beta_H=5, beta_W=0.3, hubs=5), limit


def links(folder):
    """Medians with 8 hubs, whose links all cost the same, or between half and one and a half times that."""
    cab = functools.partial(hlctdp.generate, "cab25", problem="classical", alpha=0.4, hubs=8)
    medians = {
        "CAB25": (cab, 1e8),
        "CAB25, single": (lambda: cab(allocation="single"), 1e8),
        "AP25": (lambda: _ap(folder, 25, 8), 1000),
        "AP50, single": (lambda: _ap(folder, 50, 8, allocation="single"), 1000),
    }
    for seed, (name, (make, cost)) in itertools.product((0, 1, 2, 3), medians.items()):
        rng = np.random.default_rng(seed) if seed else None
        name = f"drawn costs: {name}, seed {seed}" if seed else f"one cost: {name}"
        yield name, lambda m=make, c=cost, r=rng: draws.with_links(m(), c, r), {"time_limit": 60}


def harder(folder):
    """One instance of 300 nodes, and then with keys that only lower its profit. Compare the bounds."""
    cost = _uniform(300).hubs[0].levels[0].setup_cost / 10
    for keys in ({}, {"allocation": "single"}, {"link_cost": cost}, {"serve_all": True}):
        yield next(iter(keys), "plain"), lambda keys=keys: _uniform(300, **keys), {"time_limit": 60}


PAPER = (laptop, laptop_single, laptop_links, laptop_direct)
LARGE = (ap200, random500, sizes, thousand, harder)
FUTURES = (futures, many_futures, outages, tails, small_futures)
SUITES = {
    f.__name__.replace("_", "-"): f
    for f in (
        *PAPER,
        *LARGE,
        *FUTURES,
        hard,
        scenarios,
        p_hub,
        hub_counts,
        single_allocation,
        serve_all,
        links,
        direct_cab,
    )
}
