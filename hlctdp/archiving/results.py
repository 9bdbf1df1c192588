"""A campaign's plan and its finished runs, as a store of their own, with the report that follows."""

import contextlib
import shutil
from dataclasses import asdict, replace
from pathlib import Path

from hlctdp.archiving.scrubbing import Scrubber
from hlctdp.campaign.planning.catalogue import Catalogue
from hlctdp.campaign.store import records
from hlctdp.campaign.store.collect import collect
from hlctdp.campaign.store.folders import RunFolder, instance_path
from hlctdp.campaign.store.own import METHODS, store_method
from hlctdp.campaign.store.plan import Plan, Spec
from hlctdp.campaign.store.rows import run_rows
from hlctdp.methods.own.definition import OwnMethod
from hlctdp.problem.files import read_instance, write_instance
from hlctdp.report.build import build_report


def export(plan: Plan, scrub: Scrubber, root: Path) -> None:
    """Write `results/` below `root`. Logs stay behind, since they are full of paths, hosts and licences."""
    catalogue = Catalogue(plan.networks)
    for key, planned in plan.instances.items():
        instance = read_instance(path) if (path := instance_path(key)).exists() else catalogue.make(planned)
        described = {"name": scrub(instance.name), "recipe": instance.recipe and scrub(dict(instance.recipe))}
        write_instance(replace(instance, commodities=instance.stated_commodities, **described), root / path)
    for key, content in plan.methods.items():
        store_method(key, method := OwnMethod(**content))
        method.copy_files(METHODS / key / "files", root / METHODS / key / "files")
        records.save(root / METHODS / key / "method.json", scrub(asdict(method)))
    for run_id in {row["stored"] for row in run_rows(plan) if row["finished"]}:
        source = RunFolder(run_id)
        record = scrub(source.record()) | dict.fromkeys(("host", "slurm_job", "log"))
        target = root / RunFolder(Spec(**record["spec"]).run_id).path
        target.mkdir(parents=True, exist_ok=True)
        for file in (source.path / "solution.json", *source.path.glob("[!.]*.arrow")):
            shutil.copyfile(file, target / file.name)
        records.save(target / source.spec_path.name, record["spec"])
        records.save(target / source.record_path.name, record)
    records.save(root / plan.directory / "plan.json", scrub(plan.content()))
    templates = Path("templates").absolute()
    with contextlib.chdir(root):
        collect(Plan.load(plan.name) or plan)
        build_report(plan.directory, plan.directory, templates=templates if templates.is_dir() else None)
