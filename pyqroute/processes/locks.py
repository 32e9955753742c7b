"""A lock on a file, by one rule: the system holds it, or nobody does.

The system frees the lock of a process that is killed. Where it has no locks, as on some Lustre and NFS
mounts, the work goes on without one. A marker file, which is what `filelock` falls back to, would outlive
a killed run and block every other host for good.

This file imports only the standard library: `scripts/environment.py` uses it before anything is installed.
"""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_POLL_S = 0.1
_HELD_BY_ANOTHER = (errno.EAGAIN, errno.EWOULDBLOCK, errno.EACCES)


@contextmanager
def file_lock(path: os.PathLike[str], on_wait: Callable[[], None] = lambda: None) -> Iterator[int | None]:
    """Waits for the lock and yields its file descriptor, or yields None at once where there are no locks.

    Args:
        on_wait: Called once, if another process holds the lock.

    Raises:
        OSError: If the file cannot be opened.
    """
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        yield descriptor if _acquire(descriptor, on_wait) else None
    finally:
        with suppress(OSError):
            _set_lock(descriptor, held=False)  # closing alone would leave it to any fork of this process
        os.close(descriptor)


def _acquire(descriptor: int, on_wait: Callable[[], None]) -> bool:
    waiting = False
    while True:
        try:
            _set_lock(descriptor, held=True)
        except OSError as error:
            if error.errno not in _HELD_BY_ANOTHER:  # ENOSYS, ENOLCK, EOPNOTSUPP and the like
                return False
        else:
            return True
        if not waiting:
            on_wait()
        waiting = True
        time.sleep(_POLL_S)


def _set_lock(descriptor: int, *, held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)
