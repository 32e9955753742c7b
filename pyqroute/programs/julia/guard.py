"""A stand-alone script that ends the worker once its parent has gone, however the parent went.

A Julia call holds the interpreter's lock, so no thread inside the worker could do this.
"""

import os
import signal
import sys


def main() -> None:
    """Reads the worker's process id, which ends only when the parent's end of the pipe closes."""
    worker_id = sys.stdin.read()
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)  # The guard leads the worker's process group.
    elif worker_id:
        os.kill(int(worker_id), signal.SIGTERM)


if __name__ == "__main__":
    main()
