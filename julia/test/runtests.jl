using PyQRoute:
    congestion_lp,
    congestion_micp,
    congestion_relaxation,
    least_congestion,
    link_micp,
    link_relaxation,
    log_rates,
    routes

import PyQRoute

include("core.jl")

const SOLVERS = (:pajarito, :pavito)
const TOLERANCE = 2.0e-4

"Each demand's z at the routes and rates of an outcome, from the model's definition alone."
function log_werners(problem, instance, outcome)
    links = Dict(minmax(link.source, link.target) => link for link in problem.links)
    paths = routes(instance, outcome)
    steps = [minmax.(path[1:(end - 1)], path[2:end]) for path in paths]
    swaps = [
        filter(node -> node.number in path[2:(end - 1)], problem.nodes)
        for path in paths
    ]
    loads = Dict(step => 0.0 for step in keys(links))
    for (own, nodes, log_rate) in zip(
            steps,
            swaps,
            log_rates(instance, outcome),
        ), step in own
        lost = sum(node -> node.loss, nodes; init = 0.0)
        loads[step] += exp(log_rate + lost - links[step].log_rate_constant)
    end
    return map(steps, swaps) do own, nodes
        of_links = sum(log1p(-loads[step]) - links[step].noise for step in own)
        return of_links - sum(node -> node.noise, nodes; init = 0.0)
    end
end

function test_reaches(instance, outcome, expected)
    @test (outcome.status, outcome.timed_out) == ("OPTIMAL", false)
    @test isapprox(log_utility(instance, outcome.value), expected; atol = TOLERANCE)
    @test isapprox(log_utility(instance, outcome.bound), expected; atol = TOLERANCE)
    return
end

function test_link_micp(case, solver)
    problem = problem_of(case)
    instance = link_instance(problem)
    outcome = link_micp(instance; solver)
    test_reaches(instance, outcome, case["envelope"])
    @test outcome.faults == []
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

function test_reports_improve_and_enclose_the_optimum(solver)
    case = CASES["crowded"]
    instance = link_instance(problem_of(case))
    reports = []
    outcome = link_micp(instance; solver, on_progress = report -> push!(reports, report))
    bounds = [report.bound for report in reports]
    @test all(isfinite, bounds)
    @test issorted(bounds; rev = true)
    @test log_utility(instance, last(bounds)) >= case["optimum"]
    @test issorted(filter(!isnan, [report.value for report in reports]))
    @test last(reports).flows == outcome.flows
    return
end

"The solver's own MILPs must show routings whose rates are near the best, with no settling."
function test_one_round_reads_its_milps(solver)
    case = CASES["ring"]
    instance = link_instance(problem_of(case))
    run = PyQRoute.start_run(3.0; solver)
    attach = PyQRoute.attach_integer_solver
    choices = PyQRoute.solve_round(PyQRoute.link_program, instance, run, [], 1.0e-4, attach)
    @test choices == flows_along(instance, case["routes"])
    @test 0 <= case["envelope"] + TOLERANCE - log_utility(instance, run.best.value) <= 0.05
    @test 0 <= log_utility(instance, PyQRoute.standing_bound(run)) - case["optimum"] <= 0.05
    return
end

function test_a_solver_that_fails_is_noted_and_highs_goes_on(solver)
    case = CASES["ring"]
    instance = link_instance(problem_of(case))
    # HiGHS alone sees only the tangents, but the other solvers meet this logarithm itself.
    spoilt = function (given, integer)
        program = PyQRoute.link_program(given, integer)
        push!(program.logarithms, PyQRoute.Logarithm(0.0, 1.0, NaN, 1.0))
        return program
    end
    outcome = PyQRoute.solve_integer(spoilt, instance, PyQRoute.start_run(3.0; solver))
    test_reaches(instance, outcome, case["envelope"])
    @test !isempty(outcome.faults)
    return
end

"Leaves a HiGHS model for the garbage collector, which `finalised` hears of."
@noinline function drop_a_model(finalised)
    finalizer(_ -> finalised[] += 1, PyQRoute.HiGHS.Optimizer())
    return
end

"To finalise a HiGHS model inside the callback of another would crash that solve, or corrupt it."
function test_a_collection_inside_the_callback_finalises_nothing(solver)
    case = CASES["crowded"]
    instance = link_instance(problem_of(case))
    finalised, inside = Ref(0), Int[]
    collect_now = function (_)
        if any(frame -> frame.func == :observe, stacktrace())
            before = finalised[]
            drop_a_model(finalised)
            GC.gc()
            push!(inside, finalised[] - before)
        end
        return
    end
    outcome = link_micp(instance; solver, on_progress = collect_now)
    test_reaches(instance, outcome, case["envelope"])
    @test !isempty(inside) && all(iszero, inside)
    GC.gc()
    @test finalised[] == length(inside)
    return
end

"The negativity of one link with d = 60 is (2 - x / 20) / 4, so its utility is x (40 - x) / 80."
function test_caps_and_least_utilities_have_their_closed_forms(solver)
    link = Link(1, 2; rate_constant_hz = 60.0)
    demand = (; terms...) -> Demand(1, 2; measure = :negativity, terms...)
    capped = link_instance(Problem([link], [demand(; max_rate = 10.0)]))
    outcome = link_micp(capped; solver)
    test_reaches(capped, outcome, log(10 * 30 / 80))
    @test log(10) - 1.0e-3 <= only(log_rates(capped, outcome)) <= log(10) + 1.0e-12
    # A utility of 3 at the rate x leaves the other 40 - x - 240 / x, at a negativity of 3 / x.
    shared = link_instance(Problem([link], [demand(; min_utility = 3.0), demand()]))
    best = maximum(x -> 3 * (40 - x - 240 / x) * 3 / x, 8.0:0.001:30.0)
    test_reaches(shared, link_micp(shared; solver), log(best))
    beyond = link_instance(Problem([link], [demand(; min_utility = 10.0)]))
    @test_throws "only 0.5 of its min_utility" routes(beyond, link_micp(beyond; solver))
    return
end

function test_route_and_avoid_are_kept(solver)
    links = problem_of(CASES["ring"]).links
    demands = [
        Demand(1, 3; route = [1, 4, 3]),
        Demand(1, 2; avoid = [4, (2, 1)]),
        Demand(4, 5; measure = :rate, min_fidelity = 0.9),
    ]
    instance = link_instance(Problem(links, demands))
    @test routes(instance, link_micp(instance; solver)) == [[1, 4, 3], [1, 3, 2], [4, 5]]
    return
end

function test_an_infeasible_program_is_an_error_in_words(solver)
    instance = link_instance(problem_of(CASES["ring"]))
    instance.arc_noises .= 1.0
    @test_throws "neither a point nor a bound" link_relaxation(instance; solver)
    @test_throws "neither a point nor a bound" link_micp(instance; solver)
    return
end

function test_the_bridge_answers_in_text(solver)
    case = CASES["ring"]
    instance = link_instance(problem_of(case))
    options = Dict(
        "solver" => string(solver),
        "time_limit_s" => Inf,
        "gap" => 1.0e-5,
        "threads" => 0,
    )
    request = merge(PyQRoute.fields_of(instance), options, Dict("program" => "link_micp"))
    answer = () -> TOML.parse(PyQRoute.solve_text(
        PyQRoute.as_text(request),
        Returns(nothing),
    ))
    @test isapprox(
        log_utility(instance, answer()["value"]),
        case["envelope"];
        atol = TOLERANCE,
    )
    instance.arc_tails[1] = 0
    @test occursin("arc_tails", answer()["error"])
    @test !occursin("Stacktrace", answer()["error"])
    return
end

@testset "with the solvers" begin
    @testset "$solver on $name" for solver in SOLVERS, name in sort(collect(keys(CASES)))
        test_link_micp(CASES[name], solver)
        test_bounds(CASES[name], solver)
    end
    @testset "$solver at the edges" for solver in SOLVERS
        test_one_link_has_the_closed_form(solver)
        test_no_time_still_gives_valid_bounds(solver)
        test_reports_improve_and_enclose_the_optimum(solver)
        test_one_round_reads_its_milps(solver)
        test_a_solver_that_fails_is_noted_and_highs_goes_on(solver)
        test_a_collection_inside_the_callback_finalises_nothing(solver)
        test_caps_and_least_utilities_have_their_closed_forms(solver)
        test_route_and_avoid_are_kept(solver)
        test_an_infeasible_program_is_an_error_in_words(solver)
        test_the_bridge_answers_in_text(solver)
    end
end
