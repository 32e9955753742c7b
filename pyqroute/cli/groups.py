"""Lets commands share options: a parameter whose type is a dataclass stands for all of its fields."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any


def with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with a signature that typer can read, in which each group's fields stand in its place."""

    @wraps(command)
    def spread(**values: Any) -> None:
        _call(command, values)

    parameters = _leaves(command)
    vars(spread)["__signature__"] = inspect.Signature(parameters)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def _leaves(function: Callable[..., Any]) -> list[inspect.Parameter]:
    leaves = []
    for parameter in _parameters(function):
        if _is_group(parameter):
            leaves += _leaves(parameter.annotation)
        else:
            leaves.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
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
