import pytest

from tests.campaign.project import new_project


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty campaign folder as the working directory."""
    monkeypatch.chdir(tmp_path)
    return new_project(tmp_path / "my study")


@pytest.fixture
def no_licence(tmp_path, monkeypatch):
    """Gurobi refuses every model in the processes that a test starts."""
    (tmp_path / "gurobi.lic").write_text("TYPE=NODE\nKEY=EXPIRED\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
