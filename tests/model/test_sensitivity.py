"""What the hardware is worth, against finite differences of rates that are solved again."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyqroute as qr
from tests.model.strategies import node_with

STEP = 1e-4
ODDS = ("efficiency", "link_fidelity", "swap_success", "swap_fidelity")
LESS_IS_BETTER = ("attempt_period_s", "loss_db_per_km", "loss_db")
MODES = 1_000_000  # so many that a whole number of them can grow by one small step

LINKS = [(0, 1, 30, None), (1, 2, 140, None), (2, 3, 20, 9.0), (1, 4, 60, None)]
ROUTES = [[0, 1, 2, 3], [4, 1, 2], [0, 1]]

PARTS = st.builds(
    qr.Hardware,
    efficiency=st.floats(0.01, 1),
    attempt_period_s=st.sampled_from([1e-5, 5e-4, 1e-2]),
    loss_db_per_km=st.floats(0.1, 0.3),
    link_fidelity=st.floats(0.99, 1),
    modes=st.just(MODES),
    midpoint=st.booleans(),
    wait_for_herald=st.booleans(),
    swap_success=st.floats(0.1, 1),
    swap_fidelity=st.floats(0.99, 1),
    coherence_time_s=st.floats(0.3, 3) | st.just(math.inf),
)


def better(name, value, step):
    """The value whose merit is e^step times as high."""
    factor = math.exp(step)
    if name in ODDS:
        return value * factor / (value * factor + (1 - value))
    if name in LESS_IS_BETTER:
        return value and value / factor
    return round(value * factor) if name == "modes" else value * factor


def allocated(parts, demands, name="modes", step=0.0, **options):
    """The best rates, once the parameter `name` has improved by `step` everywhere."""
    if name != "loss_db":
        parts = [replace(part, **{name: better(name, getattr(part, name), step)}) for part in parts]
    links = [
        qr.Link.of_fibre(a, b, km, part, loss_db=better("loss_db", loss_db, step * (name == "loss_db")))
        for (a, b, km, loss_db), part in zip(LINKS, parts, strict=False)
    ]
    network = qr.Network([node_with(part, id) for id, part in enumerate(parts)], links)
    return qr.allocate(qr.Problem(network, demands, **options), ROUTES)


def demands_with(floor=None, min_utility=None, max_rate=None):
    return [
        qr.Demand(0, 3, weight=2, max_rate=max_rate),
        qr.Demand(4, 2, "negativity", min_fidelity=floor, min_utility=min_utility),
        qr.Demand(0, 1, "de"),
    ]


def assert_values_are_slopes(parts, demands, **options):
    values = allocated(parts, demands, **options).hardware_values
    assert len(values) == 9
    assert list(values.values()) == sorted(values.values(), reverse=True)
    for name, value in values.items():
        up, down = (
            allocated(parts, demands, name, step, **options).objective_value for step in (STEP, -STEP)
        )
        assert value == pytest.approx((up - down) / (2 * STEP), rel=1e-3, abs=1e-4), name


@settings(max_examples=8)
@given(st.lists(PARTS, min_size=5, max_size=5), st.sampled_from([None, 0.95]))
def test_each_value_is_the_slope_of_the_best_log_utility(parts, floor):
    assert_values_are_slopes(parts, demands_with(floor))


@pytest.mark.parametrize(
    ("protocol", "coherence_time_s", "objective", "term"),
    [
        ("simultaneous", 3, "log", "min_utility"),
        ("simultaneous", 3, "log", "max_rate"),
        ("simultaneous", 3, "max-min", "floor"),
        ("queued", 3, "log", "floor"),
        ("queued", 3, "max-min", "max_rate"),
        ("queued", math.inf, "log", "none"),
        ("queued", math.inf, "max-min", "min_utility"),
    ],
)
def test_that_holds_under_each_protocol_objective_and_binding_term(
    protocol, coherence_time_s, objective, term
):
    parts = [qr.Hardware(0.1, 1e-2, 0.2, 0.998, MODES, False, False, 0.7, 0.999, coherence_time_s)] * 5
    options = {"protocol": protocol, "objective": objective}
    free = allocated(parts, demands_with(), **options)
    binding = {
        "floor": (1 + 4 * free.fidelities[1]) / 5,
        "min_utility": 1.1 * free.utilities[1],
        "max_rate": free.rates[0] / 2,
    }
    demands = demands_with(**{name: value for name, value in binding.items() if name == term})
    assert_values_are_slopes(parts, demands, **options)


def test_perfect_parts_are_worth_nothing_and_modes_a_nat_for_each_demand():
    solution = qr.solve(qr.Problem(qr.load_network("BREN")), "shortest-path")
    values, count = solution.hardware_values, len(solution.routes)
    assert values["modes"] == values["attempt_period_s"] == pytest.approx(count)
    assert values["link_fidelity"] == values["swap_success"] == values["coherence_time_s"] == 0
    assert "loss_db" not in values
