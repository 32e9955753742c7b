"""A stand-alone script, the child's end of the pipes: it calls `serve(parent)` in the file it is given.

It imports only the standard library, because Julia breaks if NumPy's C++ runtime is loaded before it.
"""

import importlib.util
import os
import pickle
import struct
import sys
from typing import Any

GREETING = b"\x1epyqroute\n"
"""Precedes the child's first message, so that whatever Python prints as it starts is not taken for one."""
LENGTH = struct.Struct("!Q")


def frame(message: object) -> bytes:
    """The bytes that carry `message`: the length of its pickle, and that pickle."""
    content = pickle.dumps(message)
    return LENGTH.pack(len(content)) + content


class Parent:
    """The parent process as its child sees it."""

    def __init__(self) -> None:
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        # Solvers print even when told not to: keep them away from both pipes.
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        self._replies.write(GREETING)

    def receive(self) -> Any:
        """Waits for the next message. The process ends here if the parent has gone."""
        header = self._requests.read(LENGTH.size)
        if len(header) < LENGTH.size:
            os._exit(0)
        return pickle.loads(self._requests.read(*LENGTH.unpack(header)))

    def send(self, message: object) -> None:
        """Sends a message at once."""
        self._replies.write(frame(message))
        self._replies.flush()


def main(script: str) -> None:
    """Runs the script's `serve`."""
    parent = Parent()
    spec = importlib.util.spec_from_file_location("pyqroute_child", script)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.serve(parent)
    sys.stderr.flush()
    os._exit(0)  # A solver's exit hook can crash, and has nothing of ours to save.


if __name__ == "__main__":
    main(sys.argv[1])
