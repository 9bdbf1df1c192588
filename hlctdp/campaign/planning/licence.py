"""Which runs Gurobi's licence takes, found out before any is submitted."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from hlctdp import methods, solvers
from hlctdp.campaign.planning.catalogue import Catalogue
from hlctdp.campaign.planning.waiting import licence_is_busy, licence_may_return
from hlctdp.campaign.store.folders import RunFolder
from hlctdp.campaign.store.plan import Plan, PlannedInstance, PlannedRun, Spec
from hlctdp.campaign.store.proofs import Proofs
from hlctdp.errors import LicenceError
from hlctdp.formulations import Dimensions

_ANY_SIZE = (10**9, 10**9)


def dimensions(instance: PlannedInstance) -> Dimensions:
    return Dimensions(
        C=instance.commodities * (instance.futures or 1),
        K=instance.candidates,
        L=instance.L,
        R=instance.R,
        allocated=instance.n * (instance.futures or 1) * (instance.setting("allocation") == "single"),
        classical=instance.problem == "classical",
    )


def choose_solver(spec: Spec, instance: PlannedInstance, proofs: Proofs) -> Spec:
    """Settle `auto`. A run that was started keeps its solver, so no machine solves it again with another."""
    options = [replace(spec, solver=solver) for solver in solvers.SOLVERS]
    folders = [(option, RunFolder(option.run_id)) for option in options]
    begun = [option for option, folder in folders if folder.record()]
    begun += [option for option, folder in folders if folder.running()]
    begun = begun or [option for option in options if proofs.standing_for(option)]
    if begun:
        return begun[0]
    return replace(spec, solver="gurobi" if _takes(_largest_size(spec, instance)) else "highs")


def describe_licence() -> str:
    """What Gurobi's licence allows on this machine."""
    if (refusal := _refusal(_ANY_SIZE)) is None:
        return "takes models of any size"
    if _limits_size(refusal):
        return "takes small models only, like the one that comes with gurobipy"
    return (
        f"is busy or out of reach. {refusal}" if licence_may_return(refusal) else f"does not work. {refusal}"
    )


def require_licences(plan: Plan, runs: Sequence[PlannedRun]) -> str | None:
    """Raise a LicenceError for a run whose model Gurobi would refuse. Returns a warning if runs must wait."""
    if not (runs := [run for run in runs if run.spec.solver == "gurobi"]):
        return None
    from hlctdp.solvers.gurobi import licence_trial

    try:
        with licence_trial(runs[0].spec.parameters) as require:
            _require_sizes(plan, runs, require)
    except LicenceError as error:
        if licence_may_return(str(error)):
            return f"The runs that need Gurobi will wait for its licence. {error}."
        advice = f"To use HiGHS, add solver=highs after --config campaign={plan.name}"
        raise LicenceError(f"{error}.\n{advice}") from None
    return None


def _require_sizes(plan: Plan, runs: Sequence[PlannedRun], require: Callable[[int, int], None]) -> None:
    """A licence that takes a model before elimination settles it; only the others are counted exactly."""
    sizes = [_largest_size(run.spec, plan.instances[run.spec.instance_id]) for run in runs]

    @cache
    def takes(variables: int, constraints: int) -> bool:
        with contextlib.suppress(LicenceError):
            require(variables, constraints)
            return True
        return False

    if takes(*map(max, zip(*sizes, strict=True))):
        return
    catalogue = Catalogue(plan.networks)
    for size, run in sorted(zip(sizes, runs, strict=True), key=lambda pair: pair[0]):
        if not takes(*size):
            instance = catalogue.make(plan.instances[run.spec.instance_id])
            exact = methods.stats(instance, method=run.spec.method, preprocessing=run.spec.preprocessing)
            try:
                require(int(exact["binaries"] + exact["continuous"]), int(exact["constraints"]))
            except LicenceError as error:
                raise LicenceError(f"{plan.label(run)}: {error}") from None


def _largest_size(spec: Spec, instance: PlannedInstance) -> tuple[int, int]:
    size = methods.estimate_size(spec.method, "none", dimensions(instance))
    return size.variables, size.constraints


def _takes(size: tuple[int, int]) -> bool:
    """Only a licence that limits the size is asked more than once, and such a one counts no sessions."""
    refusal = _refusal(_ANY_SIZE)
    if refusal and _limits_size(refusal):
        refusal = _refusal(size)
    return refusal is None or licence_is_busy(refusal)


def _limits_size(refusal: str) -> bool:
    return "too large" in refusal


@cache
def _refusal(size: tuple[int, int]) -> str | None:
    try:
        solvers.require_licence("gurobi", *size)
    except LicenceError as error:
        return str(error)
    return None
