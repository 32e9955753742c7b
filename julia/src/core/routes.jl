# From an outcome back to routes, rates and the congestion.

const MOST_SHORTFALL = 1.0e-4 # In nats: what the estimator's lines and the solvers resolve.

"Each demand's arcs and its scaled log rate, unless they are missing or fall short."
function required_routing(instance::LinkInstance, outcome::Outcome)
    complete = length(outcome.rates) == length(instance.arc_uses)
    walks = complete ? route_arcs(instance, outcome.flows) : nothing
    require(!isnothing(walks), "The outcome has no routes; use link_micp's.")
    objective = instance.objective
    x = max.(outcome.rates[first.(walks)], 0.0)
    logs = delivered(objective, x, losses_along(instance, walks))
    z = log_werners_along(instance, walks, x)
    missed = shortfall(objective, log_utilities(objective, logs, z))
    require(
        !(missed > MOST_SHORTFALL),
        "The best routes found give a demand only $(round(exp(-missed); sigdigits = 4)) " *
            "of its min_utility; ask for less, or allow more time.",
    )
    return (; walks, logs)
end

"Each demand's nodes from source to target, in an outcome of [`link_micp`](@ref)."
function routes(instance::LinkInstance, outcome::Outcome)
    walks = zip(instance.sources, required_routing(instance, outcome).walks)
    return [vcat(source, instance.arc_heads[walk]) for (source, walk) in walks]
end

"ln of the pairs per second delivered to each demand, in an outcome of [`link_micp`](@ref)."
function log_rates(instance::LinkInstance, outcome::Outcome)
    return instance.objective.log_units .+ required_routing(instance, outcome).logs
end

"⌈c⌉ from the outcome of [`congestion_lp`](@ref): some link carries so many demands."
least_congestion(outcome::Outcome) = ceil(Int, max(-outcome.bound, 1.0))
