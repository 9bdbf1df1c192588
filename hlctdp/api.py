"""The public functions that are more than a re-export. Heavy libraries load on first use."""

import logging
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hlctdp import methods
from hlctdp.errors import InputError
from hlctdp.instances.declarations import FOR_ANY_TABLE
from hlctdp.instances.network import Doubt, Network
from hlctdp.problem import checker
from hlctdp.problem.instance import Instance
from hlctdp.problem.search import DEFAULT_GAP, Controls, OnProgress, Result
from hlctdp.problem.solution import Solution
from hlctdp.storage import StrPath

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from hlctdp.briefing.brief import Brief


def read_network(file: "StrPath | DataFrame | None" = None, **settings: Any) -> Network:
    """Read "cab100" or a file. `settings` are the flags of `hlctdp network`, such as flow and distance.

    A DataFrame can stand for any file. `assumptions` of the result says how the tables were understood.
    """
    return _read_network({"file": file, **settings})


def _read_network(settings: Mapping[str, Any], cut_to: int | None = None) -> Network:
    from hlctdp.instances.source import NetworkSource, load_network

    network = load_network(NetworkSource.from_flags(settings, {key: key for key in settings}), cut_to)
    for doubt in network.warnings:
        warnings.warn(doubt, stacklevel=3)
    return network


def generate(network: Network | StrPath = "cab100", **recipe: Any) -> Instance:
    """Make an instance by the paper's recipe, whose parameters (alpha, n, L, R, seed, ...) are keywords.

    The keywords of `vary` can be given too, and apply after the recipe.
    """
    from hlctdp.instances import recipe as recipes
    from hlctdp.instances.scenario import Scenario, share_seed

    scenario = {key: recipe.pop(key) for key in Scenario.model_fields if key in recipe}
    share_seed(recipe, scenario)
    parameters = recipes.Recipe.from_flags(recipe, {key: key for key in recipe})
    network = network if isinstance(network, Network) else _read_network({"file": network}, parameters.n)
    return recipes.generate(network, parameters, lambda instance: vary(instance, **scenario))


def tabulate(file: StrPath | None = None, **settings: Any) -> Instance:
    """Make an instance from your own tables, each a DataFrame or a path, or from the sheets of one `file`.

    The keywords are the flags of `hlctdp tabulate`: hubs, demand, distance or node_table, alpha, and so on.
    How the tables were understood goes to the logger "hlctdp", at the level INFO. Likely faults are warnings.
    """
    from hlctdp.instances import level_tables
    from hlctdp.instances.scenario import Scenario
    from hlctdp.instances.viability import empty_optimum_cause

    own = level_tables.LevelTables
    scenario = {
        key: settings.pop(key)
        for key in {*Scenario.model_fields, "seed"} - own.model_fields.keys()
        if key in settings
    }
    source = own.from_flags({"file": file, **settings}, {key: key for key in (*own.model_fields, *settings)})
    instance, assumptions = level_tables.tabulate(source)
    _tell(assumptions)
    instance = vary(instance, **scenario, **{key: settings.get(key) for key in FOR_ANY_TABLE})
    if cause := empty_optimum_cause(instance):
        warnings.warn(f"{instance.name}: {cause}", stacklevel=2)
    return instance


def vary(instance: Instance, **scenario: Any) -> Instance:
    """Make a changed instance. The keywords are the flags of `hlctdp vary`: open, max_hubs, serve_all, ..."""
    from hlctdp.instances import scenario as scenarios
    from hlctdp.instances.tables import Tables

    read = Tables({key: scenario.pop(key, None) for key in FOR_ANY_TABLE})
    if "seed" in scenario:
        scenario["futures_seed"] = scenario.pop("seed")
    changes = scenarios.Scenario.from_flags(scenario, {key: key for key in scenario})
    instance = scenarios.vary(_instance(instance), changes, tables=read)
    _tell(read.assumptions)
    return instance


def _tell(assumptions: Iterable[str]) -> None:
    for assumption in assumptions:
        logging.getLogger("hlctdp").info("Assumed: %s", assumption)
        if isinstance(assumption, Doubt):
            warnings.warn(assumption, stacklevel=3)


def solve(
    instance: Instance,
    *,
    method: str | None = None,
    preprocessing: str | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    threads: int = 1,
    seed: int = 0,
    log_file: StrPath | None = None,
    parameters: Mapping[str, bool | int | float | str] | None = None,
    on_progress: OnProgress | None = None,
    start: Solution | None = None,
) -> Result:
    """Search for the best solution, by "decomposition", "F1", "F2" or "F3".

    The default is the decomposition.
    `preprocessing` ("none", "paper" or by default "full") applies to F1 and F2; `solver` ("auto", "gurobi"
    or "highs") and its `parameters` to F1, F2 and F3. Ctrl-C returns the best solution so far.
    `start` is a solution to begin from, even that of another scenario. The result is never worse than it.
    """
    controls = Controls(
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        log_file=None if log_file is None else Path(log_file),
        parameters=parameters or {},
        start=None if start is None else _solution(start, "start"),
    )
    return methods.solve(
        _instance(instance),
        method=method,
        preprocessing=preprocessing,
        solver=solver,
        controls=controls,
        on_progress=on_progress,
    )


def brief(
    instance: Instance,
    *,
    today: Solution | StrPath | Iterable[str] | None = None,
    alternatives: int = 5,
    time_limit: float | None = 600,
    gap: float = DEFAULT_GAP,
    threads: int | None = None,
    title: str | None = None,
    money_unit: str = "",
    demand_unit: str = "",
) -> "Brief":
    """The whole decision: the best network, today's, alternatives, numbers of hubs, outages and futures.

    The keywords are the flags of `hlctdp brief`. Each part is a DataFrame, such as `.outages`. The result
    shows itself in a notebook, and `.write(path)` saves it as .html, .xlsx or .json.
    """
    from hlctdp.briefing.brief import Brief
    from hlctdp.briefing.findings import investigate, todays_hubs
    from hlctdp.briefing.solver import Solver
    from hlctdp.briefing.words import Words

    hubs, solver = todays_hubs(_instance(instance), today, "today"), Solver(time_limit, gap, threads)
    return Brief(
        investigate(instance, hubs, alternatives, solver), Words(instance, title, money_unit, demand_unit)
    )


def check(instance: Instance, solution: Solution) -> checker.Verdict:
    """Recompute loads, times and profit from the routes, and list every rule that the solution breaks."""
    return checker.check(_instance(instance), _solution(solution))


def export(
    instance: Instance, path: StrPath, *, method: str = "F2", preprocessing: str | None = None
) -> None:
    """Write F1, F2 or F3 as an .mps or .lp file that maximises the profit."""
    from hlctdp.methods.export import export

    export(_instance(instance), path, method=method, preprocessing=preprocessing)


def tables(instance: Instance, solution: Solution) -> dict[str, "DataFrame"]:
    """The sheets of the solution's workbook: summary, hubs, routes, closed_hubs, unserved, links, places.

    With futures, there are also `futures` and `loads`.
    """
    from hlctdp.solutions.explanation import Explanation
    from hlctdp.solutions.tables import frames

    return frames(Explanation(_instance(instance), _solution(solution)))


def plot(
    instance: Instance,
    solution: Solution,
    path: StrPath | None = None,
    *,
    hub: str | None = None,
    ax: "Axes | None" = None,
    future: str | None = None,
    title: str | None = None,
) -> "Axes":
    """Draw the solution's network, or the flows through one open hub, and return the axes.

    With futures, it shows the mean flows, or those of one `future`.
    The map goes on `ax`, into a .pdf, .svg or .png file, or with neither on a new figure of pyplot.
    The axes have the coordinates of the nodes, so that more can be drawn on them.
    """
    from hlctdp.report.plot import plot_solution

    return plot_solution(
        _instance(instance),
        _solution(solution),
        None if path is None else Path(path),
        hub,
        axes=ax,
        future=future,
        title=title,
    )


def read_solution(path: StrPath) -> Solution:
    """Read a solution from any kind of file that hlctdp writes. `check` says whether it fits an instance."""
    from hlctdp.solutions import files

    return files.read_solution(Path(path))


def write_solution(
    solution: Solution, path: StrPath, *, instance: Instance | None = None, force: bool = False
) -> None:
    """Write a .json, .xlsx, .csv or .geojson file, as `hlctdp solve -o` does.

    Without the `instance`, tables hold only the hubs and routes, and there can be no GeoJSON.
    A table or workbook that hlctdp did not write is replaced only with `force`.
    """
    from hlctdp.solutions import files
    from hlctdp.solutions.explanation import Explanation
    from hlctdp.solutions.ownership import protecting_tables

    with protecting_tables(force):
        if instance is None:
            files.write_bare_solution(_solution(solution), Path(path))
        else:
            files.write_solution(Explanation(_instance(instance), _solution(solution)), Path(path))


def write_instance(instance: Instance, path: StrPath, *, force: bool = False) -> None:
    """Write an instance file. A table or workbook that hlctdp did not write is replaced only with `force`."""
    from hlctdp.problem import files
    from hlctdp.solutions.ownership import protecting_tables

    with protecting_tables(force):
        files.write_instance(_instance(instance), path)


def _instance(given: Instance) -> Instance:
    _require(given, Instance, "generate(network) or read_instance(path)", "instance")
    return given


def _solution(given: Solution, place: str = "solution") -> Solution:
    _require(given, Solution, "result.solution or read_solution(path)", place)
    return given


def _require(given: object, kind: type, sources: str, place: str) -> None:
    if not isinstance(given, kind):
        cause = f"expected {kind.__name__}, such as {sources}, but got {type(given).__name__}"
        raise InputError(cause, place=place)
