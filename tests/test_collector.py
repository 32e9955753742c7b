"""Pausing the garbage collector leaves it as the caller had it."""

import gc
import weakref
from contextlib import suppress

from pyqroute.collector import collector_paused


class Loop:
    def __init__(self):
        self.itself = self


def test_garbage_from_a_pause_can_still_be_collected():
    with suppress(KeyboardInterrupt), collector_paused():
        loop = weakref.ref(Loop())
        assert not gc.isenabled()
        raise KeyboardInterrupt
    assert gc.isenabled()
    gc.collect()
    assert loop() is None


def test_a_disabled_collector_stays_disabled():
    gc.disable()
    try:
        with collector_paused():
            pass
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_frozen_objects_stay_frozen():
    gc.freeze()
    try:
        with collector_paused():
            pass
        assert gc.get_freeze_count() > 0
    finally:
        gc.unfreeze()
