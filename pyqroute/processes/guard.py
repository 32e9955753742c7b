"""A stand-alone script that ends a child once its parent has gone, however the parent went.

A solver may hold the interpreter's lock, so no thread inside the child could do this.
"""

import os
import signal
import sys


def main() -> None:
    """Reads the child's process id, which ends only when the parent's end of the pipe closes."""
    child_id = sys.stdin.read()
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)  # The guard leads the child's process group.
    elif child_id:
        os.kill(int(child_id), signal.SIGTERM)


if __name__ == "__main__":
    main()
