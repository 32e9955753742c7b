"""The arrays of a simulation.

Demands that cannot affect each other run on separate clocks, so that a slow one need not wait for the pairs
of a fast one. The demands of a clock are neighbours in `demands`, and a demand's hops are neighbours in
`hops`, from its origin on. Times are in the unit of their clock.
"""

from typing import NamedTuple

from pyqroute.jit import FLAG, FLOAT, INT, Floats, Ints, Records, record

NONE = -1

BATCHES = 64
"""How many stretches of time are tallied apart. When all are used, neighbours merge."""

PAIRS, SHORTFALL, NOISE, WAITING_NOISE, LATENCY = range(TALLIES := 5)
"""What is summed over delivered pairs: 1, then 1 - u and -ln u for a Werner parameter u, and so on."""

CLOCK = record(
    unit_s=FLOAT,
    now=FLOAT,
    until=FLOAT,
    cutoff=FLOAT,
    batch_length=FLOAT,
    next_request=FLOAT,
    first_demand=INT,
    end_demand=INT,
    first_timer=INT,
    timers=INT,
    delivered=INT,
    wanted=INT,
    events=INT,
    done=FLAG,
)

DEMAND = record(
    position=INT,  # in the problem
    clock=INT,
    first_hop=INT,
    last_hop=INT,
    rate_so_far=FLOAT,  # of requests, summed over the clock's demands up to this one
    holds_ends=FLAG,  # whether the route's ends store their qubits, and do not measure them at once
    delivered=INT,
    failed=INT,
    expired=INT,
    turned_away=INT,
    under_way=INT,
)

HOP = record(
    demand=INT,
    link=INT,
    timer=INT,  # among those of its clock
    near=INT,  # the node on the side of the origin
    far=INT,
    slot=FLOAT,  # the time between two attempts
    log_miss=FLOAT,  # ln of the chance that an attempt gives no pair
    noise=FLOAT,  # -ln of a new pair's Werner parameter
    near_decay=FLOAT,  # how fast -ln u grows while a qubit waits at that node
    far_decay=FLOAT,
    held=INT,
    trying_since=FLOAT,
    made=INT,
    waited=FLOAT,
)

LINK = record(waiting=INT, first=INT, share=FLOAT, updated=FLOAT, busy_since=FLOAT, longest_busy=FLOAT)
"""A queue. `share` counts the attempts that a request has had if it has waited since the link was idle."""

NODE = record(swap_success=FLOAT, swap_noise=FLOAT, memories=INT, stored=INT, updated=FLOAT)

ITEM = record(
    hop=INT,
    started=FLOAT,
    born=FLOAT,
    arrived=FLOAT,
    noise=FLOAT,
    waiting_noise=FLOAT,
    due_share=FLOAT,
    left=INT,
    right=INT,
    failed=FLAG,
    expired=FLAG,
)
"""A request of the queued protocol, or a link's pair of the simultaneous one.

`left` and `right` are a request's children in its link's heap, or the pairs that a pair was swapped with.
"""


class State(NamedTuple):
    """Everything that an event loop reads and changes.

    Attributes:
        spare: The positions of the unused `items`. The first element counts them, and they follow it.
        rings: The entries before and after each entry, in circular lists: see `lists`.
        due, owners: For each clock, a tournament of its timers: see `timers`.
        tallies: By demand, batch and kind.
        occupancy: For each node, how long it has stored 0, 1, 2, ... qubits. The last stands for more too.
    """

    clocks: Records
    demands: Records
    hops: Records
    links: Records
    nodes: Records
    items: Records
    spare: Ints
    rings: Ints
    due: Floats
    owners: Ints
    tallies: Floats
    occupancy: Floats
