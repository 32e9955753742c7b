"""Room in memory, under a limit such as `ulimit -v`. It is only reserved and never touched, so it is free."""

import mmap
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

_LEAST_BYTES = 1 << 20


def has_room(size: int) -> bool:
    """Whether `size` more bytes can be had. Ask before calling code that would abort, as LLVM does."""
    block = _block(size)
    if block is not None:
        block.close()
    return block is not None


@contextmanager
def room_kept(size: int) -> Iterator[None]:
    """Keeps `size` bytes from the work within it for what comes after, but at most half of what is left."""
    while size >= _LEAST_BYTES and not has_room(2 * size):
        size = size * 7 // 8
    with _block(size) or nullcontext():
        yield


def _block(size: int) -> mmap.mmap | None:
    try:
        return mmap.mmap(-1, size) if sys.platform == "win32" else mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    except (OSError, MemoryError):
        return None
