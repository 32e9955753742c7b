"""The program of the Julia worker, and the only code that imports juliacall.

It imports nothing of pyqroute, because Julia breaks if NumPy's C++ runtime is loaded before it.
A request is TOML text, and each reply is a dictionary. One with the key "error" tells of a failure.
"""

import tomllib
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
    import juliacall

    started = perf_counter()
    package = juliacall.Main.seval("import PyQRoute; PyQRoute")
    return package, {
        "versions": tomllib.loads(package.versions_text()),
        "executable": juliacall.CONFIG["exepath"],
        "project": juliacall.CONFIG["project"],
        "seconds": {"start": started - began, "load": perf_counter() - started},
    }
