"""The program of the Julia worker, and the only code that imports juliacall.

It imports nothing of pyqroute, because Julia breaks if NumPy's C++ runtime is loaded before it.
A request is TOML text, and each reply is a dictionary. One with the key "error" tells of a failure.
"""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyqroute.processes.bootstrap import Parent


def serve(parent: "Parent") -> None:
    """Greets the parent once Julia is up, then answers each request with outcomes until the last."""
    try:
        package, greeting = _load()
    except Exception as error:
        parent.send({"error": str(error) or type(error).__name__})
        return
    parent.send(greeting)

    def reply(text: str) -> None:
        parent.send(tomllib.loads(text))

    while True:
        reply(package.solve_text(parent.receive(), reply))


def _load() -> tuple[Any, dict[str, Any]]:
    began = perf_counter()
    if not os.environ.keys() & {"PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT"}:
        _find_project()
    import juliacall

    started = perf_counter()
    package = juliacall.Main.seval("import PyQRoute; PyQRoute")
    return package, {
        "versions": tomllib.loads(package.versions_text()),
        "executable": juliacall.CONFIG["exepath"],
        "project": juliacall.CONFIG["project"],
        "seconds": {"start": started - began, "load": perf_counter() - started},
    }


def _find_project() -> None:
    """Tells juliacall where Julia and its project are, so that it does not import juliapkg."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("locate.py"))]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    found = json.loads(done.stdout.splitlines()[-1])
    if done.returncode:
        raise RuntimeError(found)
    os.environ.update(PYTHON_JULIACALL_EXE=found[0], PYTHON_JULIACALL_PROJECT=found[1])
