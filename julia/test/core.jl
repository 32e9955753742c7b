# The tests of all that needs no solver. `runtests.jl` and `without_solvers.jl` both run them.

using .PyQRoute:
    PyQRoute,
    Demand,
    Link,
    Node,
    Problem,
    congestion_instance,
    link_instance,
    log_utility
using Test: @test, @test_throws, @testset

import TOML

const CASES = TOML.parsefile(joinpath(@__DIR__, "cases.toml"))

function problem_of(case)
    links = map(case["links"]) do (source, target, length_km)
        return Link(
            source,
            target;
            length_km,
            link_fidelity = get(case, "link_fidelity", 1.0),
        )
    end
    nodes = map(get(case, "nodes", [])) do entry
        return Node(
            entry["id"];
            swap_success = entry["swap_success"],
            swap_fidelity = entry["swap_fidelity"],
        )
    end
    demands = map(case["demands"]) do entry
        return Demand(
            entry["source"],
            entry["target"];
            measure = Symbol(entry["measure"]),
            weight = get(entry, "weight", 1.0),
            min_fidelity = get(entry, "min_fidelity", 0.0),
        )
    end
    return Problem(links, demands, nodes)
end

"y for the routes, which are lists of nodes."
function flows_along(instance, paths)
    demands = instance.use_demands[instance.arc_uses]
    return map(demands, instance.arc_tails, instance.arc_heads) do demand, tail, head
        return Float64((tail, head) in zip(paths[demand], paths[demand][2:end]))
    end
end

function test_landmarks_are_the_known_ones()
    for (measure, knee, inflection) in (
            (:skf, -0.0734523895804, -0.0389649875012),
            (:de, -0.0800509140489, -0.0422450221924),
            (:negativity, 0.0, 0.0),
        )
        marks = PyQRoute.landmarks(measure)
        @test isapprox(marks.knee, knee; atol = 1.0e-9)
        @test isapprox(marks.inflection, inflection; atol = 1.0e-9)
    end
    return
end

function test_lines_stay_on_their_safe_side()
    for measure in setdiff(PyQRoute.MEASURES, [:rate]), (estimator, side) in (
            (:envelope, 1),
            (:underestimator, -1),
        )
        lines = PyQRoute.estimator_lines(measure, estimator, 1.0e-5)
        errors = map(range(0.99 * lines.start, 0.0; length = 1000)) do z
            estimate = minimum(lines.slopes .* z .+ lines.intercepts)
            return side * (estimate - PyQRoute.log_quality(measure, z).height)
        end
        @test -1.0e-9 <= minimum(errors)
        @test maximum(errors) <= 0.03
    end
    return
end

function test_lines_with_a_clearance_are_fine_up_to_the_pole()
    lines = PyQRoute.estimator_lines(:skf, :envelope, 1.0e-5, 1.0e-4)
    for z in lines.start .* (0.9, 0.99, 0.999)
        error = minimum(lines.slopes .* z .+ lines.intercepts) -
            PyQRoute.log_quality(:skf, z).height
        @test -1.0e-9 <= error <= 1.1e-5
    end
    return
end

function test_bad_input_is_refused_by_name()
    link, demand = Link(1, 2; length_km = 10), Demand(1, 2)
    @test_throws "weight 0" Demand(1, 2; weight = 0)
    @test_throws "floor 0.99999" Demand(1, 2; min_fidelity = 0.99999)
    @test_throws ":key" Demand(1, 2; measure = :key)
    @test_throws "above 0.25" Demand(1, 2; measure = :rate)
    @test_throws ":key" PyQRoute.log_quality(:key, -0.1)
    @test_throws "min_utility -1" Demand(1, 2; min_utility = -1)
    @test_throws "max_rate 0" Demand(1, 2; max_rate = 0)
    @test_throws "route [2, 1]" Demand(1, 2; route = [2, 1])
    @test_throws "names (1, 3)" link_instance(Problem(
        [link],
        [Demand(1, 2; route = [1, 3, 2])],
    ))
    @test_throws "names 7" link_instance(Problem([link], [Demand(1, 2; avoid = [7])]))
    @test_throws "no route that it may" link_instance(Problem(
        [link],
        [Demand(1, 2; avoid = [(2, 1)])],
    ))
    @test_throws "-1 km" Link(1, 2; length_km = -1)
    @test_throws "link_fidelity 0.2" Link(1, 2; length_km = 1, link_fidelity = 0.2)
    @test_throws "swap_success 2" Node(1; swap_success = 2)
    @test_throws "has no link" link_instance(Problem([link], [demand], [Node(3)]))
    @test_throws "Demand 1 has no route" link_instance(Problem([link], [Demand(1, 3)]))
    chain = [link, Link(2, 3; length_km = 10)]
    shut = Problem(chain, [demand, Demand(1, 3)], [Node(2; swap_success = 0)])
    @test_throws "Demand 2 has no route" link_instance(shut)
    noisy = Problem([Link(1, 2; length_km = 1, link_fidelity = 0.8)], [demand])
    @test_throws "fidelity of at most 0.8" link_instance(noisy)
    @test_throws ":other" PyQRoute.start_run(1.0; solver = :other)
    instance = link_instance(Problem([link], [demand]))
    instance.arc_tails[1] = 0
    @test_throws "arc_tails" PyQRoute.check(instance)
    return
end

function test_a_point_is_valued_by_the_closed_form()
    werner = 0.9
    link = Link(1, 2; rate_constant_hz = 60.0, link_fidelity = (1 + 3 * werner) / 4)
    instance = link_instance(Problem([link], [Demand(1, 2; measure = :negativity)]))
    point = PyQRoute.feasible_point(instance, [1.0], [(3 * werner - 1) / (6 * werner)])
    expected = log(60 * (3 * werner - 1)^2 / (48 * werner))
    @test isapprox(log_utility(instance, point.value), expected; atol = 1.0e-4)
    return
end

function test_a_failing_swap_costs_its_logarithm()
    chain = [Link(1, 2; length_km = 10), Link(2, 3; length_km = 10)]
    perfect, lossy = map((1.0, 0.5)) do swap_success
        instance = link_instance(Problem(chain, [Demand(1, 3)], [Node(2; swap_success)]))
        return PyQRoute.feasible_point(instance, [1.0, 1.0], [0.05, 0.05]).value
    end
    @test perfect - lossy ≈ log(2)
    return
end

function test_a_point_is_mended_or_refused()
    instance = link_instance(problem_of(CASES["weights_and_floors"]))
    flows = flows_along(instance, CASES["weights_and_floors"]["routes"])
    point = PyQRoute.feasible_point(
        instance,
        flows,
        0.04 .* flows,
    ) # Too fast for the first floor.
    direct = findfirst(==(1.0), flows)
    werner = 1 - instance.use_loads[instance.arc_uses[direct]] * point.rates[direct]
    @test point.rates[direct] < 0.04
    @test (1 + 3 * werner) / 4 >= 0.98
    @test !PyQRoute.has_value(PyQRoute.feasible_point(instance, flows ./ 2, 0.01 .* flows))
    return
end

function test_sharers_bear_each_others_load()
    problem = Problem(
        [Link(1, 2; rate_constant_hz = 1.0)],
        fill(Demand(1, 2; measure = :negativity), 2),
    )
    instance = congestion_instance(problem, 2)
    point = PyQRoute.feasible_point(instance, [1.0, 1.0], [1 / 6, 1 / 6])
    @test isapprox(log_utility(instance, point.value), 2 * log(1 / 24); atol = 1.0e-4)
    @test !PyQRoute.has_value(PyQRoute.feasible_point(instance, [1.0, 0.0], [1 / 6, 1 / 6]))
    return
end

function test_a_run_keeps_its_best_and_drops_a_refuted_bound()
    reports = []
    run = PyQRoute.start_run(
        1.0;
        gap = 0.1,
        on_progress = outcome -> push!(reports, outcome),
    )
    @test_throws "neither a point nor a bound" PyQRoute.conclude(run, false)
    foreach(bound -> PyQRoute.offer_bound!(run, bound), (5.0, Inf, NaN, -Inf, 7.0, 1.0))
    foreach(
        value -> PyQRoute.offer_point!(run, PyQRoute.Point(value, [], [])),
        (0.95, 0.5, NaN),
    )
    @test PyQRoute.is_closed(run)
    PyQRoute.offer_point!(run, PyQRoute.Point(2.0, [], []))
    @test !PyQRoute.is_closed(run)
    @test [round(report.bound) for report in reports] == [5, 1, 1, 5]
    outcome = PyQRoute.conclude(run, false)
    @test (outcome.value, outcome.status, outcome.timed_out) == (2.0, "STALLED", false)
    return
end

function test_reports_give_each_routing_once()
    texts = String[]
    run = PyQRoute.start_run(
        1.0;
        on_progress = PyQRoute.Reporter(text -> push!(texts, text), []),
    )
    PyQRoute.offer_point!(run, PyQRoute.Point(1.0, [0.0, 1.0], [0.0, 0.1]))
    PyQRoute.offer_bound!(run, 3.0)
    first_report, second_report = TOML.parse.(texts)
    @test (first_report["flows"], first_report["bound"]) == ([0.0, 1.0], Inf)
    @test !haskey(second_report, "flows")
    return
end

@testset "without a solver" begin
    test_landmarks_are_the_known_ones()
    test_lines_stay_on_their_safe_side()
    test_lines_with_a_clearance_are_fine_up_to_the_pole()
    test_bad_input_is_refused_by_name()
    test_a_point_is_valued_by_the_closed_form()
    test_a_failing_swap_costs_its_logarithm()
    test_a_point_is_mended_or_refused()
    test_sharers_bear_each_others_load()
    test_a_run_keeps_its_best_and_drops_a_refuted_bound()
    test_reports_give_each_routing_once()
end
