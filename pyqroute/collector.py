"""Keeps Python's garbage collector off the objects that importing and compiling make.

They come in hundreds of thousands and nearly all stay, so scanning them only holds up the start.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Nothing is collected within it, and its objects then wait for the next full collection."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # what the caller has frozen must stay so
            gc.freeze()
            gc.unfreeze()  # into the oldest generation, unscanned
        gc.enable()
