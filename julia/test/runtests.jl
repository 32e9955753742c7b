using PyQRoute:
    Demand,
    Link,
    Problem,
    congestion_instance,
    congestion_lp,
    congestion_micp,
    congestion_relaxation,
    least_congestion,
    link_instance,
    link_micp,
    link_relaxation,
    log_rates,
    log_utility,
    routes
using Test: @test, @test_throws, @testset

import PyQRoute
import TOML

const CASES = TOML.parsefile(joinpath(@__DIR__, "cases.toml"))
const SOLVERS = (:pajarito, :pavito)
const TOLERANCE = 2.0e-4

function problem_of(case)
    links = [Link(ends[1], ends[2]; length_km = ends[3]) for ends in case["links"]]
    demands = map(case["demands"]) do entry
        return Demand(
            entry["source"],
            entry["target"];
            measure = Symbol(entry["measure"]),
            weight = get(entry, "weight", 1.0),
            min_fidelity = get(entry, "min_fidelity", 0.0),
        )
    end
    return Problem(links, demands)
end

"Each demand's z at the routes and rates of an outcome, from the model's definition alone."
function log_werners(problem, instance, outcome)
    constants = Dict(
        minmax(link.source, link.target) => link.log_rate_constant
        for link in problem.links
    )
    steps = [
        minmax.(route[1:(end - 1)], route[2:end])
        for route in routes(instance, outcome)
    ]
    loads = Dict(step => 0.0 for step in keys(constants))
    for (own, log_rate) in zip(steps, log_rates(instance, outcome)), step in own
        loads[step] += exp(log_rate - constants[step])
    end
    return [sum(log1p(-loads[step]) for step in own) for own in steps]
end

function test_reaches(instance, outcome, expected)
    @test !outcome.timed_out
    @test isapprox(log_utility(instance, outcome.value), expected; atol = TOLERANCE)
    @test isapprox(log_utility(instance, outcome.bound), expected; atol = TOLERANCE)
    return
end

function test_link_micp(case, solver)
    problem = problem_of(case)
    instance = link_instance(problem)
    outcome = link_micp(instance; solver)
    test_reaches(instance, outcome, case["envelope"])
    @test log_utility(instance, outcome.bound) >= case["optimum"]
    @test routes(instance, outcome) == case["routes"]
    reached = 0.0
    z = log_werners(problem, instance, outcome)
    for (demand, log_rate, own) in zip(problem.demands, log_rates(instance, outcome), z)
        @test (1 + 3 * exp(own)) / 4 >= demand.min_fidelity - 1.0e-5
        reached += demand.weight *
            (log_rate + PyQRoute.log_quality(demand.measure, own).height)
    end
    # The program's rates are best under the envelope, and so only near the best under F.
    @test case["optimum"] - 0.05 <= reached <= case["optimum"] + 1.0e-3
    lower = link_instance(problem; estimator = :underestimator)
    test_reaches(lower, link_micp(lower; solver), case["underestimator"])
    return
end

function test_bounds(case, solver)
    problem = problem_of(case)
    instance = link_instance(problem)
    test_reaches(instance, link_relaxation(instance; solver), case["relaxation"])
    lp = congestion_lp(instance; solver)
    @test isapprox(-lp.value, case["congestion"]; atol = 1.0e-6)
    optimistic = congestion_instance(problem, least_congestion(lp))
    test_reaches(optimistic, congestion_micp(optimistic; solver), case["congestion_micp"])
    relaxed = congestion_relaxation(optimistic; solver)
    test_reaches(optimistic, relaxed, case["congestion_relaxation"])
    return
end

function test_one_link_has_the_closed_form(solver)
    link = Link(1, 2; rate_constant_hz = 60.0)
    instance = link_instance(Problem([link], [Demand(1, 2; measure = :negativity)]))
    outcome = link_micp(instance; solver)
    test_reaches(instance, outcome, log(60 / 12))
    @test isapprox(only(log_rates(instance, outcome)), log(60 / 3); atol = 0.05)
    return
end

function test_no_time_still_gives_valid_bounds(solver)
    case = CASES["ring"]
    instance = link_instance(problem_of(case))
    for program in (link_micp, link_relaxation)
        outcome = program(instance; solver, time_limit_s = 0.0)
        @test outcome.timed_out
        @test log_utility(instance, outcome.bound) >= case["optimum"]
    end
    return
end

function test_infeasible_program_is_an_error(solver)
    instance = link_instance(problem_of(CASES["ring"]))
    instance.objective.floors[1] = 0.5 # No Werner parameter exceeds 1.
    @test_throws ErrorException link_relaxation(instance; solver)
    @test_throws ErrorException link_micp(instance; solver)
    return
end

function test_bridge_takes_any_vectors(solver)
    case = CASES["ring"]
    instance = link_instance(problem_of(case))
    arrays = Dict{Symbol, Any}()
    for part in (instance, instance.objective), name in propertynames(part)
        field = getproperty(part, name)
        arrays[name] = field isa Vector ? view(field, :) : field
    end
    outcome = PyQRoute.solve_arrays(;
        program = "link_micp",
        solver = string(solver),
        time_limit_s = Inf,
        gap = 1.0e-5,
        threads = 0,
        arrays...,
    )
    test_reaches(instance, outcome, case["envelope"])
    return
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
    for measure in PyQRoute.MEASURES, (estimator, side) in (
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

function test_bad_input_is_refused_by_name()
    link = Link(1, 2; length_km = 10)
    instance = link_instance(Problem([link], [Demand(1, 2)]))
    @test_throws "weight 0" Demand(1, 2; weight = 0)
    @test_throws "floor 0.99999" Demand(1, 2; min_fidelity = 0.99999)
    @test_throws ":key" Demand(1, 2; measure = :key)
    @test_throws "-1 km" Link(1, 2; length_km = -1)
    @test_throws "Demand 1 has no route" link_instance(Problem([link], [Demand(1, 3)]))
    @test_throws ":other" link_micp(instance; solver = :other)
    instance.arc_tails[1] = 0
    @test_throws "arc_tails" link_micp(instance)
    return
end

@testset "PyQRoute" begin
    @testset "without a solver" begin
        test_landmarks_are_the_known_ones()
        test_lines_stay_on_their_safe_side()
        test_bad_input_is_refused_by_name()
    end
    @testset "$solver on $name" for solver in SOLVERS, name in sort(collect(keys(CASES)))
        test_link_micp(CASES[name], solver)
        test_bounds(CASES[name], solver)
    end
    @testset "$solver at the edges" for solver in SOLVERS
        test_one_link_has_the_closed_form(solver)
        test_no_time_still_gives_valid_bounds(solver)
        test_infeasible_program_is_an_error(solver)
        test_bridge_takes_any_vectors(solver)
    end
end
