"""`hlctdp tabulate`: an instance from tables of hub levels and demand levels."""

from typing import Annotated

import typer

from hlctdp.cli import network_options as options


def command(
    context: typer.Context,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The instance to write.")],
    alpha: Annotated[float, typer.Option(help="Discount on cost between hubs.")],
    file: Annotated[
        str | None, typer.Argument(metavar="WORKBOOK", help="A workbook with the tables as sheets.")
    ] = None,
    gamma: Annotated[float | None, typer.Option(help="Discount on time. Default: alpha.")] = None,
    hubs: Annotated[
        str | None, typer.Option(metavar="FILE", help="Hub levels: node, capacity, setup_cost, transit_time.")
    ] = None,
    demand: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Demand levels: origin, destination, demand, revenue, max_time."),
    ] = None,
    distance: Annotated[
        str | None, typer.Option("--distance", "--cost", metavar="FILE", help="Unit costs between nodes.")
    ] = None,
    time: options.Time = None,
    node_table: options.NodeTable = None,
    name: options.Name = None,
    distance_sheet: options.DistanceSheet = None,
    time_sheet: options.TimeSheet = None,
    node_sheet: options.NodeSheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    distance_scale: options.DistanceScale = None,
) -> None:
    """Make an instance from your own tables of hub levels and demand levels, without the recipe."""
    from hlctdp.instances.level_tables import LevelTables, tabulate

    instance, remarks = tabulate(
        LevelTables.from_flags({key: context.params.get(key) for key in LevelTables.model_fields})
    )
    for remark in remarks:
        typer.echo(remark, err=True)
    options.save_instance(instance, output)
