"""juliapkg finds the Julia package, from a wheel and from an editable install."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import pyqroute as qr
from tests.programs.julia.cases import PACKAGE, ROOT

PROJECT = tomllib.loads((PACKAGE / "Project.toml").read_text(encoding="utf-8"))

# juliapkg's own search, over one folder of packages and the .pth files in it.
FIND = """
import json, site, ssl, sys
from juliapkg.deps import find_requirements
sys.path.clear()
site.addsitedir(sys.argv[1])
julia, packages = find_requirements()
print(json.dumps([package.dict() for package in packages]))
"""
BUILD = "import sys, hatchling.build; getattr(hatchling.build, sys.argv[1])(sys.argv[2])"


def sources(folder):
    paths = [folder / "Project.toml", *(folder / "src").rglob("*.jl")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.mark.parametrize("kind", ["wheel", "editable"])
def test_juliapkg_finds_the_package(kind, tmp_path):
    subprocess.run([sys.executable, "-c", BUILD, f"build_{kind}", tmp_path], cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        assert len(wheel.namelist()) == len(set(wheel.namelist()))
        wheel.extractall(site)
    environment = {**os.environ, "PYTHON_JULIAPKG_PROJECT": str(tmp_path / "project")}
    printed = subprocess.check_output([sys.executable, "-P", "-c", FIND, site], env=environment, text=True)
    (package,) = json.loads(printed.splitlines()[-1])
    folder = Path(package.pop("path"))
    assert folder == (site / "pyqroute/julia" if kind == "wheel" else PACKAGE)
    assert sources(folder) == sources(PACKAGE)
    assert package == {
        "name": PROJECT["name"],
        "uuid": PROJECT["uuid"],
        "dev": True,
        "version": f"={qr.__version__}",
    }


def test_project_has_the_python_release_and_a_limit_for_every_dependency():
    assert PROJECT["version"] == qr.__version__
    assert PROJECT["compat"].keys() == {"julia", *PROJECT["deps"], *PROJECT["extras"]}
