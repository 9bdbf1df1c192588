"""`hlctdp tabulate`: an instance from tables of hub levels and demand levels."""

from typing import Annotated, Any

import typer

from hlctdp.cli import making
from hlctdp.cli.signatures import with_flags
from hlctdp.declaring import declared
from hlctdp.instances.declarations import SCENARIO, ReadingFields, VariantFields

_FOR_FLOWS = "flow", "setup_costs", "capacities", "order", "flow_sheet", "both_ways", "drop_unplaced", "nodes"


@with_flags("changes", SCENARIO)
@with_flags("reading", declared(VariantFields) | declared(ReadingFields), *_FOR_FLOWS)
def command(
    output: making.Output,
    alpha: Annotated[float, typer.Option(help="Discount on cost between hubs.")],
    file: Annotated[
        str | None, typer.Argument(metavar="WORKBOOK", help="A workbook with the tables as sheets.")
    ] = None,
    gamma: Annotated[float | None, typer.Option(help="Discount on time. Default: alpha.")] = None,
    hubs: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Hubs: node, and any of capacity, setup_cost, transit_time, handling_cost."
        ),
    ] = None,
    demand: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Demand: origin, destination, demand, and revenue or max_time if known."
        ),
    ] = None,
    distance: Annotated[
        str | None,
        typer.Option(
            "--distance",
            "--cost",
            metavar="FILE",
            help="Unit costs between nodes. Default: from coordinates.",
        ),
    ] = None,
    *,
    reading: dict[str, Any],
    changes: dict[str, Any],
) -> None:
    """Make an instance from your own tables of hub levels and demand levels, without the recipe."""
    from hlctdp.instances.level_tables import LevelTables, tabulate
    from hlctdp.instances.viability import empty_optimum_cause
    from hlctdp.wording import readable

    own = {"file": file, "alpha": alpha, "gamma": gamma, "hubs": hubs, "demand": demand, "distance": distance}
    change, (instance, assumptions) = (
        making.change(changes, reading),
        tabulate(LevelTables.from_flags(reading | own)),
    )
    instance = change(instance)
    making.show_assumptions(assumptions)
    making.save_instance(instance, output)
    table = instance.commodity_table
    levels = "" if len(table.demand) == len(table) else f", over {len(table.demand):,} demand levels"
    typer.echo(f"The total demand is {readable(table.demand.sum())}{levels}")
    if cause := empty_optimum_cause(instance):
        typer.echo(f"Warning: {cause}", err=True)
