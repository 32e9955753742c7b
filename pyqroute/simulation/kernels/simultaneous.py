"""The simultaneous protocol as a network would run it: each node swaps as soon as it holds both pairs.

A link gives each demand a fixed share of its attempts, so each demand has a clock to itself. Swapped pairs
form a chain, which is delivered when it spans the route. Until it is delivered or lost, each of its pairs
keeps one of its link's memories.

A pair is in up to three lists, oldest first: its clock's, and its hop's two lists of the pairs that wait for
a neighbour on the near and on the far side.
"""

import math

import numpy as np

from pyqroute.jit import Floats, Ints, Record, entry, inlined
from pyqroute.simulation.kernels.lists import (
    AFTER,
    ENTRIES_OF_ITEM,
    append,
    first_entry,
    item_of,
    oldest_expiry,
    release_item,
    remove,
    take_item,
)
from pyqroute.simulation.kernels.state import NONE, State
from pyqroute.simulation.kernels.tally import count_pair, move_clock
from pyqroute.simulation.kernels.timers import attempts_needed, set_timer

_NEAR, _FAR = 0, 1
_ROUNDING = 1 + 1e-15  # keeps the end of an attempt from counting as a moment before it


@entry
def run_simultaneous(state: State, random: np.random.Generator, first: int, events: int) -> int:
    """Gives each clock from `first` on up to so many events. Returns the clock that ran out of items."""
    for index in range(first, len(state.clocks)):
        clock = state.clocks[index]
        demand = state.demands[clock.first_demand]
        for _ in range(events):
            if clock.done:
                break
            if state.spare[0] == 0:
                return index
            if clock.events == 0:
                for position in range(demand.first_hop, demand.last_hop + 1):
                    _start_trying(state.due, state.owners, random, clock, state.hops[position], position)
            clock.events += 1
            success = state.due[2 * clock.first_timer + 1]
            expiry, pair = oldest_expiry(state, index)
            if not move_clock(state.tallies, clock, min(success, expiry)):
                break
            lost = expiry < success  # a pair that is just as old as the cut-off may still be swapped
            if lost:
                demand.expired += 1
            else:
                pair = _new_pair(state, random, index)
                for side in (_NEAR, _FAR):
                    lost = lost or _swap_fails(state, random, clock, pair, side)
                demand.failed += lost
            _settle_chain(state, random, clock, pair, lost)
    return len(state.clocks)


@inlined
def _new_pair(state: State, random: np.random.Generator, index: int) -> int:
    """The pair of the link whose timer is due."""
    clock = state.clocks[index]
    position, pair = state.owners[2 * clock.first_timer + 1], take_item(state.spare)
    hop, item = state.hops[position], state.items[pair]
    item.hop, item.started, item.born = position, hop.trying_since, clock.now
    item.noise, item.waiting_noise, item.left, item.right = hop.noise, 0.0, NONE, NONE
    hop.made += 1
    hop.waited += clock.now - hop.trying_since
    hop.held += 1
    if hop.held < state.nodes[hop.near].memories:
        _start_trying(state.due, state.owners, random, clock, hop, position)
    else:
        set_timer(state.due, state.owners, clock, hop.timer, math.inf, position)
    own = first_entry(state, pair)
    append(state.rings, index, own)
    for side in (_NEAR, _FAR):
        append(state.rings, len(state.clocks) + 2 * position + side, own + 1 + side)
    return pair


@inlined
def _swap_fails(state: State, random: np.random.Generator, clock: Record, pair: int, side: int) -> bool:
    """Joins a new pair to the oldest that waits for it on one side, if any does."""
    item, demand = state.items[pair], state.demands[clock.first_demand]
    if item.hop == (demand.last_hop if side == _FAR else demand.first_hop):
        return False
    facing = len(state.clocks) + 2 * item.hop + (2 if side == _FAR else -1)
    waiting = state.rings[facing, AFTER]
    if waiting == facing:
        return False
    remove(state.rings, waiting)
    remove(state.rings, first_entry(state, pair) + 1 + side)
    hop, other = state.hops[item.hop], item_of(state, waiting)
    if side == _FAR:
        item.right, state.items[other].left = other, pair
        node, decay = state.nodes[hop.far], hop.far_decay
    else:
        item.left, state.items[other].right = other, pair
        node, decay = state.nodes[hop.near], hop.near_decay
    item.noise += node.swap_noise
    item.waiting_noise += decay * (clock.now - state.items[other].born)
    return random.random() >= node.swap_success


@inlined
def _settle_chain(state: State, random: np.random.Generator, clock: Record, pair: int, lost: bool) -> None:
    """Frees the memories of a pair's chain if it is lost or spans the route, and delivers it if it can."""
    items, hops, demand = state.items, state.hops, state.demands[clock.first_demand]
    last = pair
    while items[pair].left != NONE:
        pair = items[pair].left
    while items[last].right != NONE:
        last = items[last].right
    if not lost and (items[pair].hop != demand.first_hop or items[last].hop != demand.last_hop):
        return
    noise, waiting_noise, started = 0.0, 0.0, clock.now
    if demand.holds_ends:
        waiting_noise += hops[demand.first_hop].near_decay * (clock.now - items[pair].born)
        waiting_noise += hops[demand.last_hop].far_decay * (clock.now - items[last].born)
    while pair != NONE:
        item = items[pair]
        noise, waiting_noise = noise + item.noise, waiting_noise + item.waiting_noise
        started = min(started, item.started)
        own, hop = first_entry(state, pair), hops[item.hop]
        for kind in range(ENTRIES_OF_ITEM):
            remove(state.rings, own + kind)
        release_item(state.spare, pair)
        if hop.held == state.nodes[hop.near].memories:
            _start_trying(state.due, state.owners, random, clock, hop, item.hop)
        hop.held -= 1
        pair = item.right
    if not lost:
        demand.delivered += 1
        count_pair(state.tallies, clock, clock.first_demand, noise, waiting_noise, started)


@inlined
def _start_trying(
    due: Floats, owners: Ints, random: np.random.Generator, clock: Record, hop: Record, position: int
) -> None:
    """Finds the next attempt that gives this hop a pair. A link's attempts end at multiples of its slot."""
    attempt = np.floor(clock.now / hop.slot * _ROUNDING) + attempts_needed(random, hop.log_miss)
    hop.trying_since = clock.now
    set_timer(due, owners, clock, hop.timer, max(attempt * hop.slot, clock.now), position)
