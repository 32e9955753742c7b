# From a `Problem` to the scaled instances.

# Lowering a load or a noise only flatters a route, so clipping keeps upper bounds valid.
const MIN_LOAD = 1.0e-8
const MAX_LOAD = 1.0e6
const MIN_ROOM = 1.0e-6 # A demand's least noise is lowered until it leaves this much for load.
const UTILITY_TOLERANCE = 1.0e-7 # A least utility that is missed by fewer nats counts as met.
const SHORTFALL_PRICE = 1000.0 # For each nat, where the largest weight is 1.

function clipped_load(log_load::Float64)
    load = min(exp(log_load), MAX_LOAD)
    return load < MIN_LOAD ? 0.0 : load
end

function clipped_noise(problem::Problem, demand::Demand)
    return min(least_noise(problem, demand), max(allowance(demand) - MIN_ROOM, 0.0))
end

function scaled_objective(problem::Problem, log_units, estimator::Symbol, gap::Real)
    known = estimator in ESTIMATORS
    require(known, "The estimator is :$estimator; give one of $ESTIMATORS.")
    demands = problem.demands
    weights = [demand.weight for demand in demands]
    noises = [clipped_noise(problem, demand) for demand in demands]
    floors = [log_werner(demand.min_fidelity) for demand in demands]
    tolerance = clamp(gap / (3 * sum(weights)), 1.0e-6, 1.0e-4)
    noisy = any(part -> part.noise > 0, Iterators.flatten((problem.links, problem.nodes)))
    pushed = noisy || any(demand -> demand.min_utility > 0, demands)
    kinds = [
        (demand.measure, pushed ? clearance_for(demand.measure, noise) : nothing)
        for (demand, noise) in zip(demands, noises)
    ]
    starts, stops = zeros(Int, length(demands)), zeros(Int, length(demands))
    slopes, intercepts, least = Float64[], Float64[], copy(floors)
    for (measure, clearance) in unique(kinds)
        lines = estimator_lines(measure, estimator, tolerance, clearance)
        alike = findall(==((measure, clearance)), kinds)
        starts[alike] .= length(slopes) + 1
        append!(slopes, lines.slopes)
        append!(intercepts, lines.intercepts)
        stops[alike] .= length(slopes)
        least[alike] .= max.(floors[alike], lines.start)
    end
    unit = maximum(weights)
    return Objective(
        weights ./ unit,
        noises,
        floors .+ noises,
        least .+ noises,
        starts,
        stops,
        slopes,
        intercepts,
        log_units,
        unit,
        [log(demand.max_rate) for demand in demands] .- log_units,
        [log(demand.min_utility) - UTILITY_TOLERANCE for demand in demands] .- log_units,
        SHORTFALL_PRICE,
    )
end

"""
    link_instance(problem; estimator = :envelope, gap = 1e-4)

The data for [`link_micp`](@ref), [`link_relaxation`](@ref) and [`congestion_lp`](@ref).
The other estimator is `:underestimator`. Its lines take about a third of `gap`, in nats.
"""
function link_instance(problem::Problem; estimator::Symbol = :envelope, gap::Real = 1.0e-4)
    check(problem)
    (; demands, links) = problem
    log_units = [log_width(problem, demand) for demand in demands]
    arcs = [
        (; demand, arc...)
        for demand in eachindex(demands)
        for arc in open_arcs(problem, demands[demand])
    ]
    uses = unique((arc.demand, arc.link) for arc in arcs)
    use_numbers = Dict(use => number for (number, use) in enumerate(uses))
    log_loads = [
        log_units[demand] - links[link].log_rate_constant
        for (demand, link) in uses
    ]
    # Every route that can serve crosses a link no better than the unit, or a wider one would exist.
    max_rates = [
        sum(exp(-log_load) for log_load in log_loads[own] if log_load >= 0)
        for own in positions(first.(uses), length(demands))
    ]
    return LinkInstance(
        scaled_objective(problem, log_units, estimator, gap),
        count_nodes(problem),
        length(links),
        [demand.source for demand in demands],
        [demand.target for demand in demands],
        max_rates,
        first.(uses),
        last.(uses),
        clipped_load.(log_loads),
        [use_numbers[(arc.demand, arc.link)] for arc in arcs],
        [arc.tail for arc in arcs],
        [arc.head for arc in arcs],
        [arc.noise for arc in arcs],
        [arc.loss for arc in arcs],
    )
end

"""
    congestion_instance(problem, congestion; gap = 1e-4)

The data for [`congestion_micp`](@ref) and [`congestion_relaxation`](@ref), under the
envelope. Their bounds are valid if `congestion` is at most [`least_congestion`](@ref).
"""
function congestion_instance(problem::Problem, congestion::Integer; gap::Real = 1.0e-4)
    check(problem)
    (; demands, links) = problem
    usable = unique(arc.link for demand in demands for arc in open_arcs(problem, demand))
    ranked = sort([links[link].log_rate_constant for link in usable]; rev = true)
    hops = [fewest_hops(problem, demand) for demand in demands]
    log_units = ranked[hops]
    losses = [least_loss(problem, demand) for demand in demands]
    private = [
        (demand, rank)
        for demand in eachindex(hops)
        for rank in 1:(hops[demand] - 1)
    ]
    return CongestionInstance(
        scaled_objective(problem, log_units .- losses, :envelope, gap),
        congestion,
        [clipped_load(log_unit - first(ranked)) for log_unit in log_units],
        Int[demand for (demand, _) in private],
        Float64[
            clipped_load(log_units[demand] - ranked[rank])
            for (demand, rank) in private
        ]
    )
end
