"""A stand-alone script: the worker's end of the pipe, and the only code that imports juliacall.

It imports nothing of pyqroute, and NumPy only after Julia, which breaks if an older C++ runtime
was loaded before it. A message is one line of JSON that holds numbers, strings and flat arrays.
"""

import json
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

MARK = b"\x1epyqroute "
"""Starts every message, so that whatever Python prints as it starts is not taken for one."""


def encode(message: Mapping[str, Any]) -> bytes:
    """The line that carries `message`."""
    return MARK + json.dumps(message, default=_array_as_json).encode() + b"\n"


def decode(line: bytes) -> dict[str, Any]:
    """The message on a line."""
    message: dict[str, Any] = json.loads(line.partition(MARK)[2], object_hook=_array_from_json)
    return message


def _array_as_json(thing: object) -> dict[str, Any]:
    import numpy as np

    array = np.asarray(thing)
    if array.ndim != 1 or array.dtype.kind not in "if":
        raise TypeError(f"A {type(thing).__name__} is not a number, a string or a flat array of numbers.")
    return {"dtype": "int64" if array.dtype.kind == "i" else "float64", "entries": array.tolist()}


def _array_from_json(fields: dict[str, Any]) -> Any:
    if fields.keys() != {"dtype", "entries"}:
        return fields
    import numpy as np

    return np.array(fields["entries"], dtype=fields["dtype"])


def serve(load: Callable[[], Any]) -> None:
    """Greets the parent once `load` has given a module, then answers calls to the module's functions."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Julia and the solvers print even when told not to: keep them away from both pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(line: bytes) -> None:
        replies.write(line)
        replies.flush()

    try:
        module = load()
    except Exception as error:
        send(_failure(error))
        return
    send(encode({}))
    for request in requests:
        try:
            reply = encode(_answer(module, **decode(request)))
        except Exception as error:
            reply = _failure(error)
        send(reply)


def _answer(module: Any, function: str, arguments: dict[str, Any], fields: list[str]) -> dict[str, Any]:
    result = getattr(module, function)(**arguments)
    return {"result": {field: getattr(result, field) for field in fields}}


def _failure(error: Exception) -> bytes:
    return encode({"error": str(error) or type(error).__name__})


def load_julia_package() -> Any:
    """Starts Julia, and gives the PyQRoute module."""
    import juliacall

    scope = juliacall.newmodule("PyQRouteWorker")
    scope.seval("import PyQRoute")
    return scope.seval("PyQRoute")


if __name__ == "__main__":
    serve(load_julia_package)
    sys.stderr.flush()
    os._exit(0)  # Julia's exit hook can crash, and has nothing of ours to save.
