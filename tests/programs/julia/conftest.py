import pytest

from pyqroute.programs.julia.session import close_session


@pytest.fixture
def without_julia(monkeypatch, tmp_path):
    """Hides any Julia from juliapkg, and gives the folder that a download would go to."""
    for name in ("JULIAPKG_EXE", "JULIACALL_EXE", "JULIACALL_PROJECT", "JULIACALL_BINDIR"):
        monkeypatch.delenv(f"PYTHON_{name}", raising=False)
    monkeypatch.setenv("PYTHON_JULIAPKG_OFFLINE", "yes")
    monkeypatch.setenv("PATH", str(tmp_path / "no-programs"))
    monkeypatch.setenv("PYTHON_JULIAPKG_PROJECT", str(tmp_path / "project"))
    close_session()
    return tmp_path / "project"
