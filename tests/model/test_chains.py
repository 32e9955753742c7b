from itertools import pairwise

from hypothesis import given, settings

import pyqroute as qr
from pyqroute.model.chains import find_chains
from pyqroute.report.digest import Digest
from tests.report.samples import kite, routed, solutions


def test_a_cut_link_is_one_chain_again():
    network = kite().with_spans([1, 4, 1, 2])
    assert [(c.nodes[0], c.nodes[-1], len(c.links)) for c in find_chains(network)] == [
        (0, 1, 1),
        (0, 2, 4),
        (1, 2, 1),
        (2, 3, 2),
    ]


def test_a_repeater_at_which_a_demand_ends_is_shown():
    digest = Digest(routed(qr.Problem(kite().with_spans([1, 1, 1, 3]), [("Ash", "Cedar~Dale#2")])))
    assert [digest.names[stop] for stop in digest.routes[0].stops] == ["Ash", "Cedar", "Cedar~Dale#2"]
    assert digest.routes[0].repeaters == 1


def test_a_ring_of_repeaters_alone_becomes_a_triangle():
    nodes = [qr.Node(id, repeater=True) for id in range(9)]
    network = qr.Network(nodes, [qr.Link.of_fibre(id, (id + 1) % 9, 1) for id in range(9)])
    assert len(find_chains(network)) == 3


@settings(max_examples=60)
@given(solutions())
def test_chains_share_out_the_links_and_two_ends_name_one_chain(solution):
    digest, network = Digest(solution), solution.problem.network
    assert sorted(link for fibre in digest.fibres for link in fibre.links) == list(range(len(network.links)))
    for index, fibre in enumerate(digest.fibres):
        assert tuple(network.link_between[step] for step in pairwise(fibre.nodes)) == fibre.links
        assert digest.fibre_between(*(network.nodes[end].id for end in fibre.ends)) == index
    for route in digest.routes:
        assert [set(digest.fibres[index].ends) for index in route.fibres] == list(
            map(set, pairwise(route.stops))
        )
