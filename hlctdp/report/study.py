"""A campaign's Parquet files, read into the frames from which everything in the report is made."""

import hashlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from hlctdp.campaign.store.schema import format_of, read_description, read_table
from hlctdp.errors import InputError
from hlctdp.instances.cab import BUILT_IN
from hlctdp.problem.bulk import BulkRecords
from hlctdp.problem.keys import CHARGES
from hlctdp.problem.solution import OpenHub, Route, Solution
from hlctdp.report import grid
from hlctdp.report.cells import Run
from hlctdp.report.measures.characteristics import chances, characteristics
from hlctdp.report.measures.runs import measured
from hlctdp.report.parts import Parts


class MarkedRun(NamedTuple):
    """What an own method got wrong: a keyword of the column `fault`, and the sentence for `reason`."""

    fault: str
    reason: str

    @property
    def spoils_solution(self) -> bool:
        return self.fault != "refuted_bound"


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """`instances` has a row per instance in the order of the tables, and a column for each of `axes`.

    `runs` is in that order too. Beside the stored columns it has those that `measured` adds.
    """

    directory: Path
    name: str
    title: str
    axes: list[str]
    configurations: list[str]
    instances: pd.DataFrame
    runs: pd.DataFrame
    hubs: Parts
    routes: Parts
    futures: Parts
    bounds: Parts
    nodes: Parts

    @cached_property
    def by_configuration(self) -> dict[str, pd.DataFrame]:
        groups = dict(iter(self.runs.groupby("configuration")))
        return {label: groups[label] for label in self.configurations}

    @cached_property
    def best(self) -> pd.DataFrame:
        """`instances`, with the characteristics of each one's most profitable solution, if it has any.

        Any method may have found the solution, but `bound` and `proven` come from built-in ones alone.
        """
        ranked = self.runs.sort_values(["objective", "proven", "finished"], ascending=False, kind="stable")
        runs = ranked.drop_duplicates("instance_id").set_index("instance_id")
        needed = runs[["run_id", "feasible", "L", "R", "commodities", "most_demand", *CHARGES]]
        figures = {
            key: characteristics(
                run, *(parts.table(run["run_id"]) for parts in (self.hubs, self.routes, self.futures))
            )
            for key, run in sorted(
                needed.to_dict("index").items(), key=lambda item: self.routes.position(item[1]["run_id"])
            )
        }
        described = pd.DataFrame([figures[key] for key in self.instances.index], self.instances.index)
        # In tables of earlier formats, a hub that is opened at a given level shows as level 1.
        renumbered = self.instances["changes"].map(lambda keys: ":" in "".join(keys.get("open", ())))
        if format_of(self.directory) < 4:
            described.loc[renumbered, described.columns.str.startswith("hubs_level")] = math.nan
        instances = self.runs["instance_id"]
        status = runs["status"].mask(runs["claimed"], "claims " + runs["status"])
        status = status.mask(runs["own"] & runs["feasible"], "feasible")
        return self.instances.join(described).assign(
            run_id=runs["run_id"],
            status=status,
            reason=runs["reason"],
            profit=runs["objective"],
            bound=self.runs["bound"].mask(self.runs["own"]).groupby(instances).min(),
            proven=self.runs["proven"].groupby(instances).any(),
        )

    @property
    def is_on_own_data(self) -> bool:
        return not self.runs["network"].isin(BUILT_IN).any()

    @cached_property
    def solved(self) -> pd.DataFrame:
        """The rows of `best` that have a solution."""
        return self.best[self.best["profit"].notna()]

    def mean_demands(self, run_id: str) -> list[float]:
        """That of each route, times the probability of its future."""
        routes = self.routes.table(run_id)
        return list(routes["demand"].to_numpy() * chances(routes, self.futures.table(run_id)))

    def best_solution(self, best: Run) -> Solution:
        """The solution behind a row of `solved`, with the best proven bound on its instance."""
        status = "optimal" if best["proven"] else best["status"]
        bound: float | None = max(best["bound"], best["profit"]) if pd.notna(best["bound"]) else None
        return self.solution(
            {"run_id": best["run_id"], "status": status, "objective": best["profit"], "bound": bound}
        )

    def solution(self, run: Run) -> Solution:
        """The solution that the tables hold for a run."""
        hubs, routes = self.hubs.table(run["run_id"]), self.routes.table(run["run_id"])
        first, second = (routes[name].to_numpy().tolist() for name in ("first_hub", "second_hub"))
        paths = [
            () if k is None else (k,) if m is None else (k, m) for k, m in zip(first, second, strict=True)
        ]
        offers = (routes[name].to_numpy() for name in ("origin", "destination", "level"))
        return Solution(
            status=run["status"],
            objective=None if pd.isna(run["objective"]) else run["objective"],
            bound=None if pd.isna(run["bound"]) else run["bound"],
            hubs=tuple(map(OpenHub, hubs["node"].to_pylist(), hubs["level"].to_pylist())),
            routes=tuple(BulkRecords(Route, *offers, paths, routes["future"].to_pylist())),
        )

    def marked(self, marks: Mapping[str, MarkedRun]) -> "Study":
        """The study with these runs marked, as the store marks them: nothing false of theirs remains."""
        if not marks:
            return self
        runs = self.runs.set_index("run_id", drop=False)
        runs.loc[list(marks), ["fault", "reason"]] = list(marks.values())
        runs.loc[list(marks), ["status", "bound", "gap_pct"]] = "error", math.nan, math.nan
        runs.loc[[key for key, mark in marks.items() if mark.spoils_solution], "objective"] = math.nan
        return replace(self, runs=measured(runs))


def load_study(directory: Path) -> Study:
    description, runs = read_description(directory), read_table(directory, "runs").to_pandas()
    if runs.empty:
        raise InputError("the campaign has no runs", file=directory / "runs.parquet")
    runs["configuration"], configurations = grid.configurations(runs, description.configurations)
    for run in runs[runs.duplicated(["instance_id", "configuration"])].to_dict("records"):
        cause = f"{run['instance']} has two runs of {run['configuration']} with the same settings"
        raise InputError(cause, file=directory / "runs.parquet")
    instances, axes = grid.instances(runs, description.axes)
    return Study(
        directory=directory,
        name=description.name,
        title=description.title,
        axes=axes,
        configurations=configurations,
        instances=instances,
        runs=measured(runs.iloc[instances.index.get_indexer(runs["instance_id"]).argsort(kind="stable")]),
        hubs=Parts(directory, "hubs", "run_id"),
        routes=Parts(directory, "routes", "run_id"),
        futures=Parts(directory, "futures", "run_id"),
        bounds=Parts(directory, "bounds", "run_id"),
        nodes=Parts(directory, "nodes", "instance_id"),
    )


def file_stems(names: pd.Series) -> pd.Series:
    """Names that any file system and LaTeX take, and that differ in more than letter case."""
    plain = names.map(lambda name: re.sub(r"[^A-Za-z0-9._-]+", "-", name).strip("-.")[:80] or "instance")
    marks = names.map(lambda name: hashlib.sha256(name.encode()).hexdigest()[:8])
    return plain.mask((plain != names) | plain.str.lower().duplicated(keep=False), plain + "-" + marks)
