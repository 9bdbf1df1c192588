"""From a campaign file to its plan. Planning writes nothing."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from hlctdp.campaign.file.config import Exclusion
from hlctdp.campaign.file.grid import Grid, Point, excludes, grids
from hlctdp.campaign.file.loading import campaign_file, read_campaign, read_overrides
from hlctdp.campaign.planning.catalogue import Catalogue
from hlctdp.campaign.planning.labels import configuration_labels, instance_axes
from hlctdp.campaign.planning.licence import choose_solver
from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.plan import NONE, Plan, PlannedInstance, PlannedRun, Spec
from hlctdp.campaign.store.proofs import Proofs
from hlctdp.errors import InputError
from hlctdp.instances.reading.options import split_sheet
from hlctdp.instances.scenario import Scenario

_NOT_APPLICABLE: Point = {"preprocessing": NONE, "solver": NONE, "solver_seed": 0}


class _Cell(NamedTuple):
    """One combination that a grid asks for."""

    instance: PlannedInstance
    setting: Point
    grid: Grid


def make_plan(name: str, overrides: Mapping[str, Any] | None = None) -> tuple[Plan, list[str]]:
    """The plan of campaign `name`, and notes on what was assumed in making it."""
    path = campaign_file(name)
    (campaign, methods), given, catalogue = read_campaign(path), read_overrides(overrides or {}), Catalogue()
    absent: dict[str, None] = {}
    try:
        blocks = grids(campaign, given, methods)
        cells = [cell for grid in blocks for cell in _cells(grid, campaign.exclude, catalogue, absent)]
        if absent and not cells:
            raise InputError(f"no run is left, because these files are absent: {', '.join(absent)}")
        if not cells:
            raise InputError("no run is left", place="exclude")
    except InputError as error:
        raise error.within(file=path) from None

    instances: dict[str, PlannedInstance] = {}
    runs: dict[str, PlannedRun] = {}
    chosen, proofs = Counter[str](), Proofs()
    for cell, label in zip(cells, configuration_labels([cell.setting for cell in cells]), strict=True):
        instances.setdefault(cell.instance.instance_id, cell.instance)
        run = _planned_run(cell, label, proofs)
        runs.setdefault(run.spec.run_id, run)
        if cell.setting.get("solver") == "auto":
            chosen[run.spec.solver] += 1

    order = {key: position for position, key in enumerate(instances)}
    plan = Plan(
        name=name,
        title=campaign.title or name,
        axes=instance_axes(list(instances.values())),
        configurations=list(dict.fromkeys(run.configuration for run in runs.values())),
        networks=catalogue.sources,
        layouts=catalogue.layouts,
        instances=_named_apart(instances),
        runs=sorted(runs.values(), key=lambda run: order[run.spec.instance_id]),
        methods={method.method_id: asdict(method) for method in methods.own.values()},
    )
    notes = catalogue.notes() + methods.notes()
    if absent:
        notes.append(f"Some runs are skipped. To include them, provide {', '.join(absent)}.")
    notes += [f"solver auto: {solver} for {count:,} of the runs." for solver, count in chosen.items()]
    if repeats := len(cells) - len(runs):
        notes.append(f"{repeats:,} combinations repeat the instance and settings of another, and count once.")
    return plan, notes


def current_plan(name: str) -> Plan:
    """The plan as the campaign was last started or, before its first start, as its file gives it."""
    return Plan.load(name) or make_plan(name)[0]


def _cells(
    grid: Grid, exclusions: list[Exclusion], catalogue: Catalogue, absent: dict[str, None]
) -> Iterator[_Cell]:
    """An instance that is wholly excluded is never made, so it need not be possible.

    The files for whose lack an instance is skipped are added to `absent`.
    """
    settings = list(grid.settings())
    for point in grid.instances():
        if grid.values["skip_missing"] and (
            files := [one for one in files_of(point) if not Path(one).exists()]
        ):
            absent |= dict.fromkeys(files)
            continue
        known = dict(point)
        if "network" in point:
            point["network"] = known["network"] = catalogue.add_network(point["network"])
            known["gamma"] = point["alpha"] if point["gamma"] is None else point["gamma"]
            known["n"] = point["n"] or len(catalogue.network(point["network"]).nodes)
        elif exclusions:
            described = catalogue.describe({"instances": point["instances"]})
            known |= {key: getattr(described, key) for key in ("alpha", "gamma", "n", "L", "R")}
        for setting in settings:
            if not any(excludes(exclusion, known | setting) for exclusion in exclusions):
                instance = catalogue.describe(point, grid.values["seed"])
                try:
                    grid.methods.require_takes(setting["method"], instance.extensions)
                except InputError as error:
                    raise error.within(place=instance.name) from None
                yield _Cell(instance, setting, grid)


def files_of(point: Point) -> list[str]:
    """Those from which the instance at a point of a grid is made."""
    paths = point["network"].files() if "network" in point else [Path(point["instances"])]
    tables = (point[key] for key in Scenario.FILE_KEYS if isinstance(point.get(key), str))
    return [*map(str, paths), *(split_sheet(name)[0] for name in tables)]


def _planned_run(cell: _Cell, label: str, proofs: Proofs) -> PlannedRun:
    instance, setting, grid = cell
    own, seeded = grid.methods.own.get(setting["method"]), "solver_seed" in setting
    method_id = own.method_id if own else None
    spec = Spec(instance_id=instance.instance_id, method_id=method_id, **_NOT_APPLICABLE | setting)
    if not seeded and not own:
        spec = _under_any_seed(spec, grid.values["solver_seed"])
    if spec.solver == "auto":
        spec = choose_solver(spec, instance, proofs)
    job = {key: grid.values[key] for key in ("memory_mb", "runs_per_job")}
    if own and (given := grid.methods.definitions[spec.method]):
        job |= {"own_gurobi": given.gurobi, "own_proofs_stand": given.keep_proofs}
    return PlannedRun(spec=spec, configuration=label, seeded=seeded, **job)


def _under_any_seed(spec: Spec, seeds: list[int]) -> Spec:
    """Earlier releases stored a run under each seed even if its method ignored it. Any of these will do."""
    if seeds == [spec.solver_seed]:
        return spec
    stored = (replace(spec, solver_seed=seed) for seed in seeds)
    return next((other for other in stored if RunFolder(other.run_id).record()), spec)


def _named_apart(instances: dict[str, PlannedInstance]) -> dict[str, PlannedInstance]:
    """Files of one name in different folders go by their paths."""
    bases = {one.base_id or one.instance_id: one.base_name or one.name for one in instances.values()}
    uses = Counter(bases.values())

    def renamed(one: PlannedInstance) -> PlannedInstance:
        base = one.base_name or one.name
        if uses[base] == 1 or not one.file:
            return one
        return replace(one, name=one.file + one.name.removeprefix(base), base_name=one.base_name and one.file)

    return {key: renamed(instance) for key, instance in instances.items()}
