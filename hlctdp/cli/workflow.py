"""The steps that the workflow's rules call.

They are no part of the public interface, but study folders of the first release call `solve` and `prepare`.
"""

import typer

app = typer.Typer(help="Steps of the Snakemake workflow.")


@app.command()
def solve(start: str, run: str, memory_mb: int, attempt: int) -> None:
    """Bring the runs of one job to an outcome. The job goes by the id of its first run."""
    from hlctdp.campaign.execution.supervisor import solve_job
    from hlctdp.campaign.planning.start import load_jobs

    if failures := solve_job(load_jobs(start)[run], memory_mb, attempt):
        typer.echo("\n".join(failures), err=True)
        raise typer.Exit(1)


@app.command()
def prepare(campaign: str) -> None:
    """Store the instances and the specifications of a campaign that has been started."""
    from hlctdp.campaign.planning.planner import current_plan
    from hlctdp.campaign.planning.prepare import prepare

    for warning in prepare(current_plan(campaign)):
        typer.echo(f"warning: {warning}", err=True)


@app.command()
def try_licence(campaign: str) -> None:
    """Try Gurobi's licence on the unfinished runs of a campaign that has been started."""
    from hlctdp.campaign.planning.licence import require_licences
    from hlctdp.campaign.planning.planner import current_plan
    from hlctdp.campaign.store.rows import run_rows

    plan = current_plan(campaign)
    rows = zip(plan.runs, run_rows(plan), strict=True)
    require_licences(plan, [run for run, row in rows if not row["finished"]])


@app.command()
def report_node(start: str) -> None:
    """Write down what this machine sees, for `hlctdp doctor --submit`."""
    from hlctdp.campaign.execution.doctor import write_node_report

    write_node_report(start)
