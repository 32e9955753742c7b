# What a solver's point is really worth, worked out from the instance alone.
#
# A solver's own value may rest on a few of the estimator's lines, on tangents in place of
# logarithms, or on a row that is broken within its tolerance. These values rest on none.

const LEAST_RATE = 1.0e-7 # As a share of the most that a demand can have.
const SHRINKS = (
    1.0,
    1 - 1.0e-7,
    1 - 1.0e-6,
    1 - 1.0e-5,
    1 - 1.0e-4,
    0.999,
    0.99,
    0.9,
    0.5,
    1.0e-3,
)

"""
A point of a program and its objective. Without a point the value is `NaN`.

`choices` and `rates` are y and x for each arc, or α and x for each demand.
"""
struct Point
    value::Float64
    choices::Vector{Float64}
    rates::Vector{Float64}
end

no_point() = Point(NaN, Float64[], Float64[])

has_value(point::Point) = !isnan(point.value)

"ln(1 - `load`), which is `-Inf` on a link that is overloaded."
log_werner_at(load::Float64) = log1p(-min(load, 1.0))

"ln of each demand's delivered rate, given its x and its swap loss."
function delivered(objective::Objective, rates::Vector{Float64}, losses::Vector{Float64})
    return min.(log.(rates) .- losses, objective.log_max_rates)
end

"Each demand's log rate + f(z)."
function log_utilities(objective::Objective, logs::Vector{Float64}, z::Vector{Float64})
    return [logs[i] + first(lowest_line(objective, i, z[i])) for i in eachindex(z)]
end

"The nats by which the demand that is furthest from its least utility misses it, or 0."
function shortfall(objective::Objective, logs::Vector{Float64})
    return max(maximum(objective.log_min_utilities .- logs), 0.0)
end

"The objective at these log rates, or `-Inf` if some z is too low."
function objective_at(objective::Objective, logs::Vector{Float64}, z::Vector{Float64})
    all(z .>= objective.min_log_werners) || return -Inf
    each = log_utilities(objective, logs, z)
    penalty = objective.shortfall_price * shortfall(objective, each)
    return sum(objective.weights .* each) - penalty
end

"""
The greatest value among `rates` and shrunken copies, and the rates that give it. Shrinking
mends a broken floor. `log_werners(rates)` gives z.
"""
function best_shrunken(log_werners, objective::Objective, rates::Vector{Float64}, losses)
    capped = min.(rates, exp.(objective.log_max_rates .+ losses))
    positive = max.(capped, LEAST_RATE .* max_loads(objective))
    tries = [shrink .* positive for shrink in SHRINKS]
    best, position = findmax(tries) do x
        return objective_at(objective, delivered(objective, x, losses), log_werners(x))
    end
    return best, tries[position]
end

"Each demand's arcs from its source to its target, or `nothing` if the flows hold no routing."
function route_arcs(instance::LinkInstance, flows::Vector{Float64})
    arcs = list_arcs(instance)
    walks = [Int[] for _ in instance.sources]
    for (demand, walk) in enumerate(walks)
        node = instance.sources[demand]
        while node != instance.targets[demand]
            onward = filter(arc -> flows[arc] > 0.999, arcs.leaving[demand, node])
            if length(onward) != 1 || length(walk) == instance.num_nodes
                return nothing
            end
            push!(walk, only(onward))
            node = instance.arc_heads[only(onward)]
        end
    end
    return walks
end

"Each demand's swap loss C on its walk."
function losses_along(instance::LinkInstance, walks::Vector{Vector{Int}})
    return [sum(instance.arc_losses[walk]) for walk in walks]
end

"Each demand's z on its walk, at the rates `x`."
function log_werners_along(instance::LinkInstance, walks::Vector{Vector{Int}}, x)
    links = instance.use_links[instance.arc_uses]
    sigma = zeros(instance.num_links)
    for (rate, walk) in zip(x, walks), arc in walk
        sigma[links[arc]] += instance.use_loads[instance.arc_uses[arc]] * rate
    end
    term = arc -> log_werner_at(sigma[links[arc]]) - instance.arc_noises[arc]
    return [sum(term, walk) for walk in walks]
end

"A feasible point with the same integer choices and nearly the same rates, or no point."
function feasible_point(
    instance::LinkInstance,
    flows::Vector{Float64},
    arc_rates::Vector{Float64},
)
    walks = route_arcs(instance, flows)
    isnothing(walks) && return no_point()
    losses = losses_along(instance, walks)
    best, rates = best_shrunken(instance.objective, arc_rates[first.(walks)], losses) do x
        return log_werners_along(instance, walks, x)
    end
    isfinite(best) || return no_point()
    y, x = zeros(length(flows)), zeros(length(flows))
    for (rate, walk) in zip(rates, walks)
        y[walk] .= 1.0
        x[walk] .= rate
    end
    return Point(best, y, x)
end

function feasible_point(
    instance::CongestionInstance,
    alpha::Vector{Float64},
    rates::Vector{Float64},
)
    shares = alpha .> 0.5
    count(shares) == instance.congestion || return no_point()
    best, shrunken = best_shrunken(instance.objective, rates, zero(rates)) do x
        loads = instance.shared_loads .* x
        z = log_werner_at.(ifelse.(shares, sum(loads[shares]), loads))
        for (demand, load) in zip(instance.hop_demands, instance.hop_loads)
            z[demand] += log_werner_at(load * x[demand])
        end
        return z
    end
    return isfinite(best) ? Point(best, shares, shrunken) : no_point()
end
