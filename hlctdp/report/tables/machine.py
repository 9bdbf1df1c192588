"""The machines and the software that made the runs."""

import json
import re
from collections.abc import Iterable
from functools import lru_cache

import pandas as pd

from hlctdp.report import cells
from hlctdp.report.study import Study
from hlctdp.report.table import Column, Table
from hlctdp.wording import joined

_SOLVERS = {"gurobi": ("Gurobi", "gurobipy"), "highs": ("HiGHS", "highspy")}
_HEADERS = {
    "processor": "Processor", "memory": "Memory", "system": "System", "hlctdp": "hlctdp", "python": "Python",
    "solver": "Solver", "threads": "Threads", "limit": "Limit (s)", "gap": "Gap",
    "settings": "From gurobi.env",
}  # fmt: skip


@lru_cache(maxsize=1)
def _facts(study: Study) -> pd.DataFrame:
    """A row of texts for each run that has a time. What an earlier release did not record is empty."""
    runs = study.runs[study.runs["total_seconds"].notna()]
    versions = [json.loads(text) or {} for text in runs["versions"].fillna("null")]
    solvers = [_SOLVERS.get(name) for name in runs["solver"]]
    facts = {
        "processor": [" ".join(re.sub(r"\((R|TM)\)", "", name).split()) for name in runs["cpu"].fillna("")],
        "memory": [f"{mb / 1024:.0f} GiB" if mb else "" for mb in runs["machine_mb"].fillna(0)],
        "system": list(runs["system"].fillna("")),
        "hlctdp": list(runs["version"].fillna("")),
        "python": [one.get("python", "") for one in versions],
        "solver": [
            f"{s[0]} {v.get(s[1], '')}".strip() if s else "" for s, v in zip(solvers, versions, strict=True)
        ],
        "threads": [str(count) for count in runs["threads"]],
        "limit": [f"{seconds:,.12g}" for seconds in runs["time_limit"]],
        "gap": [f"{100 * gap:.6g}%" for gap in runs["gap_limit"]],
        "settings": list(runs["other_settings"].fillna("").str.replace(r'[{}"]', "", regex=True)),
    }
    return pd.DataFrame(facts, dtype=object)


def table(study: Study) -> Table | None:
    """The processor, memory, system, software, threads and limits, with the number of runs that had them."""
    if (facts := _facts(study)).empty:
        return None
    rows = facts.groupby(list(_HEADERS)).size().reset_index(name="runs")
    first, *others = [
        Column(
            name,
            header if rows[name].any() or name == "processor" else None,
            list(map(cells.text, rows[name])),
            prose=True,
            wrap_ems=12,
        )
        for name, header in _HEADERS.items()
    ]
    runs = Column("runs", "Runs", list(map(cells.number, rows["runs"])))
    return Table(caption="Machines and software", keys=[first], columns=[*others, runs], note=caution(study))


def sentence(study: Study) -> str:
    """For a paper's section on its experiments."""
    if (facts := _facts(study)).empty:
        return "No run has finished."

    def machine(processor: str, memory: str, system: str) -> str:
        parts = f" with {memory} of memory" * bool(memory), f" under {system}" * bool(system)
        return f"{processor or 'an unknown processor'}{''.join(parts)}"

    machines = _distinct(map(machine, facts["processor"], facts["memory"], facts["system"]))
    software = [f"{name} {one}" for name in ("hlctdp", "Python") for one in _distinct(facts[name.lower()])]
    threads, limits, gaps = (" or ".join(dict.fromkeys(facts[name])) for name in ("threads", "limit", "gap"))
    used = joined(software + _distinct(facts["solver"]))
    terms = f"a time limit of {limits} s and an optimality gap of {gaps}"
    cores = f"{threads} thread{'s' * (threads != '1')}"
    return f"The runs were made on {joined(machines)}, using {used}, with {cores}, {terms}."


def caution(study: Study) -> str:
    """What to say beside any time, unless all are from one processor and one version of each solver."""
    facts = _facts(study)
    solvers = _distinct(facts["solver"])
    kinds = {"processors": _distinct(facts["processor"]), "versions of hlctdp": _distinct(facts["hlctdp"])}
    kinds |= {
        f"versions of {name}": [s.split()[1] for s in solvers if s.startswith(f"{name} ")]
        for name, _ in _SOLVERS.values()
    }
    mixed = [f"different {kind} ({'; '.join(found)})" for kind, found in kinds.items() if len(found) > 1]
    return f"The times come from {joined(mixed)}, so they may not be comparable." * bool(mixed)


def _distinct(values: Iterable[str]) -> list[str]:
    return sorted(set(values) - {""})
