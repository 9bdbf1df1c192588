"""Putting into the store what the unfinished runs of a plan need, so that a job depends on nothing else."""

from hlctdp.campaign import records
from hlctdp.campaign.catalogue import Catalogue
from hlctdp.campaign.plan import Plan
from hlctdp.campaign.store import RunFolder, instance_path
from hlctdp.problem.files import write_instance


def prepare(plan: Plan) -> None:
    catalogue = Catalogue(plan.networks)
    for instance in plan.instances.values():
        if not (path := instance_path(instance.instance_id)).exists():
            write_instance(catalogue.make(instance), path)
    for run in plan.runs:
        if not (path := RunFolder(run.spec.run_id).spec_path).exists():
            records.save(path, run.spec.content())
