"""The public surface. Whatever is listed here has to keep working."""

import inspect

import pytest

import hlctdp

PARAMETERS = {
    "brief": "instance today alternatives time_limit gap threads title money_unit demand_unit",
    "check": "instance solution",
    "export": "instance path method preprocessing",
    "generate": "network recipe",
    "plot": "instance solution path hub ax future title",
    "read_instance": "path",
    "read_network": "file settings",
    "read_solution": "path",
    "solve": "instance method preprocessing solver time_limit gap threads seed log_file parameters "
    "on_progress start",
    "stats": "instance method preprocessing",
    "tables": "instance solution",
    "tabulate": "file settings",
    "vary": "instance scenario",
    "write_instance": "instance path force",
    "write_solution": "solution path instance force",
    "Commodity": "origin destination levels",
    "DemandLevel": "demand revenue max_time",
    "Future": "name probability demand_scale revenue_scale cost_scale failed",
    "Hub": "node levels",
    "HubLevel": "capacity setup_cost transit_time",
    "Instance": "nodes alpha gamma cost time hubs commodities name labels coordinates geographic recipe",
    "Network": "name nodes flow distance time",
    "OpenHub": "node level",
    "Progress": "seconds nodes objective bound solution",
    "Result": "solution solver nodes seconds build_seconds model",
    "Route": "origin destination level hubs",
    "Solution": "status objective bound hubs routes",
    "Verdict": "violations profit hubs routes",
    "Violation": "kind message",
}
ERRORS = {"InputError", "LicenceError", "ModelTooLargeError"}


def test_the_public_names():
    assert set(hlctdp.__all__) == PARAMETERS.keys() | ERRORS
    assert all(issubclass(getattr(hlctdp, name), Exception) for name in ERRORS)
    assert not hasattr(hlctdp, "Controls")


@pytest.mark.parametrize("name", PARAMETERS)
def test_parameters_are_only_ever_added_to(name):
    promised = PARAMETERS[name].split()
    assert list(inspect.signature(getattr(hlctdp, name)).parameters)[: len(promised)] == promised


def test_from_network_to_picture(tmp_path):
    instance = hlctdp.generate("cab100", alpha=0.8, n=6, L=1, R=1, beta_G=300)
    solution = hlctdp.solve(instance, method="F3", solver="highs", log_file=str(tmp_path / "log")).solution
    assert solution.hubs and hlctdp.check(instance, solution).ok
    assert hlctdp.solve(instance).solution.objective == pytest.approx(solution.objective, rel=1e-5)
    hlctdp.plot(instance, solution, str(tmp_path / "map.svg"))
    assert "<svg" in (tmp_path / "map.svg").read_text()


def test_an_error_names_the_keyword():
    with pytest.raises(hlctdp.InputError, match=r'^alpah: unknown keyword; did you mean "alpha"'):
        hlctdp.generate(alpah=0.5)
    with pytest.raises(hlctdp.InputError, match=r"^flow: give the name of a file, or in Python a DataFrame"):
        hlctdp.read_network(flow={"origin": ["A"]})
    with pytest.raises(hlctdp.InputError, match=r"^instance: expected Instance, such as generate.* Network"):
        hlctdp.solve(hlctdp.read_network("cab25"))
    instance = hlctdp.generate(n=4, beta_G=30)
    with pytest.raises(hlctdp.InputError, match=r"^solution: expected Solution, such as result\.solution"):
        hlctdp.check(instance, hlctdp.solve(instance))
