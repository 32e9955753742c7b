"""Lets commands share options: a parameter whose type is a dataclass stands for all of its fields."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

from typer.core import TyperCommand


class GroupedCommand(TyperCommand):
    """Its help lists each group's options under the first sentence of the group's docstring."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        assert self.callback is not None
        groups = {parameter.name: group for parameter, group in _leaves(inspect.unwrap(self.callback))}
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            group = groups.get(parameter.name or "")
            heading = str(group.__doc__).partition(".")[0] if is_dataclass(group) else "Options"
            if record := parameter.get_help_record(ctx):
                is_argument = parameter.param_type_name == "argument"
                sections.setdefault("Arguments" if is_argument else heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with a signature that typer can read, in which each group's fields stand in its place."""

    @wraps(command)
    def spread(**values: Any) -> None:
        _call(command, values)

    parameters = [parameter for parameter, _ in _leaves(command)]
    vars(spread)["__signature__"] = inspect.Signature(parameters)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def _leaves(function: Callable[..., Any]) -> list[tuple[inspect.Parameter, object]]:
    """Each parameter that is no group, with the group or function that has it."""
    leaves = []
    for parameter in _parameters(function):
        if _is_group(parameter):
            leaves += _leaves(parameter.annotation)
        else:
            leaves.append((parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY), function))
    return leaves


def _call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    arguments = {
        parameter.name: _call(parameter.annotation, values)
        if _is_group(parameter)
        else values[parameter.name]
        for parameter in _parameters(function)
    }
    return function(**arguments)


def _is_group(parameter: inspect.Parameter) -> bool:
    return is_dataclass(parameter.annotation)
