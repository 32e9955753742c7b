"""The public names, each of which loads on first use."""

import subprocess
import sys

import pytest

import pyqroute as qr


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_the_package_and_the_command_lines_entry_import_nothing_of_weight():
    code = "import sys; before = set(sys.modules); import pyqroute.cli; print(*set(sys.modules) - before)"
    assert {name for name in printed(code) if not name.startswith(("importlib", "types", "warnings"))} == {
        "pyqroute",
        "pyqroute.cli",
    }


def test_stating_a_problem_loads_no_engine_and_no_plotting_library():
    loaded = printed("import sys, pyqroute as qr; qr.Problem(qr.load_network('BREN')); print(*sys.modules)")
    assert {"numba", "highspy", "pyscipopt", "juliacall", "matplotlib", "pandas"}.isdisjoint(loaded)


@pytest.mark.parametrize(
    "first",
    ["import pyqroute.solve", "from pyqroute.solve import allocate", "from pyqroute import upper_bound"],
)
def test_solve_stays_the_function_after_its_module_is_imported(first):
    code = (
        f"{first}; import pyqroute; from pyqroute import solve; print(type(solve), solve is pyqroute.solve)"
    )
    assert printed(code) == ["<class", "'function'>", "True"]


def test_every_public_name_is_listed_and_is_what_it_says():
    assert sorted(qr._MODULES) == sorted(qr.__all__)
    assert set(qr.__all__) <= set(dir(qr))
    assert all(getattr(qr, name).__name__ == name for name in qr.__all__ if name != "__version__")
    with pytest.raises(AttributeError, match="no attribute 'solver'"):
        _ = qr.solver
