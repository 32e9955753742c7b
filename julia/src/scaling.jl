# From a `Problem` to the scaled instances, and from an outcome back to routes and rates.

# Lowering a load only flatters a link, so clipping it keeps upper bounds valid.
const MIN_LOAD = 1.0e-8
const MAX_LOAD = 1.0e6

function clipped_load(log_load::Float64)
    load = min(exp(log_load), MAX_LOAD)
    return load < MIN_LOAD ? 0.0 : load
end

function log_werner_floor(demand::Demand)
    return demand.min_fidelity > 0.25 ? log1p((demand.min_fidelity - 1) / 0.75) : -Inf
end

function scaled_objective(problem::Problem, log_units, estimator::Symbol, gap::Real)
    require(
        estimator in ESTIMATORS,
        "The estimator is :$estimator; give one of $ESTIMATORS.",
    )
    weights = [demand.weight for demand in problem.demands]
    floors = map(log_werner_floor, problem.demands)
    tolerance = clamp(gap / (3 * sum(weights)), 1.0e-6, 1.0e-4)
    starts, stops = zeros(Int, length(weights)), zeros(Int, length(weights))
    slopes, intercepts, least = Float64[], Float64[], copy(floors)
    for measure in unique(demand.measure for demand in problem.demands)
        lines = estimator_lines(measure, estimator, tolerance)
        alike = findall(demand -> demand.measure == measure, problem.demands)
        starts[alike] .= length(slopes) + 1
        append!(slopes, lines.slopes)
        append!(intercepts, lines.intercepts)
        stops[alike] .= length(slopes)
        least[alike] .= max.(floors[alike], lines.start)
    end
    unit = maximum(weights)
    return Objective(
        weights ./ unit,
        floors,
        least,
        starts,
        stops,
        slopes,
        intercepts,
        log_units,
        unit,
    )
end

"""
    link_instance(problem; estimator = :envelope, gap = 1e-4)

The data for [`link_micp`](@ref), [`link_relaxation`](@ref) and [`congestion_lp`](@ref).
The other estimator is `:underestimator`. Its lines take about a third of `gap`, in nats.
"""
function link_instance(problem::Problem; estimator::Symbol = :envelope, gap::Real = 1.0e-4)
    check(problem)
    log_units = [log_width(problem, demand) for demand in problem.demands]
    instance = LinkInstance(
        scaled_objective(problem, log_units, estimator, gap),
        count_nodes(problem),
        length(problem.links),
        [demand.source for demand in problem.demands],
        [demand.target for demand in problem.demands],
        zeros(length(log_units)),
        Int[],
        Int[],
        Float64[],
        Int[],
        Int[],
        Int[],
    )
    for (number, demand) in enumerate(problem.demands), link in usable_links(
            problem,
            demand,
        )
        push_use!(instance, number, link, problem.links[link])
    end
    return instance
end

function push_use!(instance::LinkInstance, demand::Int, number::Int, link::Link)
    log_load = instance.objective.log_units[demand] - link.log_rate_constant
    push!(instance.use_demands, demand)
    push!(instance.use_links, number)
    push!(instance.use_loads, clipped_load(log_load))
    if log_load >= 0
        # The links no better than the unit form a cut, or a wider route would exist.
        instance.max_rates[demand] += exp(-log_load)
    end
    for (tail, head) in directions(link)
        if head != instance.sources[demand] && tail != instance.targets[demand]
            push!(instance.arc_uses, length(instance.use_links))
            push!(instance.arc_tails, tail)
            push!(instance.arc_heads, head)
        end
    end
    return
end

"""
    congestion_instance(problem, congestion; gap = 1e-4)

The data for [`congestion_micp`](@ref) and [`congestion_relaxation`](@ref), under the
envelope. Their bounds are valid if `congestion` is at most [`least_congestion`](@ref).
"""
function congestion_instance(problem::Problem, congestion::Integer; gap::Real = 1.0e-4)
    check(problem)
    usable = unique(
        link
        for demand in problem.demands
        for link in usable_links(problem, demand)
    )
    ranked = sort([problem.links[link].log_rate_constant for link in usable]; rev = true)
    hops = [Int(fewest_hops(problem, demand)) for demand in problem.demands]
    log_units = ranked[hops]
    private = [
        (demand, rank)
        for demand in eachindex(hops)
        for rank in 1:(hops[demand] - 1)
    ]
    return CongestionInstance(
        scaled_objective(problem, log_units, :envelope, gap),
        congestion,
        [clipped_load(log_unit - first(ranked)) for log_unit in log_units],
        Int[demand for (demand, _) in private],
        Float64[
            clipped_load(log_units[demand] - ranked[rank])
            for (demand, rank) in private
        ]
    )
end

"Each demand's arcs from its source to its target. Cycles detached from the route are ignored."
function route_arcs(instance::LinkInstance, outcome::Outcome)
    whole = all(flow -> abs(flow - round(flow)) < 1.0e-3, outcome.flows)
    require(whole && !isempty(outcome.rates), "The outcome has no routes; use link_micp's.")
    arcs = list_arcs(instance)
    walks = [Int[] for _ in instance.sources]
    for (demand, walk) in enumerate(walks)
        node = instance.sources[demand]
        while node != instance.targets[demand]
            arc = only(filter(a -> outcome.flows[a] > 0.5, arcs.leaving[demand, node]))
            push!(walk, arc)
            node = instance.arc_heads[arc]
        end
    end
    return walks
end

"Each demand's nodes from source to target, in an outcome of [`link_micp`](@ref)."
function routes(instance::LinkInstance, outcome::Outcome)
    walks = zip(instance.sources, route_arcs(instance, outcome))
    return [vcat(source, instance.arc_heads[walk]) for (source, walk) in walks]
end

"ln of each demand's rate in pairs per second, in an outcome of [`link_micp`](@ref)."
function log_rates(instance::LinkInstance, outcome::Outcome)
    rates = [max(outcome.rates[first(walk)], 0.0) for walk in route_arcs(instance, outcome)]
    return instance.objective.log_units .+ log.(rates)
end
