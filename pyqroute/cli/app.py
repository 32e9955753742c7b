"""The list of commands. Each one's module is imported only when it is run or described."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pyqroute.cli.groups import GroupedCommand, with_groups_spread
from pyqroute.cli.streams import emit
from pyqroute.version import __version__

COMMANDS = (
    "solve",
    "add",
    "plan",
    "bound",
    "compare",
    "info",
    "networks",
    "show",
    "diff",
    "check",
    "simulate",
    "sweep",
    "reproduce",
    "julia",
)
"""Modules of this package. Each defines a function `command`, or a typer `app` of subcommands.

A class `Command` beside the function takes the place of `GroupedCommand`.
"""

# Plain help starts faster than rich's, and reads no markup in what the user typed.
_STYLE: dict[str, Any] = {
    "add_completion": False,
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 110},
}


class _LateGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            self.commands = dict.fromkeys(COMMANDS, self)  # typer suggests the nearest of these keys
            return None
        module = import_module(f"pyqroute.cli.{cmd_name}")
        holder = typer.Typer(**_STYLE)
        if hasattr(module, "command"):
            holder.command(cmd_name, cls=getattr(module, "Command", GroupedCommand))(
                with_groups_spread(module.command)
            )
        else:
            holder.add_typer(module.app, name=cmd_name)
        command = typer.main.get_group(holder).commands[cmd_name]
        for parameter in command.params:
            if parameter.metavar in ("A B", "A B KM"):
                # typer has no annotation for an option that repeats and takes several words
                parameter.nargs = len(parameter.metavar.split())
        return command


app = typer.Typer(cls=_LateGroup, no_args_is_help=True, **_STYLE)


def _show_version(asked: bool) -> None:
    if asked:
        emit(f"pyqroute {__version__}")
        raise typer.Exit


@app.callback()
def _pyqroute(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Utility-optimal entanglement routing for quantum networks.

    Start with: pyqroute solve ARNES
    """
