"""Saving, reopening and checking solutions."""

import copy
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pyqroute as qr
from pyqroute.audit.check import check_solution
from pyqroute.io.saved.solutions import parse_solution, solution_json
from pyqroute.model.plan import LinkFailure, Plan, RepeaterStep, Site
from pyqroute.model.problem import unservable_demands
from tests.model.strategies import built_with, mixed_networks

DATA = Path(__file__).parents[1] / "data"
SAVED = json.loads((DATA / "solution_v1.json").read_text())
SAVED_V2 = json.loads((DATA / "solution_v2.json").read_text())
SAVED_V3 = json.loads((DATA / "solution_v3.json").read_text())


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def places(data, path=()):
    """The path of every value in JSON data. Two entries stand for all of a measure's table."""
    yield path
    if path[-1:] in (("knots",), ("coefficients",)):
        data = data[:2]
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from places(data[key], (*path, key))


def at(data, path):
    return at(data[path[0]], path[1:]) if path else data


def edited(changes, data=SAVED):
    data = copy.deepcopy(data)
    for path, value in changes.items():
        *parents, last = path if isinstance(path, tuple) else (path,)
        at(data, parents)[last] = value
    return json.dumps(data)


def test_the_saved_example_of_version_1_opens_and_is_sound():
    solution = qr.load_solution(DATA / "solution_v1.json")
    assert solution.status is qr.Status.OPTIMAL
    assert solution.problem.demands[0] == qr.Demand("A", "C", "de", 2.0, 0.97, "priority")
    assert solution.fidelities[0] == pytest.approx(0.97)
    assert [step.spans for step in solution.plan.repeaters] == [2]
    assert solution.plan.failures[0].cut_off == (1,)
    assert check_solution(DATA / "solution_v1.json") == []


def test_a_file_with_no_weights_floors_or_plan_opens_and_is_sound():
    solution = qr.load_solution(DATA / "solution_v1_plain.json")
    assert solution.problem.demands == (qr.Demand("A", "B"),)
    assert (solution.floor_prices, solution.plan, solution.upper_bound) == ((0.0,), None, math.inf)
    assert solution.log_utility == pytest.approx(math.log(15 / 12))  # d / 12 for negativity on one link
    assert check_solution(DATA / "solution_v1_plain.json") == []


def test_the_saved_example_of_version_2_opens_whole_and_is_sound():
    solution = qr.load_solution(DATA / "solution_v2.json")
    network, plan = solution.problem.network, solution.plan
    assert network.links[0].hardware == qr.Hardware(0.2, 2e-4, 0.18, 0.995, 4, True, True)
    assert network.links[0].loss_db == 28
    assert network.repeater_hardware == qr.Hardware(
        swap_success=0.8, swap_fidelity=0.995, coherence_time_s=0.5
    )
    assert [node.swap_success for node in network.nodes] == [0.8, 0.6, 0.8, 0.8, 0.8]
    assert [(entry.number, entry.demand) for entry in solution.problem.left_out] == [(2, qr.Demand("A", "D"))]
    assert (plan.budget, plan.sites, plan.proved) == (2, (Site("A", "B", 50), Site("A", "C")), True)
    assert check_solution(DATA / "solution_v2.json") == []


def test_the_saved_example_of_version_3_opens_whole_and_is_sound():
    solution = qr.load_solution(DATA / "solution_v3.json")
    problem = solution.problem
    assert (problem.protocol, problem.objective, solution.status) == ("queued", "max-min", "optimal")
    assert problem.demands[1:] == (
        qr.Demand("A", "E", min_utility=0.3, avoid=[("A", "D")]),
        qr.Demand("B", "D", "log-negativity", 2, route=["B", "C", "D"]),
        qr.Demand("C", "E", "de", max_rate=2),
    )
    own = problem.measures[0]
    assert (own.name, own.measured_at_once, own(0.95)) == ("pairs", True, 1)
    assert [entry.demand.avoid for entry in problem.left_out] == [("C",)]
    assert solution.origins == ("C", "A", "D", "C")
    assert solution.utilities == pytest.approx([0.547993, 0.547993, 1.095986, 0.547993])
    assert check_solution(DATA / "solution_v3.json") == []


@pytest.mark.parametrize(
    "problem",
    [
        {"protocol": "queued"},
        {"objective": "max-min"},
        {"measure": "log-negativity"},
        {"measure": qr.Measure("skf", lambda fidelity: fidelity - 0.5)},
        {"demands": [qr.Demand("A", "B", min_utility=0.1)]},
        {"demands": [qr.Demand("A", "B", max_rate=9)]},
        {"demands": [qr.Demand("A", "B", route=["A", "B"])]},
    ],
    ids=str,
)
def test_whatever_an_older_release_would_misread_makes_it_version_3(problem):
    plain = qr.load_solution(DATA / "solution_v1_plain.json").problem
    solution = qr.solve(plain.replace(**problem))
    text = solution_json(solution)
    assert strict(text)["format_version"] == 3
    assert parse_solution(text) == solution


@pytest.mark.parametrize("certificate", [{"leaves": [[1, 0.5], [2]]}, "damaged", [math.nan]])
def test_a_certificate_is_kept_on_one_line_and_never_stops_a_solution_from_opening(certificate):
    solution = parse_solution(edited({"certificate": certificate}))
    text = solution_json(solution)
    assert text.splitlines()[-2] == f'  "certificate": {json.dumps(certificate).replace(" ", "")}'
    assert json.loads(text)["checksum"] == SAVED["checksum"]


@pytest.mark.parametrize("saved", [SAVED, SAVED_V2, SAVED_V3], ids=["1", "2", "3"])
def test_saving_again_keeps_the_version_and_the_checksum(saved):
    again = strict(solution_json(parse_solution(json.dumps(saved))))
    assert (again["format_version"], again["checksum"]) == (saved["format_version"], saved["checksum"])


@settings(max_examples=40)
@given(mixed_networks())
def test_any_hardware_and_what_it_leaves_out_reload_and_are_sound(tmp_path_factory, network):
    demands = qr.all_pairs(network)
    assume(len(unservable_demands(network, demands)) < len(demands))
    solution = qr.solve(qr.Problem.servable(network, demands), "shortest-path")
    solution.save(file := tmp_path_factory.getbasetemp() / "hardware_solution.json")
    again = qr.load_solution(file)
    assert (again, again.problem.left_out) == (solution, solution.problem.left_out)
    assert again.hardware_values == solution.hardware_values
    assert check_solution(file) == []


@pytest.mark.parametrize("room", [1e-6, 1e-9, 1e-11])
def test_a_demand_that_can_barely_be_served_is_sound_but_still_checked(write, room):
    hardware = qr.Hardware(link_fidelity=(1 + 3 * math.sqrt(0.779944271123 + room)) / 4, swap_success=0.5)
    network = built_with(hardware, [(0, 1, 10), (1, 2, 30)])
    saved = strict(solution_json(qr.solve(qr.Problem(network, [(0, 2), (0, 1)]))))
    assert check_solution(write(json.dumps(saved))) == []
    assert (
        "log_utility is"
        in check_solution(write(edited({"log_utility": saved["log_utility"] - 0.01}, saved)))[0]
    )


NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
FIGURES = st.floats(allow_nan=False)
TEXTS = st.text(st.characters() | st.sampled_from('\ud800"\\\n['), max_size=6)
IDS = st.integers() | TEXTS | st.tuples(st.integers(0, 9), TEXTS)


@st.composite
def solutions(draw):
    ids = draw(st.lists(IDS, min_size=2, max_size=4, unique=True))
    degrees = st.none() | st.floats(-90, 90)
    spots = st.none() | st.tuples(NUMBERS, NUMBERS)
    nodes = [
        draw(st.builds(qr.Node, st.just(id), st.none() | TEXTS, degrees, degrees, spots, st.booleans()))
        for id in ids
    ]
    links = [qr.Link.of_fibre(ids[j], ids[j + 1], draw(st.floats(0, 20_000))) for j in range(len(ids) - 1)]
    demand = qr.Demand(
        ids[0],
        ids[-1],
        draw(st.sampled_from([None, "de"])),
        draw(st.floats(1e-3, 1e3)),
        draw(st.none() | st.floats(0, 0.9)),
        draw(st.none() | TEXTS),
    )
    network = qr.Network(nodes, links, draw(TEXTS), [demand] * draw(st.integers(0, 1)), [draw(TEXTS)])
    ends = st.just(ids[0]), st.just(ids[1])
    steps = st.builds(
        RepeaterStep, *ends, st.integers(2, 9), FIGURES, FIGURES, st.booleans(), st.none() | NUMBERS
    )
    sites = st.none() | st.lists(st.builds(Site, *ends, st.none() | NUMBERS) | st.builds(Site, ends[0])).map(
        tuple
    )
    findings = st.booleans(), st.none() | st.integers(0, 9), sites, FIGURES, st.booleans()
    cuts = st.builds(LinkFailure, *ends, st.sampled_from([(), (0,)]), FIGURES, FIGURES, st.booleans())
    trace = st.builds(qr.Progress, NUMBERS, NUMBERS | st.just(-math.inf), NUMBERS | st.just(math.inf))
    return qr.Solution(
        qr.Problem(network, [demand], draw(st.sampled_from(["skf", "negativity"]))),
        routes=(tuple(ids),),
        log_rates=(min(link.log_rate_constant for link in links) - draw(st.floats(4, 900)),),
        floor_prices=(draw(st.floats(0, 9)),),
        log_utility=draw(NUMBERS),
        upper_bound=draw(NUMBERS | st.just(math.inf)),
        status=draw(st.sampled_from(qr.Status)),
        method=draw(TEXTS),
        engine=draw(TEXTS),
        seconds=draw(NUMBERS),
        seed=draw(st.integers(0)),
        target_gap=draw(NUMBERS),
        interrupted=draw(st.booleans()),
        shortest_path_log_utility=draw(st.none() | FIGURES),
        model_value=draw(st.none() | FIGURES),
        samples=draw(st.none() | st.lists(FIGURES, max_size=2).map(tuple)),
        trace=tuple(draw(st.lists(trace, max_size=2))),
        details=draw(
            st.dictionaries(TEXTS, st.none() | st.booleans() | st.integers() | FIGURES | TEXTS, max_size=3)
        ),
        plan=draw(st.none() | st.builds(Plan, FIGURES, st.tuples(steps), st.tuples(cuts), *findings)),
    )


@settings(max_examples=40)
@given(solutions())
def test_a_saved_solution_is_strict_json_and_reloads_unchanged(solution):
    text = solution_json(solution)
    assert strict(text)["format_version"] in (1, 2)
    assert parse_solution(text) == solution
    assert solution_json(parse_solution(text)) == text


def test_numpy_figures_are_saved_as_plain_numbers():
    details = {"nodes": np.int64(3), "closed": np.True_, "share": np.float64(0.5)}
    text = solution_json(replace(parse_solution(json.dumps(SAVED)), details=details))
    assert strict(text)["details"] == {"nodes": 3, "closed": True, "share": 0.5}


@pytest.mark.parametrize("method", ["search", "local-search", "shortest-path"])
def test_what_solve_returns_reloads_and_is_sound(write, method):
    demands = [qr.Demand(2, 3, "de", 1e3), qr.Demand(10, 5, min_fidelity=0.99), qr.Demand(16, 2, weight=0.01)]
    solution = qr.solve(qr.Problem(qr.load_network("ARNES"), demands), method)
    path = write(solution_json(solution))
    assert qr.load_solution(path) == solution
    assert check_solution(path) == []


def test_a_saved_solution_serves_as_a_network_and_as_demands():
    problem = qr.load_solution(DATA / "solution_v1.json").problem
    network = qr.load_network(DATA / "solution_v1.json")
    assert (network.links, network.demands) == (problem.network.links, problem.demands)
    assert qr.load_demands(DATA / "solution_v1.json", network) == list(problem.demands)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited({"format_version": 4, "problem": "of a new kind"}), "format_version 4.*upgrade pyqroute"),
        (edited({"format_version": "1"}), "format_version is '1'"),
        ('{"nodes": [], "links": []}', "no saved solution"),
        ("[]", "no saved solution"),
        (edited({})[:-9], "not valid JSON"),
    ],
    ids=range(5),
)
def test_another_kind_of_file_is_refused(write, content, message):
    for read in (qr.load_solution, check_solution):
        with pytest.raises(qr.InputError, match=message):
            read(write(content))


def test_another_tools_layout_and_extra_keys_do_no_harm(write):
    data = json.loads(
        json.dumps(SAVED), parse_float=lambda text: int(x) if (x := float(text)).is_integer() else x
    )
    assert (
        check_solution(write(json.dumps(data | {"remark": 5, "seed": 0.0}, sort_keys=True).encode("utf-16")))
        == []
    )


@pytest.mark.parametrize("saved", [SAVED, SAVED_V2, SAVED_V3], ids=["1", "2", "3"])
def test_every_altered_figure_is_caught(write, saved):
    figures = [path for path in places(saved) if isinstance(at(saved, path), int | float)]
    figures.remove(("format_version",))
    assert len(figures) > 60
    missed = []
    for path in figures:
        value = at(saved, path)
        other = not value if isinstance(value, bool) else value + (1 if isinstance(value, int) else 1e-4)
        if not check_solution(write(edited({path: other}, saved))):
            missed.append(path)
    assert missed == []


VALUE = SAVED["log_utility"]
CONTRADICTIONS = {
    "log_utility is": {"log_utility": VALUE - 0.01},
    "rates[1] is": {("rates", 1): SAVED["rates"][1] * 1.001},
    "fidelities[0] is": {("fidelities", 0): 0.99},
    "fidelities is None": {"fidelities": None},
    "upgrade_values[0] is": {("upgrade_values", 0): 0.5},
    "gap is": {"gap": 0.5},
    "below the value": {"upper_bound": VALUE - 1, "gap": -1},
    "status is optimal": {"upper_bound": None, "gap": None},
    "status is time-limit": {"status": "time-limit"},
    "proves no bound": {"method": "shortest-path"},
    "shortest_path_log_utility is": {"shortest_path_log_utility": VALUE + 1},
    "A sample is": {"samples": [VALUE - 1, VALUE + 1]},
    "The trace ends": {("trace", -1, "upper_bound"): VALUE + 1},
    "misses its fidelity floor": {("problem", "demands", 0, "min_fidelity"): 0.98},
    "only a floor that binds": {("problem", "demands", 0, "min_fidelity"): 0.9},
    "not the best rate": {("log_rates", 1): SAVED["log_rates"][1] - 0.1},
    "beyond any use": {("log_rates", 1): 800},
    "no link": {("routes", 1): ["B", "D"]},
    "routes has 1 entries": {"routes": SAVED["routes"][:1]},
    "plan.repeaters[0].gain": {("plan", "repeaters", 0, "gain"): 9},
    "plan.failures[0].loss": {("plan", "failures", 0, "loss"): 9},
    "problem.network.links[0].length_km is 'far'": {("problem", "network", "links", 0, "length_km"): "far"},
}


@pytest.mark.parametrize("fault", CONTRADICTIONS)
def test_recomputation_names_the_fault_without_the_checksum(write, fault):
    assert fault in " ".join(check_solution(write(edited(CONTRADICTIONS[fault] | {"checksum": None}))))


LATER_CONTRADICTIONS = {
    "link_rates[0] is": {("link_rates", 0): SAVED_V2["rates"][0]},
    "rates[0] is": {("rates", 0): SAVED_V2["link_rates"][0]},
    "fixed_noises[1] is": {("fixed_noises", 1): 0},
    "fidelities[0] is": {("problem", "network", "nodes", 4, "swap_fidelity"): 1},
    "not the best rate": {("problem", "network", "nodes", 4, "swap_success"): 0.9},
    "whose swap_success is 0": {("problem", "network", "nodes", 4, "swap_success"): 0},
    "nodes[4].swap_success is 2": {("problem", "network", "nodes", 4, "swap_success"): 2},
    "hardware_values.modes is": {("hardware_values", "modes"): 1},
    "warnings is empty": {"warnings": [], "waiting_noises": None},
    "a route can serve it": {"plan": None, ("problem", "left_out", 0, "measure"): "negativity"},
    "Unknown node 'E'": {"plan": None, ("problem", "left_out", 0, "target"): "E"},
    "plan.budget is 0": {("plan", "budget"): 0},
    "plan.upper_bound is 0": {("plan", "upper_bound"): 0},
    "plan.proved is true": {("plan", "upper_bound"): None},
}


@pytest.mark.parametrize("fault", LATER_CONTRADICTIONS)
def test_recomputation_honours_the_hardware(write, fault):
    changes = LATER_CONTRADICTIONS[fault] | {"checksum": None}
    assert fault in " ".join(check_solution(write(edited(changes, SAVED_V2))))


@pytest.mark.parametrize(
    "saved", [SAVED, SAVED_V2 | {"plan": None}, SAVED_V2, SAVED_V3], ids=["1", "2", "2 with a plan", "3"]
)
@settings(max_examples=80)
@given(
    st.data(),
    st.sampled_from(
        [None, True, 0, -1, 1e308, -1e308, 10**400, math.nan, "", "x", [], [[]], [None], {}, {"float": []}]
    ),
)
def test_a_damaged_solution_opens_in_working_order_or_is_refused(tmp_path_factory, saved, data, value):
    path = data.draw(st.sampled_from(list(places(saved))[1:]))
    file = tmp_path_factory.getbasetemp() / "damaged_solution.json"
    file.write_text(edited({path: value}, saved))
    try:
        solution = qr.load_solution(file)
    except qr.InputError:
        assert path == ("format_version",) or check_solution(file)
    else:
        assert all(0.25 < fidelity <= 1 for fidelity in solution.fidelities)
        assert all(isinstance(fault, str) for fault in check_solution(file))
