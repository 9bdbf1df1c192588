"""What goes into an archive, and where."""

import os
import platform
import shlex
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import yaml

from hlctdp.archiving import software
from hlctdp.archiving.results import export
from hlctdp.archiving.scrubbing import Scrubber, names_this_machine
from hlctdp.campaign.file.loading import campaign_file
from hlctdp.campaign.file.yamlfile import read_yaml
from hlctdp.campaign.planning.planner import files_of, make_plan
from hlctdp.campaign.store.plan import Plan, PlannedInstance
from hlctdp.campaign.store.rows import run_rows
from hlctdp.errors import InputError
from hlctdp.instances.source import NetworkSource
from hlctdp.methods.own.definition import OwnMethod
from hlctdp.report.study import load_study
from hlctdp.report.tables import machine
from hlctdp.sheets import WORKBOOK_MARK
from hlctdp.storage import replacing, write_text
from hlctdp.version import VERSION

_PAPERS = ("LICENSE", "AUTHORS")
_OVERRIDES = ("time_limit", "threads", "solver")


def archive(name: str, output: Path, private: Sequence[Path], say: Callable[[str], None]) -> None:
    """The tables in the archive are made from the archive itself, so its scripts make the same ones."""
    if output.suffix.lower() != ".zip":
        raise InputError("the name must end in .zip", file=output)
    path = campaign_file(name)
    if (plan := Plan.load(name)) is None:
        raise InputError("the campaign has never been started, so there is nothing to archive", file=path)
    overrides, sources = _overrides(plan), {key: _files(plan, one) for key, one in plan.instances.items()}
    scrub = Scrubber(file for files in sources.values() for file in files)
    hidden = _hidden(list(scrub.places), private)
    public = _only(plan, [key for key, files in sources.items() if hidden.isdisjoint(files)])
    methods = [OwnMethod(**content) for content in plan.methods.values()]
    own = {Path("data", place): Path(file) for file, place in scrub.places.items() if file not in hidden}
    own |= {Path("src/methods", file): Path(file) for method in methods for file in method.files}
    own |= {file: file for file in (*Path("templates").rglob("[!.]*"), *map(Path, _PAPERS)) if file.is_file()}
    unfinished = sum(not row["finished"] for row in run_rows(plan))

    with tempfile.TemporaryDirectory() as folder:
        root, whole = Path(folder, "archive"), Path(folder, "whole" if hidden else "archive")
        export(plan, scrub, whole)
        if hidden:
            shutil.copytree(whole / plan.directory / "tables", root / "results" / f"{name}-with-private-data")
            if public.runs:
                export(public, scrub, root)
        for place, file in own.items():
            (root / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, root / place)
        campaign = scrub(read_yaml(path).content) | ({"skip_missing": True} if hidden else {})
        write_text(
            root / "scripts" / f"{name}.yaml", yaml.safe_dump(campaign, sort_keys=False, allow_unicode=True)
        )
        software.copy_package(root / "src/hlctdp")
        needs = software.requirements(file for file in own.values() if file.suffix == ".py")
        write_text(root / "requirements.txt", "".join(f"{line}\n" for line in needs))
        facts = {
            "plan": plan,
            "public": public,
            "title": scrub(plan.title),
            "machine": machine.sentence(load_study(whole / plan.directory)),
            "version": VERSION,
            "python": platform.python_version(),
            "data": sorted(place.as_posix() for place in own if place.parts[0] == "data"),
            "hidden": sorted(scrub.places[file] for file in hidden),
            "unfinished": unfinished,
            "methods": methods,
            "overrides": overrides,
        }
        _write_papers(root, facts)
        _zip(root, output)

    if unfinished:
        say(f"Warning: {unfinished:,} of {len(plan.runs):,} runs have not finished, and count as missing")
    for file in filter(names_this_machine, own.values()):
        say(f"Warning: your file {file} names a folder of this machine, and goes in as it is")
    if lacking := [paper for paper in _PAPERS if Path(paper) not in own]:
        say(f"Warning: the study has no {' and no '.join(lacking)}, so the archive has a form to fill in")
    say(
        f"Wrote {output}, with {len(public.runs):,} runs"
        + f" and the tables of all {len(plan.runs):,}" * bool(hidden)
    )


def _overrides(plan: Plan) -> dict[str, Any]:
    """The settings of `--config` under which the campaign's file gives the plan of its last start."""
    planned, filed = {run.spec.run_id for run in plan.runs}, make_plan(plan.name)[0]
    if {run.spec.run_id for run in filed.runs} == planned:
        return {}
    used, listed = (
        {key: {getattr(r.spec, key) for r in one.runs} - {"none"} for key in _OVERRIDES}
        for one in (plan, filed)
    )
    overrides = {
        key: min(values) for key, values in used.items() if len(values) == 1 and values != listed[key]
    }
    if {run.spec.run_id for run in make_plan(plan.name, overrides)[0].runs} != planned:
        cause = "the campaign, its data or its methods have changed since its last start; run it again first"
        raise InputError(cause, file=campaign_file(plan.name))
    return overrides


def _files(plan: Plan, instance: PlannedInstance) -> list[str]:
    source = (
        {"network": NetworkSource(**plan.networks[instance.network])}
        if instance.network
        else {"instances": instance.file}
    )
    return files_of(source | instance.scenario)


def _hidden(files: list[str], private: Sequence[Path]) -> set[str]:
    hidden = set[str]()
    for path in private:
        if not (found := {file for file in files if Path(file).resolve().is_relative_to(path.resolve())}):
            known = f"it reads {', '.join(files[:20])}" if files else "it reads none"
            raise InputError(f"the campaign reads no such data file; {known}", place="--private", file=path)
        hidden |= found
    return hidden


def _only(plan: Plan, keys: list[str]) -> Plan:
    """The plan with these instances, and no trace of the others."""
    instances = {key: plan.instances[key] for key in keys}
    return replace(
        plan,
        instances=instances,
        runs=[run for run in plan.runs if run.spec.instance_id in instances],
        networks={one.network: plan.networks[one.network] for one in instances.values() if one.network},
        layouts={one.layout: plan.layouts[one.layout] for one in instances.values()},
    )


def _write_papers(root: Path, facts: dict[str, Any]) -> None:
    """The README, the scripts, and a form for each paper that the study lacks."""
    folder = Path(__file__).with_name("templates")
    engine = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    engine.filters["quoted"] = lambda text: shlex.quote(str(text))
    for template in engine.list_templates():
        if not (target := root / template.removesuffix(".j2")).exists():
            write_text(target, engine.get_template(template).render(facts))
            if target.suffix == ".sh":
                target.chmod(0o755)


def _zip(root: Path, output: Path) -> None:
    with (
        replacing(output) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed,
    ):
        for file in sorted(root.rglob("*")):
            if file.is_file():
                packed.write(file, os.path.relpath(file, root))
        packed.comment = WORKBOOK_MARK
