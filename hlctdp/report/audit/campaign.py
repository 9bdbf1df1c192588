"""The audit of a whole campaign. It holds one instance and one solution at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import pandas as pd

from hlctdp.campaign.planning.lookup import load_instance
from hlctdp.errors import InputError
from hlctdp.problem.keys import CHARGES
from hlctdp.report.audit import comparisons
from hlctdp.report.audit.comparisons import SETTINGS, Attained, Bound, Levels
from hlctdp.report.audit.findings import AuditError, Finding
from hlctdp.report.audit.single import examine
from hlctdp.report.cells import Run
from hlctdp.report.progress import ProgressNotes
from hlctdp.report.study import MarkedRun, Study

_COLUMNS = [
    "run_id", "instance_id", "instance", "network", "recipe", "scenario", "base_instance_id", "configuration",
    "n", "L", "R", "commodities", *SETTINGS, "own",
    "gap_limit", "status", "objective", "bound", "gap_pct", *CHARGES, "finished", "feasible", "proven",
]  # fmt: skip


class _Audited(NamedTuple):
    """What is kept of an instance for the comparison with those that have more or fewer levels."""

    levels: Levels
    bounds: list[Bound]
    best: Attained | None


def audit(study: Study, progress: ProgressNotes | None = None) -> Study:
    """The study with the runs marked in which an own method said something false.

    Anything else that is false raises an AuditError with every finding.
    """
    failures, marks = list(_strays(study)), dict[str, MarkedRun]()
    for finding in _findings(study, progress or ProgressNotes()):
        if (mark := finding.mark) is None:
            failures.append(str(finding))
        elif (
            not (earlier := marks.get(finding.run["run_id"]))
            or mark.spoils_solution > earlier.spoils_solution
        ):
            marks[finding.run["run_id"]] = mark
    if failures:
        raise AuditError(failures)
    return study.marked(marks)


def _strays(study: Study) -> Iterator[str]:
    planned = set(study.runs["run_id"])
    for parts in (study.hubs, study.routes, study.futures, study.bounds):
        for run_id in parts.rows.keys() - planned:
            yield f"run {run_id}: it is in {parts.name}.parquet, but not in runs.parquet"


def _findings(study: Study, progress: ProgressNotes) -> Iterator[Finding]:
    by_instance = _runs_with_results(study)
    scenarios = defaultdict(list)
    for key, runs in by_instance.items():
        if (base := runs[0]["base_instance_id"]) != key and base in by_instance:
            scenarios[key].append(base)
            scenarios[base].append(key)

    families: dict[tuple[int, int], list[_Audited]] = defaultdict(list)
    for key, runs in progress.over(by_instance.items(), len(by_instance), "Auditing instances"):
        try:
            instance = load_instance(study.directory, runs[0])
        except InputError as error:
            if error.file:  # an instance that cannot be read says nothing against the results
                raise error.within(place=f"the audit needs the instance {runs[0]['instance']}") from None
            yield Finding(runs[0], error.cause)
            continue
        examined = [examine(study, instance, run) for run in runs]
        yield from (finding for found, _ in examined for finding in found)
        best = max((one for _, one in examined if one), key=lambda one: one.profit, default=None)
        bounds = list(comparisons.stated_bounds(study, runs))
        yield from comparisons.disagreements(runs)
        yield from comparisons.refuted(bounds, best)
        for other in scenarios[key] if bounds else ():
            if solved := [run for run in by_instance[other] if run["feasible"]]:
                here = comparisons.carried_over(
                    study, max(solved, key=lambda run: run["objective"]), instance
                )
                yield from comparisons.refuted(bounds, here, ", whose solution is feasible here too")
        levels = Levels.of(instance)
        families[levels.first].append(_Audited(levels, bounds, best))

    for family in families.values():
        yield from _between_levels(study, family)


def _runs_with_results(study: Study) -> dict[str, list[Run]]:
    """By instance, in the order in which the routes are stored."""
    by_instance: dict[str, list[Run]] = defaultdict(list)
    run: Run
    for run in study.runs[_COLUMNS].to_dict("records"):
        stored = run["run_id"] in study.hubs.rows or run["run_id"] in study.routes.rows
        if run["finished"] or run["feasible"] or stored or pd.notna(run["bound"]):
            by_instance[run["instance_id"]].append(run)
    return dict(
        sorted(by_instance.items(), key=lambda item: max(study.routes.position(r["run_id"]) for r in item[1]))
    )


def _between_levels(study: Study, family: list[_Audited]) -> Iterator[Finding]:
    """Further levels rarely lower the optimum, so the instance is read again only if they seem to."""
    for fewer, more in permutations(family, 2):
        if (
            fewer.best
            and fewer.levels.are_some_of(more.levels)
            and any(comparisons.refuted(more.bounds, fewer.best))
        ):
            instance = load_instance(study.directory, more.bounds[0].run)
            here = comparisons.carried_over(study, fewer.best.run, instance)
            yield from comparisons.refuted(more.bounds, here, ", which has only some of its levels")
