"""What users can set when they make an instance: as flags, as keywords, and as keys of a campaign."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from annotated_types import Interval

from hlctdp.declaring import About, Declared, declared
from hlctdp.problem.keys import KEYS, MAX_NODES, Futures, Matrix

Amount = Annotated[float, Interval(ge=0, le=1e30)]
Factors = tuple[tuple[Amount, Amount, Amount], ...]
Text = str | None


def _file(meaning: str) -> About:
    return About(meaning, "FILE")


def _sheet(content: str) -> About:
    return About(f"The workbook's sheet of {content}.", "SHEET")


def _scale(figure: str, **limits: Any) -> About:
    return About(f"Multiplies {figure}.", most=1e50, **limits)


class ReadingFields:
    """The files of a network, and the settings that settle what they leave open."""

    file: Annotated[Text, _file("cab100, cab25, or a file with flows and distances.")] = None
    flow: Annotated[Text, _file("The flows: a list, a matrix, or an export of trips.")] = None
    distance: Annotated[Text, _file("The distances (unit costs). Default: from the coordinates.")] = None
    time: Annotated[Text, _file("Travel times. Default: the distances.")] = None
    node_table: Annotated[Text, _file("Names, coordinates, set-up costs, and which nodes may be hubs.")] = (
        None
    )
    setup_costs: Annotated[Text, _file("One set-up cost per node.")] = None
    capacities: Annotated[Text, _file("One hub capacity per node, for the classical problems.")] = None
    name: Annotated[Text, About("The name to go by. Default: the file's.", "TEXT")] = None
    order: Annotated[Text, About("The file's matrices in order: flow, distance, time, skip.", "A,B")] = None
    flow_sheet: Annotated[Text, _sheet("flows")] = None
    distance_sheet: Annotated[Text, _sheet("distances")] = None
    time_sheet: Annotated[Text, _sheet("travel times")] = None
    node_sheet: Annotated[Text, _sheet("nodes")] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, About("The decimal mark, if 1,234 leaves it open.")
    ] = None
    encoding: Annotated[Text, About("The code page of text that is not Unicode: cp1252, ...", "NAME")] = None
    distance_scale: Annotated[
        float | None,
        About("Multiplies the distances. Default: 0.001 in the AP layout, else 1.", positive=True),
    ] = None
    columns: Annotated[
        Text, About("Which column holds what: origin=FROM,flow=TONS.", "ROLE=HEADER,...", repeats=True)
    ] = None
    repeated: Annotated[
        Text,
        About(
            "For a pair with several rows: sum, count, min, max, mean, or flow=sum,distance=min.",
            "RULE",
            repeats=True,
        ),
    ] = None
    where: Annotated[
        Text, About("Keep these rows, in every table that has the column.", "COLUMN=VALUE", repeats=True)
    ] = None
    speed: Annotated[
        float | None, About("Distance per unit of time, which gives the times.", least=1e-30)
    ] = None
    link_cost: Annotated[Text, _file(f"{KEYS['link_cost'].about.meaning} One number, or a table.")] = None
    link_cost_sheet: Annotated[Text, _sheet("link costs")] = None
    shortest_paths: Annotated[
        bool | None, About("The distances are links, such as roads: find the paths.")
    ] = None
    one_way: Annotated[bool | None, About("Links and distances hold only in the direction given.")] = None
    both_ways: Annotated[bool | None, About("Each flow is given once and goes both ways.")] = None
    drop_unplaced: Annotated[bool | None, About("Leave out places with no position, and their flow.")] = None
    nodes: Annotated[int | None, About("Read only the busiest places.", least=2, most=MAX_NODES)] = None


FOR_ANY_TABLE = {name: declared(ReadingFields)[name] for name in ("decimal", "encoding", "where")}
"""These also hold for the tables of a scenario."""


class VariantFields:
    """The keys of the problem that are set when an instance is made, and that no scenario changes."""

    collection: Annotated[float, KEYS["collection"].about] = 1.0
    distribution: Annotated[float, KEYS["distribution"].about] = 1.0
    together: Annotated[bool, KEYS["together"].about] = False


class RecipeFields:
    """How a network becomes an instance. The defaults are those of the paper's section 6.1."""

    alpha: Annotated[float, About("Discount on cost between hubs.")] = 0.5
    gamma: Annotated[float | None, About("Discount on time between hubs. Default: alpha.")] = None
    n: Annotated[
        int | None, About("Keep the busiest nodes. Default: all.", flag="--nodes", least=2, most=MAX_NODES)
    ] = None
    L: Annotated[
        int, About("Levels per hub, from the service factors.", flag="--service-levels", least=1)
    ] = 2
    R: Annotated[int, About("Levels per pair, from the demand factors.", flag="--demand-levels", least=1)] = 3
    seed: Annotated[int, About("Seed of the random revenue factors phi.", most=2**63 - 1)] = 1
    beta_q: Annotated[float, About("Revenue is this times phi times the mean route cost.")] = 2.5
    beta_H: Annotated[float, About("The time limit is this times the mean route time.")] = 0.4
    beta_h: Annotated[float, About("Transit time is this times the mean one-hub route time.")] = 0.04
    beta_W: Annotated[float, About("Capacity is this times the total demand.", positive=True)] = 0.15
    beta_G: Annotated[
        float | None, About("Scales set-up costs. Default: 3000 on cab100's stand-in, else 1.")
    ] = None
    phi_min: Annotated[float, About("Lower end of the uniform draw of phi.")] = 0.25
    phi_max: Annotated[float, About("Upper end of the uniform draw of phi.")] = 0.35
    base_setup_cost: Annotated[
        float | None,
        About(
            "Set-up cost of a node of median flow, before beta_G; replaces a network's own costs. "
            "Default: 190000 on cab100, else derived from the network's scale."
        ),
    ] = None
    setup_cost_spread: Annotated[float, About("Deviation of the stand-in set-up costs, over the base.")] = 0.4
    setup_cost_floor: Annotated[float, About("Least stand-in set-up cost, over the base.")] = 0.1
    demand_factors: Annotated[
        Factors,
        About("For each demand level, its factors on demand, revenue and time limit.", "X,X,X", repeats=True),
    ] = ((1.0, 1.0, 1.0), (0.4, 3.0, 0.5), (0.6, 0.8, 1.5))
    service_factors: Annotated[
        Factors,
        About("For each hub level, its factors on capacity, cost and transit time.", "X,X,X", repeats=True),
    ] = ((1.0, 1.0, 1.0), (2.0, 1.7, 1.25))
    problem: Annotated[
        Literal["paper", "classical"],
        About("With `classical`, all flow is carried at the least cost, without the recipe's limits."),
    ] = "paper"
    collection: Annotated[float, KEYS["collection"].about] = 1.0
    distribution: Annotated[float, KEYS["distribution"].about] = 1.0
    cost_factors: Annotated[
        tuple[Amount, ...] | None, About("For each demand level, its factor on routing cost.", "X,X,...")
    ] = None
    together: Annotated[bool, KEYS["together"].about] = False


class ChangeFields:
    """The changes of a scenario that are not keys of the problem."""

    open: Annotated[
        tuple[str, ...], About("Hubs that must open, at one level if given.", "NODE[:LEVEL]", repeats=True)
    ] = ()
    close: Annotated[tuple[str, ...], About("Candidate hubs that are removed.", "NODE", repeats=True)] = ()
    hubs: Annotated[int | None, About("The exact number of open hubs.", "P", most=MAX_NODES)] = None
    serve_all: Annotated[bool, About("Serve every commodity with demand, even at a loss.")] = False
    demand_scale: Annotated[float, _scale("every demand")] = 1.0
    revenue_scale: Annotated[float, _scale("every revenue per unit")] = 1.0
    setup_scale: Annotated[float, _scale("the set-up cost of every hub")] = 1.0
    capacity_scale: Annotated[float, _scale("every capacity", positive=True)] = 1.0
    deadline_scale: Annotated[float, _scale("every deadline")] = 1.0
    draw_futures: Annotated[int | None, About("Draw so many futures of demand.", least=1)] = None
    spread: Annotated[float, About("How far a place's demand varies in drawn futures.", most=5)] = 0.3
    futures_seed: Annotated[
        int | None, About("Seed of the drawn futures. Default: that of the recipe, or 1.", alias="seed")
    ] = None
    outages: Annotated[
        float | None,
        About(
            "Add a future for each candidate hub, in which it fails.", "PROBABILITY", positive=True, most=1
        ),
    ] = None


def _as_change(key: Declared) -> Declared:
    """A scenario may leave a key as it is. For a matrix it gives one number or a table."""
    if key.kind is Futures:
        return key._replace(annotation=Text, default=None)
    if key.kind is not Matrix:
        return key._replace(annotation=key.kind | None, default=None)
    about = replace(key.about, meaning=f"{key.about.meaning} One number, or a table.", metavar="X|FILE")
    return key._replace(annotation=Text, about=about)


VARIED = {name: key for name, key in KEYS.items() if key.about.varies}
_CHANGES = declared(ChangeFields) | {name: _as_change(key) for name, key in VARIED.items()}
SCENARIO = {name: _CHANGES[name] for name in ("open", "close", "hubs", "min_hubs", "max_hubs", *_CHANGES)}
"""All that a scenario can change, in the order in which it enters the names of instances."""
