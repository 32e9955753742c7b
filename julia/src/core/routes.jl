# From an outcome back to routes, rates and the congestion.

function required_walks(instance::LinkInstance, outcome::Outcome)
    complete = length(outcome.rates) == length(instance.arc_uses)
    walks = complete ? route_arcs(instance, outcome.flows) : nothing
    require(!isnothing(walks), "The outcome has no routes; use link_micp's.")
    return walks
end

"Each demand's nodes from source to target, in an outcome of [`link_micp`](@ref)."
function routes(instance::LinkInstance, outcome::Outcome)
    walks = zip(instance.sources, required_walks(instance, outcome))
    return [vcat(source, instance.arc_heads[walk]) for (source, walk) in walks]
end

"ln of the pairs per second delivered to each demand, in an outcome of [`link_micp`](@ref)."
function log_rates(instance::LinkInstance, outcome::Outcome)
    return instance.objective.log_units .+
        map(required_walks(instance, outcome)) do walk
            return log(max(outcome.rates[first(walk)], 0.0)) -
                sum(instance.arc_losses[walk])
        end
end

"⌈c⌉ from the outcome of [`congestion_lp`](@ref): some link carries so many demands."
least_congestion(outcome::Outcome) = ceil(Int, max(-outcome.bound, 1.0))
