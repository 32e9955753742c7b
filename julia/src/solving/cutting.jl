# Solves a continuous program on HiGHS, as an LP that gains cuts wherever its solution breaks
# a curve. Every LP on the way contains the program, so each gives a bound.

const LEAST_EXCESS = 5.0e-8 # HiGHS would count a cut that is any shallower as already met.
const MAX_CUTTING_ROUNDS = 300

"Tangents are valid wherever they touch, so an interior-point solve need not be exact."
const NEAR_OPTIMUM = (
    MOI.OPTIMAL,
    MOI.ALMOST_OPTIMAL,
    MOI.LOCALLY_SOLVED,
    MOI.ALMOST_LOCALLY_SOLVED,
    MOI.SLOW_PROGRESS,
    MOI.ITERATION_LIMIT,
)

"For each curve, the cut that is nearest to the point whose variables `level` gives."
function nearest_cuts(program::Program, level)
    cuts = Cut[]
    for (curve, logarithm) in enumerate(program.logarithms)
        scale = max(value(level, logarithm.scale), 0.0)
        amount = max(value(level, logarithm.amount), 0.0)
        point = clamp((amount + 1.0e-12) / (scale + 1.0e-12), LEAST_RATE, 1 / LEAST_RATE)
        isfinite(point) && push!(cuts, Tangent(curve, point))
    end
    for (curve, polyline) in enumerate(program.polylines)
        _, line = lowest_line(program.objective, polyline.demand, value(level, polyline.z))
        push!(cuts, Line(curve, line))
    end
    return cuts
end

"The cuts that the point breaks, and by how much in all."
function broken_cuts(program::Program, level)
    cuts = nearest_cuts(program, level)
    excesses = Float64[value(level, excess(program, cut)) for cut in cuts]
    broken = excesses .> LEAST_EXCESS
    return cuts[broken], sum(excesses[broken])
end

function read_point(program::Program, level)
    choices = Float64[level(variable) for variable in program.choices]
    rates = Float64[value(level, rate) for rate in program.rates]
    return Point(value(level, program.gain), choices, rates)
end

function feasible_point(instance, program::Program, level::Function)
    point = read_point(program, level)
    return feasible_point(instance, point.choices, point.rates)
end

"Whether HiGHS reached the LP's optimum. A solve that fails is tried once more from scratch."
function solve_linear(model::Model, run::Run)
    for _ in 1:2
        is_overdue(run) && return false
        set_time_limit_sec(model, seconds_left(run))
        attempt!(==(MOI.OPTIMAL), model, run) && return true
        MOI.Utilities.reset_optimizer(model)
    end
    return false
end

"""
Adds cuts until the LP's optimum breaks the curves by less than `gap`, and says whether it got
there. `solved()` is called at each optimum. Each new cut is put in `added`, with its row.
"""
function cut_until_tight(solved, program::Program, run::Run, gap::Float64, added = [])
    for _ in 1:MAX_CUTTING_ROUNDS
        solve_linear(program.model, run) || return false
        solved()
        cuts, broken_by = broken_cuts(program, value)
        broken_by <= gap / 2 && return true
        append!(added, [(cut, add_cut(program, cut)) for cut in cuts])
    end
    return false
end

"""
Clarabel or Ipopt finds the optimum, and an LP with the tangents there proves the bound.

An interior-point method's own figures prove nothing once it is inexact. The LP gains cuts
until it is tight, so it also makes up for an interior-point solve that failed.
"""
function solve_continuous(build, instance, run::Run)
    outer = building(() -> build(instance, false), run)
    attach_highs(outer.model, run)
    latest = no_point()
    take = function ()
        offer_bound!(run, objective_value(outer.model))
        latest = read_point(outer, value)
        return
    end
    solve_linear(outer.model, run) && take()
    if !is_overdue(run)
        inner = building(() -> build(instance, false), run)
        building(() -> attach_continuous_solver(inner, run), run)
        if attempt!(in(NEAR_OPTIMUM), inner.model, run)
            foreach(cut -> add_cut(outer, cut), nearest_cuts(inner, value))
        end
    end
    tight = cut_until_tight(take, outer, run, run.gap)
    # This point breaks the curves a little, so it cannot refute a bound.
    run.best = Point(min(latest.value, standing_bound(run)), latest.choices, latest.rates)
    return conclude(run, tight)
end

"The least congestion, and then the least total flow that reaches it."
function solve_congestion(instance::LinkInstance, run::Run)
    program, congestion = building(() -> congestion_program(instance), run)
    model = program.model
    attach_highs(model, run)
    solve_linear(model, run) || return conclude(run, false)
    least = read_point(program, value)
    offer_bound!(run, least.value)
    offer_point!(run, least)
    set_upper_bound(congestion, 1.0e-9 - least.value)
    @objective(model, Min, total(identity, program.choices))
    tidied = solve_linear(model, run)
    if tidied
        run.best = Point(least.value, value.(program.choices), Float64[])
    end
    return conclude(run, tidied)
end
