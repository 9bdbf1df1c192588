"""What the commands that make an instance share."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hlctdp.instances.declarations import SCENARIO

if TYPE_CHECKING:
    from hlctdp.problem.instance import Instance

Output = Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The instance to write.")]


def change(flags: dict[str, Any], reading: dict[str, Any]) -> Callable[["Instance"], "Instance"]:
    """A function that applies the flags of a scenario. Bad values are refused at once."""
    from hlctdp.instances.scenario import Scenario, vary
    from hlctdp.instances.tables import Tables

    scenario, tables = Scenario.from_flags(flags), Tables(reading)

    def changed(instance: "Instance") -> "Instance":
        instance = vary(instance, scenario, lambda key: SCENARIO[key].flag, tables)
        show_assumptions(tables.assumptions)
        return instance

    return changed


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
        + f", in {len(instance.futures):,} future{'s' * (len(instance.futures) > 1)}"
        * bool(instance.futures)
    )
    if cause := infeasibility_cause(instance):
        typer.echo(f"Warning: the instance is infeasible, because {cause}", err=True)
