"""The steps that the workflow's rules call. They are no part of the public interface."""

import typer

app = typer.Typer(help="Steps of the Snakemake workflow.")


@app.command()
def solve(run: str, memory_mb: int = 0, can_grow: int = 0) -> None:
    """Bring one run to an outcome, unless it has one."""
    from hlctdp.campaign.supervisor import supervise

    if failure := supervise(run, memory_mb=memory_mb, can_grow=bool(can_grow)):
        typer.echo(failure, err=True)
        raise typer.Exit(1)
