"""From a campaign's folder to its report: audit first, then tables, figures and the two documents."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hlctdp.errors import InputError
from hlctdp.problem import strict_json
from hlctdp.problem.files import solution_to_dict
from hlctdp.report.audit.campaign import audit
from hlctdp.report.audit.findings import AuditError
from hlctdp.report.documents import contents
from hlctdp.report.documents.macros import macros
from hlctdp.report.documents.outputs import FAILURE, clear_for, write_files
from hlctdp.report.documents.pdf import compile_report
from hlctdp.report.documents.templating import Templates
from hlctdp.report.progress import ProgressNotes
from hlctdp.report.study import Study, file_stems, load_study
from hlctdp.report.table import Table
from hlctdp.report.tables import TABLES, machine
from hlctdp.storage import write_text


def build_report(
    campaign: Path,
    output: Path,
    *,
    templates: Path | None = None,
    solutions: bool = False,
    force: bool = False,
    progress: ProgressNotes | None = None,
) -> list[str]:
    """Write the report and return what the user should be told. A failed audit removes the earlier report."""
    if templates is not None and not templates.is_dir():
        raise InputError("no such folder of templates", file=templates)
    engine, progress = Templates(templates or Path("templates")), progress or ProgressNotes()
    try:
        study = audit(load_study(campaign), progress)
    except AuditError as error:
        clear_for(output, [FAILURE])
        write_text(output / FAILURE, "".join(f"{finding}\n" for finding in error.findings))
        raise

    makers = progress.over(TABLES.items(), len(TABLES), "Making tables")
    tables = {name: table for name, (_, make) in makers if (table := make(study)) is not None}
    if caution := machine.caution(study):
        tables |= {
            name: replace(t, note=f"{t.note} {caution}".strip()) for name, t in tables.items() if t.has_times
        }
    variables = _variables(study, tables)
    own = {name: engine.render(f"{name}.tex.j2", **variables) for name in engine.own() if name not in TABLES}
    placed = [(at, name, tables[name]) for name, (at, _) in TABLES.items() if at and name in tables]
    sections = contents.sections(study, placed, progress)
    variables |= {"sections": sections, "remarks": contents.remarks(study)}
    fragments = [name for name, text in own.items() if r"\documentclass" not in text]
    page = engine.render("report.html.j2", listing=contents.listed_runs(tables["runs"]), **variables)
    files: dict[str, str | bytes] = {
        **dict(_table_files(engine, tables, variables, progress)),
        **{f"tables/{name}.tex": text for name, text in own.items()},
        **{
            f"figures/{p.name}.{kind}": data
            for s in sections
            for p in s.figures
            for kind, data in p.files.items()
        },
        "report.tex": engine.render("report.tex.j2", own=fragments, **variables),
    }
    stems = file_stems(study.instances["name"])
    paths = {key: f"solutions/{stems[key]}.json" for key in study.solved.index if solutions}
    clear_for(output, [*files, *paths.values(), "report.html", "report.pdf"], force=force)
    write_files(output, files.items())
    write_files(output, progress.over(_solution_files(study, paths), len(paths), "Writing solutions"))
    write_text(output / "report.html", page)
    progress.note("Typesetting report.pdf")
    advice = compile_report(output)
    documents = "report.html" if advice else "report.html, report.pdf"
    said = [
        variables["remarks"]["unfinished"],
        variables["remarks"]["marked"],
        f"Audit passed. Wrote {documents}, tables and figures to {output}",
        advice,
    ]
    return [line for line in said if line]


def _variables(study: Study, tables: Mapping[str, Table]) -> dict[str, Any]:
    """What every template is given."""
    return {
        "campaign": {"name": study.name, "title": study.title or study.name},
        "runs": _records(study.runs),
        "solutions": _records(study.best.drop(columns=["factors", "hub_nodes", "changes"]).reset_index()),
        "tables": tables,
        "macros": macros(study),
    }


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _table_files(
    engine: Templates, tables: Mapping[str, Table], variables: Mapping[str, Any], progress: ProgressNotes
) -> Iterator[tuple[str, str]]:
    overridden = engine.own()
    for name, table in progress.over(tables.items(), len(tables), "Writing tables"):
        template = f"{name if name in overridden else 'table'}.tex.j2"
        yield f"tables/{name}.tex", engine.render(template, name=name, table=table, **variables)
        yield f"tables/{name}.csv", table.to_csv()
    yield "tables/macros.tex", engine.render("macros.tex.j2", **variables)


def _solution_files(study: Study, paths: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """One at a time, in the order in which their routes are stored."""
    runs = study.solved["run_id"]
    for key in sorted(paths, key=lambda key: study.routes.position(runs[key])):
        solution = study.best_solution(study.solved.loc[key].to_dict())
        yield paths[key], strict_json.dumps(solution_to_dict(solution))
