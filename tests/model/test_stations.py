import json
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.audit.check import check_solution
from tests.cases import network_of
from tests.study.plan.bare_fibre import random_bare

RING = network_of([("a", "b", 10), ("b", "c", 20), ("c", "d", 30), ("a", "e", 40), ("e", "d", 45)])


def courses(network):
    return {link.course: link.length_km for link in network.links}


def test_stations_are_linked_by_the_least_loss_that_passes_no_other():
    network = RING.with_stations(["a", "c", "D"])
    assert network.ids == ("a", "c", "d")
    assert courses(network) == {("a", "b", "c"): 30, ("a", "e", "d"): 85, ("c", "d"): 30}
    assert network.links[0].rate_constant_hz == pytest.approx(150 * 10**-0.6)
    assert courses(RING.with_stations(["a", "d"])) == {("a", "b", "c", "d"): 60}
    assert network.with_stations(["a", "d"]) == RING.with_stations(["a", "d"])


def test_the_loss_at_each_site_passed_adds_up_and_can_change_the_way():
    (link,) = RING.with_stations(["a", "d"], 6).links
    assert (link.via, link.loss_db, link.rate_constant_hz) == (("e",), 23, pytest.approx(150 * 10**-2.3))


def test_an_end_that_is_no_station_cannot_swap_and_is_passed():
    network = RING.with_stations(["c"], demands=[("a", "b"), ("a", "d")])
    assert [node.swap_success for node in network.nodes] == [0, 0, 1, 0]
    assert set(courses(network)) == {("a", "b"), ("a", "b", "c"), ("a", "e", "d"), ("b", "c"), ("c", "d")}
    assert (network.wavelengths, RING.wavelengths) == ((2, 2, 1, 1, 1), (1,) * 5)


def test_spans_join_up_to_the_link_that_they_were_cut_from():
    hardware = qr.Hardware(wait_for_herald=True, link_fidelity=0.98)
    link = qr.Link.of_fibre("a", "b", 300, hardware, rate_constant_hz=0.02, loss_db=45)
    (joined,) = (
        qr.Network([qr.Node("a"), qr.Node("b")], [link]).with_spans([3]).with_stations(["a", "b"]).links
    )
    assert (joined.rate_constant_hz, joined.loss_db, joined.link_fidelity) == pytest.approx((0.02, 45, 0.98))


def test_the_poorest_hardware_on_the_way_counts():
    first = qr.Link.of_fibre("a", "b", 10, qr.Hardware(efficiency=0.5, midpoint=True, link_fidelity=0.9))
    second = qr.Link.of_fibre("b", "c", 10, qr.Hardware(efficiency=0.2, modes=4, loss_db_per_km=0.3))
    (link,) = qr.Network([qr.Node(name) for name in "abc"], [first, second]).with_stations(["a", "c"]).links
    assert (link.rate_constant_hz, link.link_fidelity) == pytest.approx((300 * 10**-0.5, 0.9))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sets(st.integers(0, 3), min_size=1))
def test_the_links_agree_with_a_walk_over_all_paths(seed, stations):
    case = random_bare(seed)
    case.asked.pop("built", None)
    network = case.network.with_stations(stations, case.asked["bypass_loss_db"], demands=case.demands)
    expected = {(link.source, link.target): link for link in case.stations(stations)[0].links}
    for link in network.links:
        true = expected.pop((link.source, link.target))
        assert (link.length_km, link.log_rate_constant) == pytest.approx(
            (true.length_km, true.log_rate_constant)
        )
    partners = [{demand.source, demand.target} for demand in case.demands]
    assert not any(stations.intersection(ends) or set(ends) in partners for ends in expected)


def test_route_and_avoid_speak_of_the_fibre():
    demands = [qr.Demand("a", "d", route=["d", "c", "b", "a"]), qr.Demand("a", "d", avoid=["b", ("c", "d")])]
    pinned, wary = RING.with_stations(["c"], demands=demands).demands
    assert (pinned.route, wary.avoid) == (("a", "c", "d"), (("a", "c"), ("c", "d")))
    with pytest.raises(qr.InputError, match=r"Demand 1 .* do not follow"):
        RING.with_stations([], demands=[qr.Demand("a", "d", route=["a", "e", "d"])])


def test_the_networks_own_demands_stay_if_they_run_between_stations():
    network = replace(RING, demands=[qr.Demand("a", "d"), qr.Demand("a", "b")])
    assert network.with_stations(["a", "d"]).demands == (qr.Demand("a", "d"),)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: RING.with_stations("a"), "stations are a str"),
        (lambda: RING.with_stations([]), "no stations"),
        (lambda: RING.with_stations(["z"]), "Among the stations: Unknown node 'z'"),
        (lambda: RING.with_stations(["a"], -1), "bypass loss"),
        (lambda: RING.with_stations(["a"], math.inf), "bypass loss"),
        (lambda: RING.with_stations(["a", "d"]).with_repeaters(10), "cannot be cut into spans"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, words):
    with pytest.raises(qr.InputError, match=words):
        call()


def test_a_saved_solution_keeps_the_fibre_and_shows_edits_to_it(tmp_path):
    problem = qr.Problem(RING.with_stations(["c"], 0.5, demands=[("a", "d")]))
    path = tmp_path / "a.json"
    qr.solve(problem).save(path)
    assert (qr.load_solution(path).problem, check_solution(path)) == (problem, [])
    data = json.loads(path.read_text())
    assert data["format_version"] == 3
    data["problem"]["network"]["fibre"]["bypass_loss_db"] = 0
    path.write_text(json.dumps(data))
    assert "checksum" in " ".join(check_solution(path))
    data["problem"]["network"]["links"][0]["via"] = ["e"]
    path.write_text(json.dumps(data))
    with pytest.raises(qr.InputError, match=r"problem\.network\.fibre is"):
        qr.load_solution(path)
