"""Python's calls, held against the Julia signatures, structs and returned fields."""

import inspect
import math

import numpy as np
import pytest

import pyqroute as qr
from pyqroute.model.measures import MEASURES
from pyqroute.model.settings import ESTIMATORS, JULIA_SOLVERS
from pyqroute.programs import backend as protocol
from pyqroute.programs import instance as arrays
from pyqroute.programs import link, optimistic, utility
from pyqroute.programs.julia import backend, child
from pyqroute.programs.julia.arrays import RETURNED_FIELDS, arguments_of, outcome_of
from pyqroute.programs.julia.session import COMPONENTS
from tests.cases import network_of
from tests.programs.julia.syntax import (
    SOURCE,
    calls,
    constant,
    function,
    functions,
    named_fields,
    structs,
    text,
    typed,
)

NETWORK = network_of([(1, 2, 10), (2, 3, 20), (3, 4, 15), (4, 1, 30), (1, 3, 45), (4, 5, 1)])
PROBLEM = qr.Problem(NETWORK, [qr.Demand(5, 2, "de", weight=2, min_fidelity=0.9), (1, 3), (2, 4)])
INSTANCES = {
    "LinkInstance": arrays.link_instance(PROBLEM),
    "CongestionInstance": arrays.congestion_instance(PROBLEM, 1),
}
PROGRAMS = {
    name: tuple(map(text, pair.named_children)) for name, pair in named_fields(constant("PROGRAMS")).items()
}


def julia_type(thing):
    """The type that juliacall gives `thing`, or for an array the `Vector` of its element type."""
    if isinstance(thing, np.ndarray):
        assert thing.ndim == 1
        assert thing.flags.c_contiguous
        return {"int64": "Vector{Int}", "float64": "Vector{Float64}"}[thing.dtype.name]
    return {int: "Int", float: "Float64", str: "String"}[type(thing)]


def received(program):
    """The keywords as the worker hands them to Julia. The request has integers where Julia needs reals."""
    request = protocol.Request(time_limit_s=5, gap=0)
    return child.decode(child.encode(arguments_of(program, INSTANCES[PROGRAMS[program][1]], request)))


def families_called_by(builder):
    names = {name for name, _ in calls(function(builder)[1])}
    return names | families_called_by("finish") if "finish" in names else names


def test_julia_has_each_program_of_the_protocol_for_the_same_instance():
    wanted = {
        name: (name, inspect.signature(method).parameters["instance"].annotation.__name__)
        for name, method in vars(protocol.Backend).items()
        if not name.startswith("_") and name != "start"
    }
    assert wanted == PROGRAMS
    for name, (_, kind) in PROGRAMS.items():
        assert text(function(name)[0]) == f"(instance::{kind}; options...)"


@pytest.mark.parametrize("program", PROGRAMS)
def test_each_python_function_asks_for_its_own_program(program, monkeypatch):
    monkeypatch.setattr(backend, "_solve", lambda name, instance, request: name)
    assert getattr(backend, program)(None, None) == program


@pytest.mark.parametrize("program", PROGRAMS)
def test_keywords_are_those_of_the_signature_and_the_structs(program):
    taken = {
        **typed(function("solve_arrays")[0].named_children),
        **structs()["Objective"],
        **structs()[PROGRAMS[program][1]],
    }
    assert taken.pop("objective") == "Objective"
    assert {name: julia_type(thing) for name, thing in received(program).items()} == taken


def test_indices_start_at_one_and_nothing_else_moves():
    instance, sent = INSTANCES["LinkInstance"], received("link_micp")
    assert (sent["sources"].tolist(), sent["targets"].tolist()) == ([5, 1, 2], [2, 3, 4])
    counts = {"use_demands": 3, "use_links": 6, "arc_uses": len(instance.use_links), "arc_tails": 5}
    assert {name: set(sent[name]) for name in counts} == {
        name: set(range(1, count + 1)) for name, count in counts.items()
    }
    assert set(sent["arc_heads"]) == {1, 2, 3, 4}
    lines = len(sent["line_slopes"])
    last_of_first = int(sent["line_stops"][0])
    assert sent["line_starts"].tolist() == [1, last_of_first + 1, last_of_first + 1]
    assert sent["line_stops"].tolist() == [last_of_first, lines, lines]
    assert sent["weights"].tolist() == [1, 0.5, 0.5]
    assert sent["floors"].tolist() == [pytest.approx(math.log(2.6 / 3)), -math.inf, -math.inf]
    optimistic = received("congestion_micp")
    assert (optimistic["congestion"], optimistic["hop_demands"].tolist()) == (1, [1, 1, 3])


def test_returned_fields_exist_with_types_that_can_cross():
    fields = structs()["Outcome"]
    assert {name: fields[name] for name in RETURNED_FIELDS} == {
        **dict.fromkeys(["value", "bound", "build_seconds", "solve_seconds"], "Float64"),
        "flows": "Vector{Float64}",
        "timed_out": "Bool",
        "status": "String",
    }
    versions = named_fields(function("versions")[1])
    assert tuple(versions) == COMPONENTS
    assert all(text(version).startswith("string(") for version in versions.values())


def test_a_reply_without_a_point_proves_and_claims_nothing():
    reply = dict.fromkeys(RETURNED_FIELDS, math.nan) | {"flows": np.zeros(0), "timed_out": True}
    for bound in (math.nan, -math.inf, math.inf):
        outcome = outcome_of(reply | {"bound": bound}, INSTANCES["LinkInstance"])
        assert (outcome.value, outcome.bound, outcome.flows, outcome.timed_out) == (
            None,
            math.inf,
            None,
            True,
        )


def test_a_reply_with_unusable_flows_is_refused():
    instance = INSTANCES["LinkInstance"]
    for flows in (np.zeros(1), np.full(len(instance.arc_uses), math.nan)):
        with pytest.raises(qr.EngineError, match="flow for every arc"):
            outcome_of(dict.fromkeys(RETURNED_FIELDS, 0.0) | {"flows": flows}, instance)


@pytest.mark.parametrize(
    ("builder", "families"),
    [
        ("link_program", protocol.LINK_FAMILIES),
        ("congestion_program", protocol.CONGESTION_LP_FAMILIES),
        ("optimistic_program", protocol.CONGESTION_FAMILIES),
    ],
)
def test_each_builder_adds_every_family_of_its_program(builder, families):
    assert set(families) <= families_called_by(builder)


def test_every_python_family_has_a_julia_function_of_its_name():
    python = {
        name for module in (link, optimistic, utility) for name in vars(module) if name.startswith("add_")
    }
    assert set(protocol.LINK_FAMILIES) <= python <= {name for name, *_ in functions()}


def test_both_languages_know_the_same_names_and_clipping():
    def as_symbols(names):
        return "(" + ", ".join(f":{name}" for name in names) + ")"

    assert text(constant("MEASURES")) == as_symbols(MEASURES)
    assert text(constant("ESTIMATORS")) == as_symbols(ESTIMATORS)
    assert f"solver in {as_symbols(JULIA_SOLVERS)}" in SOURCE
    assert float(text(constant("MAX_FIDELITY_FLOOR"))) == backend.MAX_FIDELITY_FLOOR
    assert [float(text(constant(name))) for name in ("MIN_LOAD", "MAX_LOAD")] == [
        arrays.MIN_LOAD,
        arrays.MAX_LOAD,
    ]
