"""The flags that say where a network's files are and how to read them, and what their commands share."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hlctdp.cli.signatures import Command, with_parameters

if TYPE_CHECKING:
    from hlctdp.problem.instance import Instance


def _file(text: str) -> Any:
    return typer.Option(help=text, metavar="FILE", rich_help_panel="Network files")


def _reading(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="How to read the files")


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="How to read the files")


def problem(text: str, metavar: str | None = None, *flags: str) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel="Variants of the problem")


_NETWORK_FLAGS: dict[str, Any] = {
    "flow": Annotated[str | None, _file("The flows: a list, a matrix, or an export of trips.")],
    "distance": Annotated[
        str | None, _file("The distances (unit costs). Default: from the node table's coordinates.")
    ],
    "time": Annotated[str | None, _file("Travel times. Default: the distances.")],
    "node_table": Annotated[
        str | None, _file("Names, coordinates, set-up costs, and which nodes may be hubs.")
    ],
    "setup_costs": Annotated[str | None, _file("One set-up cost per node.")],
    "capacities": Annotated[str | None, _file("One capacity per node, for --problem classical.")],
    "name": Annotated[str | None, _reading("The name to go by. Default: the file's.", "TEXT")],
    "order": Annotated[
        str | None, _reading("The file's matrices in order: flow, distance, time, skip.", "A,B")
    ],
    "flow_sheet": Annotated[str | None, _reading("The workbook's sheet of flows.", "SHEET")],
    "distance_sheet": Annotated[str | None, _reading("The workbook's sheet of distances.", "SHEET")],
    "time_sheet": Annotated[str | None, _reading("The workbook's sheet of travel times.", "SHEET")],
    "node_sheet": Annotated[str | None, _reading("The workbook's sheet of nodes.", "SHEET")],
    "decimal": Annotated[str | None, _reading("The decimal mark: point or comma.", "MARK")],
    "encoding": Annotated[
        str | None, _reading("The code page of text that is not Unicode: cp1252, ...", "NAME")
    ],
    "distance_scale": Annotated[float | None, _reading("Multiplies the distances.", "X")],
    "columns": Annotated[
        list[str] | None,
        _reading("Which column holds what: origin=FROM,destination=TO,flow=TONS.", "ROLE=HEADER,..."),
    ],
    "repeated": Annotated[
        list[str] | None,
        _reading(
            "For a pair with several rows: sum, count, min, max, mean, or flow=sum,distance=min.", "RULE"
        ),
    ],
    "shortest_paths": Annotated[
        bool, _switch("--shortest-paths", "The distances are links, such as roads: find the paths.")
    ],
    "both_ways": Annotated[bool, _switch("--both-ways", "Each flow is given once and goes both ways.")],
    "drop_unplaced": Annotated[
        bool, _switch("--drop-unplaced", "Leave out places with no position, and their flow.")
    ],
    "speed": Annotated[
        float | None, _reading("Distance per unit of time, to turn distances into times.", "X")
    ],
    "link_cost": Annotated[
        str | None, problem("The cost of each link between hubs: a matrix, or one number.", "FILE")
    ],
    "link_cost_sheet": Annotated[str | None, _reading("The workbook's sheet of link costs.", "SHEET")],
}
Collection = Annotated[float | None, problem("Multiplies the cost to the first hub. Default: 1.", "X")]
Distribution = Annotated[float | None, problem("Multiplies the cost from the last hub. Default: 1.", "X")]
Together = Annotated[
    bool, problem("Let several demand levels of a pair be served at once.", None, "--together")
]


def with_network_flags(*but: str) -> Callable[[Command], Command]:
    """Give a command all the flags of a network `but` these. It finds their values in its context."""

    def extended(command: Command) -> Command:
        own = inspect.signature(command).parameters
        added = {name: flag for name, flag in _NETWORK_FLAGS.items() if name not in but}

        @wraps(command)
        def run(**arguments: Any) -> None:
            command(**{name: arguments[name] for name in own})

        return with_parameters(run, own, added)

    return extended


def show_assumptions(assumptions: Iterable[str]) -> None:
    from hlctdp.instances.summary import headed

    for heading, assumption in headed(assumptions):
        typer.echo(f"{heading}: {assumption}", err=True)


def save_instance(instance: "Instance", path: str) -> None:
    """Write the instance, say what it holds, and warn if it plainly has no solution."""
    from hlctdp.problem.files import write_instance
    from hlctdp.problem.infeasibility import infeasibility_cause

    write_instance(instance, path)
    typer.echo(
        f"Wrote {path}: {instance.name}, with {len(instance.nodes)} nodes, "
        f"{len(instance.hubs)} candidate hub{'s' * (len(instance.hubs) != 1)} and "
        f"{(count := len(instance.commodity_table))} {'commodity' if count == 1 else 'commodities'}"
    )
    if cause := infeasibility_cause(instance):
        typer.echo(f"Warning: the instance is infeasible, because {cause}", err=True)
