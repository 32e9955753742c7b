# The flat, scaled arrays that the programs take. They are those of Python's
# `pyqroute.programs.instance`, field for field, with indices that start at 1.

"""
What both MICPs maximise: Σ weights[i] (ln xᵢ + fᵢ), with xᵢ in the demand's own unit, less
any swap loss. z is a demand's log Werner parameter plus its least fixed noise, so it runs up
to 0 on any hardware.

- `least_noises`: the fixed noise of each demand's quietest route.
- `floors`: the least z that each demand's fidelity floor allows, or `-Inf`.
- `min_log_werners`: the greater of that floor and the start of the demand's lines.
- `line_starts`, `line_stops`: the first and the last of each demand's lines.
- `line_slopes`, `line_intercepts`: fᵢ ≤ slope (zᵢ - least_noises[i]) + intercept. The
  slopes of a demand's lines fall.
- `log_units`: ln of each demand's unit of rate, in pairs per second.
- `weight_unit`: what the weights were divided by, so that the largest is 1.
- `log_max_rates`, `log_min_utilities`: in each demand's unit; infinite where it has none.
- `shortfall_price`: what the objective loses for each nat by which the demand that is
  furthest from its least utility misses it.
"""
struct Objective
    weights::Vector{Float64}
    least_noises::Vector{Float64}
    floors::Vector{Float64}
    min_log_werners::Vector{Float64}
    line_starts::Vector{Int}
    line_stops::Vector{Int}
    line_slopes::Vector{Float64}
    line_intercepts::Vector{Float64}
    log_units::Vector{Float64}
    weight_unit::Float64
    log_max_rates::Vector{Float64}
    log_min_utilities::Vector{Float64}
    shortfall_price::Float64
end

"""
The data of the link MICP, its relaxation and the min-congestion LP.

A *use* is a demand with a link on one of its simple routes, and an *arc* is a use in one
direction. No arc enters its demand's source, leaves its target, or lies only on routes that
it may not take or that are too noisy to serve it. A demand's unit of rate is d on the worst link of its widest route that
is quiet enough, so on a single route x ≤ 1.

- `max_rates`: a bound on each demand's x even if it splits.
- `use_loads`: the demand's unit divided by the link's d.
- `arc_noises`: along a route they add up to its fixed noise less the demand's least.
- `arc_losses`: -ln of the chance that the swap at the arc's tail works; 0 at the source.
"""
struct LinkInstance
    objective::Objective
    num_nodes::Int
    num_links::Int
    sources::Vector{Int}
    targets::Vector{Int}
    max_rates::Vector{Float64}
    use_demands::Vector{Int}
    use_links::Vector{Int}
    use_loads::Vector{Float64}
    arc_uses::Vector{Int}
    arc_tails::Vector{Int}
    arc_heads::Vector{Int}
    arc_noises::Vector{Float64}
    arc_losses::Vector{Float64}
end

"""
The data of the min-congestion MICP and its relaxation.

A demand of λ hops at the fewest has d₍λ₎ as its unit of rate. It crosses one link of
constant d₍₁₎, which `congestion` demands share, and λ - 1 private *hops*. It has its
least noise, and its least swap loss, which is taken off the objective's `log_units`.

- `shared_loads`: d₍λ₎ / d₍₁₎ for each demand.
- `hop_loads`: d₍λ₎ / d₍ⱼ₎ for each private hop j.
"""
struct CongestionInstance
    objective::Objective
    congestion::Int
    shared_loads::Vector{Float64}
    hop_demands::Vector{Int}
    hop_loads::Vector{Float64}
end

num_demands(instance) = length(instance.objective.weights)

total_weight(instance) = sum(instance.objective.weights)

has_min_utilities(objective::Objective) = any(isfinite, objective.log_min_utilities)

"For each demand, the greatest σ on any link of its route: that link must leave z high enough."
max_loads(objective::Objective) = -expm1.(objective.min_log_werners)

function lines_of(objective::Objective, demand::Int)
    return objective.line_starts[demand]:objective.line_stops[demand]
end

"The height of one of a demand's lines at `z`, which may be a variable."
function line_height(objective::Objective, demand::Int, line::Int, z)
    log_werner = z - objective.least_noises[demand]
    return objective.line_slopes[line] * log_werner + objective.line_intercepts[line]
end

"The estimator's value at `z`, and the line that gives it."
function lowest_line(objective::Objective, demand::Int, z::Float64)
    lines = lines_of(objective, demand)
    height, position = findmin(line -> line_height(objective, demand, line, z), lines)
    return height, lines[position]
end

"""
    log_utility(instance, scaled)

The log utility, with rates in pairs per second, that a value or a bound stands for.
"""
function log_utility(instance, scaled::Real)
    objective = instance.objective
    return objective.weight_unit * (scaled + sum(objective.weights .* objective.log_units))
end

function require(holds::Bool, complaint::AbstractString)
    holds || throw(ArgumentError(complaint))
    return
end

function require_indices(name::String, indices::Vector{Int}, last_index::Int)
    inside = all(index -> 1 <= index <= last_index, indices)
    require(inside, "The array $name must hold indices from 1 to $last_index.")
    return
end

function require_one_each(item::String, arrays::Vector...)
    alike = allequal(map(length, arrays))
    require(alike, "The arrays with an entry for each $item differ in length.")
    return
end

function check(objective::Objective)
    (; weights, floors, min_log_werners, log_units) = objective
    (; line_starts, line_stops, line_slopes, line_intercepts) = objective
    require_one_each("demand", weights, floors, min_log_werners, log_units)
    require_one_each("demand", weights, line_starts, line_stops, objective.least_noises)
    require_one_each(
        "demand",
        weights,
        objective.log_max_rates,
        objective.log_min_utilities,
    )
    require_one_each("line", line_slopes, line_intercepts)
    require_indices("line_starts", line_starts, length(line_slopes))
    require_indices("line_stops", line_stops, length(line_slopes))
    return
end

function check(instance::LinkInstance)
    (; objective, num_nodes, sources, targets, use_demands, use_links) = instance
    (; arc_uses, arc_tails, arc_heads) = instance
    check(objective)
    require_one_each("demand", objective.weights, sources, targets, instance.max_rates)
    require_one_each("use", use_demands, use_links, instance.use_loads)
    require_one_each("arc", arc_uses, arc_tails, arc_heads)
    require_one_each("arc", arc_uses, instance.arc_noises, instance.arc_losses)
    require_indices("sources", sources, num_nodes)
    require_indices("targets", targets, num_nodes)
    require_indices("use_demands", use_demands, length(sources))
    require_indices("use_links", use_links, instance.num_links)
    require_indices("arc_uses", arc_uses, length(use_links))
    require_indices("arc_tails", arc_tails, num_nodes)
    require_indices("arc_heads", arc_heads, num_nodes)
    return
end

function check(instance::CongestionInstance)
    (; objective, congestion, hop_demands) = instance
    most = num_demands(instance)
    check(objective)
    require_one_each("demand", objective.weights, instance.shared_loads)
    require_one_each("hop", hop_demands, instance.hop_loads)
    require_indices("hop_demands", hop_demands, most)
    require(1 <= congestion <= most, "The congestion is $congestion; give 1 to $most.")
    return
end

"For each key from 1 to `num_keys`, the positions in `entries` that hold it."
function positions(entries::Vector{Int}, num_keys::Int)
    found = [Int[] for _ in 1:num_keys]
    for (position, key) in enumerate(entries)
        push!(found[key], position)
    end
    return found
end

"The arcs of a `LinkInstance`, listed by [demand, node], by use and by link."
struct Arcs
    demands::Vector{Int}
    loads::Vector{Float64}
    leaving::Matrix{Vector{Int}}
    entering::Matrix{Vector{Int}}
    of_use::Vector{Vector{Int}}
    of_link::Vector{Vector{Int}}
end

function list_arcs(instance::LinkInstance)
    uses = instance.arc_uses
    demands = instance.use_demands[uses]
    leaving = [Int[] for _ in 1:num_demands(instance), _ in 1:instance.num_nodes]
    entering = [Int[] for _ in 1:num_demands(instance), _ in 1:instance.num_nodes]
    for (arc, demand) in enumerate(demands)
        push!(leaving[demand, instance.arc_tails[arc]], arc)
        push!(entering[demand, instance.arc_heads[arc]], arc)
    end
    of_use = positions(uses, length(instance.use_links))
    of_link = positions(instance.use_links[uses], instance.num_links)
    return Arcs(demands, instance.use_loads[uses], leaving, entering, of_use, of_link)
end

first_arcs(instance, arcs::Arcs, demand::Int) = arcs.leaving[
    demand,
    instance.sources[demand],
]
