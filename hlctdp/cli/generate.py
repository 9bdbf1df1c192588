"""`hlctdp generate`: an instance from a network, by the paper's recipe."""

import warnings
from typing import Annotated, Any

import typer

from hlctdp.cli import making
from hlctdp.cli.signatures import with_flags
from hlctdp.declaring import declared
from hlctdp.errors import InputError
from hlctdp.instances.declarations import SCENARIO, ReadingFields, RecipeFields


@with_flags("changes", SCENARIO)
@with_flags("reading", declared(ReadingFields), "nodes")
@with_flags("parameters", declared(RecipeFields))
def command(
    output: making.Output,
    file: Annotated[
        str | None, typer.Option("--network", metavar="FILE", help="cab100 (the default), cab25 or a file.")
    ] = None,
    *,
    parameters: dict[str, Any],
    reading: dict[str, Any],
    changes: dict[str, Any],
) -> None:
    """Make an instance from a network, by the paper's recipe or as a classical problem."""
    from hlctdp.instances.invented import invented_line
    from hlctdp.instances.recipe import Recipe, RecipeWarning, describe_cut, generate
    from hlctdp.instances.scenario import share_seed
    from hlctdp.instances.source import NetworkSource, load_network

    share_seed(parameters, changes)
    change, recipe = making.change(changes, reading), Recipe.from_flags(_with_factors(parameters))
    file = file or (None if reading.keys() & {"flow", "distance"} else "cab100")
    network = load_network(NetworkSource.from_flags(reading | {"file": file}), cut_to=recipe.n)
    making.show_assumptions(network.assumptions)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RecipeWarning)
        instance = generate(network, recipe, change)
    making.save_instance(instance, output)
    for line in filter(None, (describe_cut(network, recipe), invented_line(instance))):
        typer.echo(line)
    for warning in caught:
        typer.echo(f"Warning: {warning.message}", err=True)


def _with_factors(given: dict[str, Any]) -> dict[str, Any]:
    """Split the lists of factors. Levels that are given without a count are all used."""
    for count, key in (("L", "service_factors"), ("R", "demand_factors")):
        if factors := [triple.split(",") for triple in given.pop(key, ())]:
            if any(len(factor) != 3 for factor in factors):
                flag = declared(RecipeFields)[key].flag
                raise InputError("give three numbers per level, such as 0.4,3,0.5", place=flag)
            given = {count: len(factors), key: factors} | given
    return given | {"cost_factors": text.split(",") if (text := given.get("cost_factors")) else None}
