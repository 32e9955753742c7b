"""`pyqroute julia`: installs the Julia engine, or says whether it is ready."""

import json
from typing import TYPE_CHECKING

import typer

from pyqroute.cli.options import AsJson
from pyqroute.cli.streams import emit, emit_json

if TYPE_CHECKING:
    from pyqroute.programs.julia.installation import JuliaStatus

app = typer.Typer(help="Set up the Julia engine, or show its status.", no_args_is_help=True)


@app.command()
def setup() -> None:
    """Download Julia and its solvers, and try each program.

    No other command downloads anything. A Julia that is already installed is used if it fits.
    """
    from pyqroute.programs.julia import installation

    emit(_text(installation.setup()))


@app.command()
def status(as_json: AsJson = False) -> None:
    """Say whether the Julia engine starts. Downloads nothing."""
    from pyqroute.programs.julia import installation

    found = installation.status()
    if as_json:
        emit_json(json.dumps(found._asdict(), indent=2))
    else:
        emit(_text(found))


def _text(found: "JuliaStatus") -> str:
    if not found.ready:
        return f"The Julia engine is not ready: {found.reason}\nRun `pyqroute julia setup` to install it."
    versions = (f"  {name:<10}{version}" for name, version in found.versions.items())
    return "\n".join(["The Julia engine is ready.", *versions])
