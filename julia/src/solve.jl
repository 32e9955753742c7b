# The five programs, from an instance to an outcome.

const MARGIN = 2.0e-6 # Added to a bound for each unit of weight, to cover HiGHS's tolerances.
const CONTRADICTION = 1.0e-3 # A bound this far below the value, per unit of weight, is void.
const LEAST_EXCESS = 2.0e-7 # HiGHS would count a cut that is any shallower as already met.
const LEAST_POINT = 1.0e-7 # Tangents touch between this and its inverse.
const MAX_ROUNDS = 300

"""
How far a program got, in the instance's scaled units; see [`log_utility`](@ref).

- `value`: the objective at the best point found, or `NaN` if there is none.
- `bound`: no point does better. It is `Inf` if nothing was proved.
- `flows`, `rates`: y and x for each arc at the best point, or empty.
- `status`: the solver's own word for how it ended.
- `build_seconds`: the time to state the program in JuMP. `solve_seconds` is the rest.
"""
struct Outcome
    value::Float64
    bound::Float64
    flows::Vector{Float64}
    rates::Vector{Float64}
    timed_out::Bool
    status::String
    build_seconds::Float64
    solve_seconds::Float64
end

"The objective, y and x at a point. Without a point they are `NaN` and empty."
struct Point
    value::Float64
    flows::Vector{Float64}
    rates::Vector{Float64}
end

no_point() = Point(NaN, Float64[], Float64[])

function read_point(program::Program, objective::Float64, level)
    flows = Float64[level(variable) for variable in program.flows]
    rates = Float64[level(variable) for variable in program.rates]
    return Point(objective, flows, rates)
end

function conclude(run::Run, best::Point, bound, timed_out, status, build_seconds)
    if isnan(best.value) && !timed_out
        error(
            "The solver ended with the status $status and no solution, although one " *
                "exists. Try the other Julia solver.",
        )
    end
    return Outcome(
        best.value,
        bound,
        best.flows,
        best.rates,
        timed_out,
        string(status),
        build_seconds,
        seconds_used(run) - build_seconds,
    )
end

"What a solver's `bound` proves, given its own best value."
function safe_bound(bound::Float64, best::Float64, total_weight::Float64)
    if !isfinite(bound) || bound < best - CONTRADICTION * total_weight
        return Inf
    end
    return (best > bound ? best : bound) + MARGIN * total_weight
end

"Outer approximation by Pajarito or Pavito."
function solve_integer(build, instance, run::Run)
    check(instance)
    program = build(instance, true)
    attach_integer_solver(program, run, instance.objective)
    build_seconds = seconds_used(run)
    optimize!(program.model)
    status = termination_status(program.model)
    objective, bound, level = incumbent(program.model, run)
    best = isfinite(objective) ? read_point(program, objective, level) : no_point()
    # Pavito has no status for running out of time between two rounds.
    solved = status in (MOI.OPTIMAL, MOI.LOCALLY_SOLVED)
    timed_out = !solved && (status == MOI.TIME_LIMIT || is_overdue(run))
    proved = safe_bound(bound, best.value, sum(instance.objective.weights))
    return conclude(run, best, proved, timed_out, status, build_seconds)
end

"Where the tangent that suits the solved model touches, and by how much the model breaks it."
function tangent_at_solution(logarithm::Logarithm)
    scale = max(value(logarithm.scale), 0.0)
    amount = max(value(logarithm.amount), 0.0)
    point = clamp((amount + 1.0e-12) / (scale + 1.0e-12), LEAST_POINT, 1 / LEAST_POINT)
    return point, value(logarithm.below) - (log(point) - 1.0) * scale - amount / point
end

function solve_linear(model::Model, run::Run)
    set_time_limit_sec(model, seconds_left(run))
    optimize!(model)
    return termination_status(model)
end

"""
Clarabel or Ipopt finds the optimum, and an LP of the tangents there proves the bound.

An interior-point method's own figures prove nothing once it is inexact. The LP contains
the program wherever its tangents touch, and gains more of them until the two values meet,
so it also makes up for an interior-point solve that failed.
"""
function solve_continuous(build, instance, run::Run)
    check(instance)
    inner = build(instance, false)
    outer = build(instance, false)
    attach_continuous_solver(inner, run, instance.objective)
    set_optimizer(outer.model, highs(run))
    build_seconds = seconds_used(run)

    optimize!(inner.model)
    best = no_point()
    if termination_status(inner.model) in (MOI.OPTIMAL, MOI.LOCALLY_SOLVED)
        best = read_point(inner, objective_value(inner.model), value)
    end
    if result_count(inner.model) > 0
        for (solved, logarithm) in zip(inner.logarithms, outer.logarithms)
            point, _ = tangent_at_solution(solved)
            if isfinite(point)
                add_tangent(outer.model, logarithm, point)
            end
        end
    end
    best, bound, status = close_gap(outer, best, run)
    proved = safe_bound(bound, NaN, sum(instance.objective.weights))
    return conclude(run, best, proved, status == MOI.TIME_LIMIT, status, build_seconds)
end

"""
Adds tangents to the LP until its optimum meets `interior`'s value or breaks no logarithm.
Returns the best point, the bound and the status.
"""
function close_gap(outer::Program, interior::Point, run::Run)
    model = outer.model
    latest = no_point()
    bound = Inf
    status = MOI.ITERATION_LIMIT
    for _ in 1:MAX_ROUNDS
        ending = is_overdue(run) ? MOI.TIME_LIMIT : solve_linear(model, run)
        if ending != MOI.OPTIMAL
            status = ending
            break
        end
        bound = objective_value(model)
        if abs(bound - interior.value) <= run.gap
            return interior, bound, MOI.OPTIMAL
        end
        # JuMP forgets a solution as soon as a row is added, so all of it is read first.
        latest = read_point(outer, bound, value)
        tangents = map(tangent_at_solution, outer.logarithms)
        if all(tangent -> last(tangent) <= LEAST_EXCESS, tangents)
            return latest, bound, MOI.OPTIMAL
        end
        for (logarithm, (point, excess)) in zip(outer.logarithms, tangents)
            if excess > LEAST_EXCESS
                add_tangent(model, logarithm, point)
            end
        end
    end
    return (isnan(interior.value) ? latest : interior), bound, status
end

"""
    link_micp(instance; solver = :pajarito, time_limit_s = Inf, gap = 1e-5, threads = 0)

The link MICP under the instance's estimator. Read its answer with [`routes`](@ref) and
[`log_rates`](@ref). Only under the envelope is its bound one on the true optimum.

`solver` is `:pajarito` or `:pavito`, and `gap` is absolute, in scaled units. `threads = 0`
leaves the number to HiGHS, which cannot change it within a process. The other four
programs take the same keywords.
"""
function link_micp(instance::LinkInstance; options...)
    return solve_integer(link_program, instance, start_run(; options...))
end

"The link MICP with 0 ≤ y ≤ 1."
function link_relaxation(instance::LinkInstance; options...)
    return solve_continuous(link_program, instance, start_run(; options...))
end

"The min-congestion MICP."
function congestion_micp(instance::CongestionInstance; options...)
    return solve_integer(optimistic_program, instance, start_run(; options...))
end

"The min-congestion MICP with 0 ≤ α ≤ 1."
function congestion_relaxation(instance::CongestionInstance; options...)
    return solve_continuous(optimistic_program, instance, start_run(; options...))
end

"""
The min-congestion LP, on HiGHS under either solver. Its value is -c, which needs no scaling.
Of all optimal flows it gives one of least Σ y, so that no demand wanders.
"""
function congestion_lp(instance::LinkInstance; options...)
    run = start_run(; options...)
    check(instance)
    program, congestion = congestion_program(instance)
    model = program.model
    set_optimizer(model, highs(run))
    build_seconds = seconds_used(run)
    best = no_point()
    status = solve_linear(model, run)
    if status == MOI.OPTIMAL
        best = read_point(program, objective_value(model), value)
        set_upper_bound(congestion, 1.0e-9 - best.value)
        @objective(model, Min, sum(flow for flow in program.flows))
        status = solve_linear(model, run)
        if status == MOI.OPTIMAL
            best = read_point(program, best.value, value)
        end
    end
    proved = safe_bound(best.value, best.value, 1.0)
    return conclude(run, best, proved, status == MOI.TIME_LIMIT, status, build_seconds)
end

"⌈c⌉ from the outcome of [`congestion_lp`](@ref): some link carries so many demands."
function least_congestion(outcome::Outcome)
    return ceil(Int, max(-outcome.bound, 1.0))
end
