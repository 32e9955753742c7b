"""Random hardware, and networks that have it."""

import math
from itertools import combinations

from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.model.hardware import NODE_PARAMETERS, parameters_of

_FIDELITIES = st.just(1.0) | st.floats(0.9, 1)

HARDWARE = st.builds(
    qr.Hardware,
    efficiency=st.just(0.1) | st.floats(0.01, 1),
    attempt_period_s=st.just(1e-3) | st.floats(1e-6, 1e-2),
    loss_db_per_km=st.just(0.2) | st.floats(0, 0.5),
    link_fidelity=_FIDELITIES,
    modes=st.integers(1, 100),
    midpoint=st.booleans(),
    wait_for_herald=st.booleans(),
    swap_success=st.sampled_from([1.0, 0.5, 0.0]) | st.floats(0.01, 1),
    swap_fidelity=_FIDELITIES,
    coherence_time_s=st.just(math.inf) | st.floats(0.01, 10),
)


def node_with(hardware, id):
    return qr.Node(id, **parameters_of(hardware, NODE_PARAMETERS))


def built_with(hardware, links):
    """The network of (source, target, km) triples, with `hardware` on all links, nodes and new repeaters."""
    nodes = [node_with(hardware, id) for id in dict.fromkeys(end for link in links for end in link[:2])]
    return qr.Network(
        nodes, [qr.Link.of_fibre(*link, hardware) for link in links], repeater_hardware=hardware
    )


@st.composite
def mixed_networks(draw):
    """Up to six nodes, not always connected, where each link and node has hardware of its own."""
    ids = range(draw(st.integers(2, 6)))
    pairs = draw(st.lists(st.sampled_from(list(combinations(ids, 2))), min_size=1, unique=True))
    links = [
        qr.Link.of_fibre(
            *pair,
            draw(st.floats(0, 200)),
            draw(st.just(qr.Hardware()) | HARDWARE),
            draw(st.none() | st.floats(0.1, 1e4)),
            draw(st.none() | st.floats(0, 40)),
        )
        for pair in pairs
    ]
    nodes = [node_with(draw(st.just(qr.Hardware()) | HARDWARE), id) for id in ids]
    return qr.Network(nodes, links, repeater_hardware=draw(HARDWARE))
