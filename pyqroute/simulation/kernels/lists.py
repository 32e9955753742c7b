"""The pool of items, and first-in-first-out lists from which any entry can leave.

A list is a ring through its own head, which is an entry like any other. The heads come first in `rings`: one
for each clock, and then two for each hop. After them, each item has `ENTRIES_OF_ITEM` entries.
"""

import math

import numpy as np

from pyqroute.jit import Ints, inlined
from pyqroute.simulation.kernels.state import ITEM, NONE, State

ENTRIES_OF_ITEM = 3
BEFORE, AFTER = 0, 1


def empty_rings(clocks: int, hops: int) -> Ints:
    """The heads alone."""
    return np.repeat(np.arange(clocks + 2 * hops, dtype=np.int64)[:, None], 2, axis=1)


def with_more_items(state: State) -> State:
    """A state whose pool is used up, with one of twice the size."""
    had = len(state.items)
    more = max(had, 64)
    spare = np.zeros(1 + had + more, np.int64)
    spare[0], spare[1 : 1 + more] = more, np.arange(had, had + more)
    return state._replace(
        items=np.concatenate([state.items, np.zeros(more, ITEM)], dtype=ITEM),
        rings=np.concatenate([state.rings, np.zeros((ENTRIES_OF_ITEM * more, 2), np.int64)]),
        spare=spare,
    )


@inlined
def take_item(spare: Ints) -> int:
    spare[0] -= 1
    return spare[spare[0] + 1]


@inlined
def release_item(spare: Ints, item: int) -> None:
    spare[0] += 1
    spare[spare[0]] = item


@inlined
def append(rings: Ints, head: int, entry: int) -> None:
    last = rings[head, BEFORE]
    rings[entry, BEFORE], rings[entry, AFTER] = last, head
    rings[last, AFTER] = rings[head, BEFORE] = entry


@inlined
def remove(rings: Ints, entry: int) -> None:
    """Takes an entry out of its list. It becomes a ring of its own, so that a second call does no harm."""
    before, after = rings[entry, BEFORE], rings[entry, AFTER]
    rings[before, AFTER], rings[after, BEFORE] = after, before
    rings[entry, BEFORE] = rings[entry, AFTER] = entry


@inlined
def first_entry(state: State, item: int) -> int:
    """The entry by which an item stands in its clock's list. Its other entries follow."""
    return len(state.clocks) + 2 * len(state.hops) + ENTRIES_OF_ITEM * item


@inlined
def item_of(state: State, entry: int) -> int:
    return (entry - len(state.clocks) - 2 * len(state.hops)) // ENTRIES_OF_ITEM


@inlined
def oldest_expiry(state: State, clock: int) -> tuple[float, int]:
    """When the oldest stored pair of a clock reaches the cut-off, and its item."""
    oldest = state.rings[clock, AFTER]
    if oldest == clock:
        return math.inf, NONE
    item = item_of(state, oldest)
    return state.items[item].born + state.clocks[clock].cutoff, item
