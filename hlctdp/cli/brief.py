"""`hlctdp brief`: the whole decision on one page."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from hlctdp.cli.long_work import rescuing, sigterm_as_ctrl_c
from hlctdp.cli.model_options import InstanceFile


def command(
    instance: InstanceFile,
    output: Annotated[
        list[Path],
        typer.Option("--output", "-o", metavar="FILE", help="A .html, .xlsx or .json file. Repeatable."),
    ] = [Path("brief.html")],  # noqa: B006
    today: Annotated[
        list[str] | None,
        typer.Option(metavar="HUB[:LEVEL]|FILE", help="A hub of today's network. Repeatable. Or a solution."),
    ] = None,
    alternatives: Annotated[int, typer.Option(metavar="N", help="How many other sets of hubs to rank.")] = 5,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The title of the page.")] = None,
    money_unit: Annotated[str, typer.Option(metavar="TEXT", help='Such as € or "USD a week".')] = "",
    demand_unit: Annotated[str, typer.Option(metavar="TEXT", help="Such as containers.")] = "",
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds for all searches together.")] = 600,
    threads: Annotated[
        int | None, typer.Option(metavar="T", help="Searches side by side. Default: the cores, up to 4.")
    ] = None,
    gap: Annotated[float, typer.Option(metavar="G", help="The relative gap that counts as proven.")] = 1e-5,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
) -> None:
    """Answer the whole decision: the best network, today's, the alternatives, and what outages cost.

    Ctrl-C writes what is finished.
    """
    from hlctdp.briefing.brief import require_ending, write_brief
    from hlctdp.briefing.findings import investigate, todays_hubs
    from hlctdp.briefing.page import recommendation
    from hlctdp.briefing.solver import Solver
    from hlctdp.briefing.words import Words
    from hlctdp.errors import InputError
    from hlctdp.problem.files import read_instance

    for path in output:
        require_ending(path)
    solver, problem = Solver(time_limit, gap, threads), read_instance(instance)
    try:
        hubs = todays_hubs(problem, today, "--today")
    except InputError as error:
        raise error.within(file=instance) from None
    with sigterm_as_ctrl_c():
        with _progress_bar(quiet) as solver.on_step:
            found = investigate(problem, hubs, alternatives, solver)
        if solver.stop.is_set() and found.best.profit is None and found.best.status != "infeasible":
            typer.echo("Interrupted before any network was found, so nothing was written", err=True)
            raise typer.Exit(130)
        words = Words(problem, title, money_unit, demand_unit)
        write = partial(write_brief, found, words)
        for path in output:
            with rescuing(path, "brief", write, path.suffix):
                write(path)
    typer.echo("\n".join([*recommendation(found, words), f"Wrote {', '.join(map(str, output))}"]))
    raise typer.Exit(130 if solver.stop.is_set() else 0)


@contextmanager
def _progress_bar(quiet: bool) -> Iterator[Callable[[str, float], None]]:
    """In a terminal it is a bar. Elsewhere, each part has a line."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    console, columns = Console(stderr=True), ("{task.description:<28}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=quiet or not console.is_terminal) as bar:
        task = bar.add_task("Getting ready", total=1)

        def show(part: str, done: float) -> None:
            if not (quiet or console.is_terminal or part == bar.tasks[0].description):
                typer.echo(f"{done:4.0%} {part}", err=True)
            bar.update(task, description=part, completed=done)

        yield show
