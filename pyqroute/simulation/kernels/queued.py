"""The queued protocol: a request crosses its route one link at a time, and waits at each for a pair.

On reaching a link, a request draws how many attempts it needs there. The link shares its attempts equally
among the requests that wait, so all gain the same `share`, and a heap by `due_share` says who is next.
Past its first link a request holds a pair, and stands in its clock's list, oldest first.
"""

import math

import numpy as np

from pyqroute.jit import Floats, Record, Records, entry, inlined
from pyqroute.simulation.kernels.lists import (
    append,
    first_entry,
    oldest_expiry,
    release_item,
    remove,
    take_item,
)
from pyqroute.simulation.kernels.state import NONE, State
from pyqroute.simulation.kernels.tally import count_pair, move_clock
from pyqroute.simulation.kernels.timers import attempts_needed, set_timer


@entry
def run_queued(state: State, random: np.random.Generator, first: int, events: int) -> int:
    """Gives each clock from `first` on up to so many events. Returns the clock that ran out of items."""
    for index in range(first, len(state.clocks)):
        clock = state.clocks[index]
        total_rate = state.demands[clock.end_demand - 1].rate_so_far
        for _ in range(events):
            if clock.done:
                break
            if state.spare[0] == 0:
                return index
            if clock.next_request <= clock.now:
                clock.next_request = clock.now - math.log(1.0 - random.random()) / total_rate
            clock.events += 1
            success = state.due[2 * clock.first_timer + 1]
            expiry, request = oldest_expiry(state, index)
            if not move_clock(state.tallies, clock, min(clock.next_request, min(success, expiry))):
                break
            if clock.next_request == clock.now:
                request, goes_on = _new_request(state, clock, total_rate * random.random()), True
            elif expiry < success:
                demand = state.demands[state.hops[state.items[request].hop].demand]
                demand.expired += 1
                demand.under_way -= 1
                _let_go(state, clock, request)
                state.items[request].expired, goes_on = True, False
                _leave_queue(state, clock, request)
            else:
                request = state.owners[2 * clock.first_timer + 1]
                goes_on = _take_pair(state, random, index, request)
            if goes_on:
                _join_queue(state, random, clock, request)
    return len(state.clocks)


@inlined
def _new_request(state: State, clock: Record, draw: float) -> int:
    """A request of the demand on which `draw` falls, when the clock's rates are laid end to end."""
    low, high = clock.first_demand, clock.end_demand - 1
    while low < high:
        middle = (low + high) // 2
        if state.demands[middle].rate_so_far > draw:
            high = middle
        else:
            low = middle + 1
    request = take_item(state.spare)
    item, demand = state.items[request], state.demands[low]
    item.hop, item.started, item.failed, item.expired = demand.first_hop, clock.now, False, False
    item.noise = item.waiting_noise = 0.0
    demand.under_way += 1
    return request


@inlined
def _take_pair(state: State, random: np.random.Generator, index: int, request: int) -> bool:
    """Swaps a link's new pair onto the request's. Says whether the request goes on to another link."""
    clock, item = state.clocks[index], state.items[request]
    hop = state.hops[item.hop]
    demand = state.demands[hop.demand]
    start = state.hops[demand.first_hop]
    near, far, origin = state.nodes[hop.near], state.nodes[hop.far], state.nodes[start.near]
    is_first, wait = item.hop == demand.first_hop, clock.now - item.arrived
    _leave_queue(state, clock, request)
    hop.made += 1
    hop.waited += wait
    item.noise += hop.noise
    if not is_first:
        item.noise += near.swap_noise
        item.waiting_noise += wait * (hop.near_decay + (start.near_decay if demand.holds_ends else 0.0))
        item.failed |= random.random() >= near.swap_success

    stores_origin = is_first and demand.holds_ends
    is_last = item.hop == demand.last_hop
    if not is_last and far.stored < far.memories and not (stores_origin and origin.stored >= origin.memories):
        _store(state.occupancy, clock, far, hop.far, 1)
        if stores_origin:
            _store(state.occupancy, clock, origin, start.near, 1)
        if is_first:
            item.born = clock.now
            append(state.rings, index, first_entry(state, request))
        else:
            _store(state.occupancy, clock, near, hop.near, -1)
        item.hop += 1
        return True

    demand.under_way -= 1
    if not is_last:
        demand.turned_away += 1
    elif item.failed:
        demand.failed += 1
    else:
        demand.delivered += 1
        count_pair(state.tallies, clock, hop.demand, item.noise, item.waiting_noise, item.started)
    if not is_first:
        _let_go(state, clock, request)
    release_item(state.spare, request)
    return False


@inlined
def _let_go(state: State, clock: Record, request: int) -> None:
    """Frees the memories of a request that holds a pair."""
    hop = state.hops[state.items[request].hop]
    demand = state.demands[hop.demand]
    remove(state.rings, first_entry(state, request))
    _store(state.occupancy, clock, state.nodes[hop.near], hop.near, -1)
    if demand.holds_ends:
        origin = state.hops[demand.first_hop].near
        _store(state.occupancy, clock, state.nodes[origin], origin, -1)


@inlined
def _store(occupancy: Floats, clock: Record, node: Record, position: int, change: int) -> None:
    occupancy[position, min(node.stored, occupancy.shape[1] - 1)] += clock.now - node.updated
    node.stored += change
    node.updated = clock.now


@inlined
def _join_queue(state: State, random: np.random.Generator, clock: Record, request: int) -> None:
    item = state.items[request]
    hop = state.hops[item.hop]
    link = state.links[hop.link]
    _catch_up(link, hop, clock)
    link.waiting += 1
    item.arrived, item.left, item.right = clock.now, NONE, NONE
    item.due_share = link.share + attempts_needed(random, hop.log_miss)
    link.first = _merged(state.items, link.first, request)
    _set_link_timer(state, clock, hop)


@inlined
def _leave_queue(state: State, clock: Record, request: int) -> None:
    """For the first of a queue, or for an expired request, which stays in the heap until it is the first."""
    items = state.items
    hop = state.hops[items[request].hop]
    link = state.links[hop.link]
    _catch_up(link, hop, clock)
    link.waiting -= 1
    while link.first != NONE and (link.first == request or items[link.first].expired):
        gone = items[link.first]
        if gone.expired:
            release_item(state.spare, link.first)
        link.first = _merged(items, gone.left, gone.right)
    _set_link_timer(state, clock, hop)


@inlined
def _catch_up(link: Record, hop: Record, clock: Record) -> None:
    """Shares out the attempts since the queue last changed."""
    if link.waiting:
        link.share += (clock.now - link.updated) / (hop.slot * link.waiting)
        link.longest_busy = max(link.longest_busy, clock.now - link.busy_since)
    else:
        link.share, link.busy_since = 0.0, clock.now
    link.updated = clock.now


@inlined
def _set_link_timer(state: State, clock: Record, hop: Record) -> None:
    link, time = state.links[hop.link], math.inf
    if link.waiting:
        time = clock.now + max(state.items[link.first].due_share - link.share, 0.0) * hop.slot * link.waiting
    set_timer(state.due, state.owners, clock, hop.timer, time, link.first)


@inlined
def _merged(items: Records, one: int, other: int) -> int:
    """The root of two skew heaps made one."""
    if one == NONE or (other != NONE and items[other].due_share < items[one].due_share):
        one, other = other, one
    root = one
    while other != NONE:
        item = items[one]
        one, item.right = item.right, item.left
        if one == NONE or items[other].due_share < items[one].due_share:
            one, other = other, one
        item.left = one
    return root
