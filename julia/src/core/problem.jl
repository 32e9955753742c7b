# A routing problem as a Julia user states it.

const MAX_FIDELITY_FLOOR = 0.9999 # A higher one forces rates down to the solvers' tolerances.

log_werner(fidelity::Real) = fidelity > 0.25 ? log1p((fidelity - 1) / 0.75) : -Inf

"The fixed noise, -ln W, of a part with this fidelity."
function noise_of(item::String, name::String, fidelity::Real)
    require(
        0.25 < fidelity <= 1,
        "$item has the $name $fidelity; give above 0.25, up to 1.",
    )
    return abs(log_werner(fidelity))
end

"""
    Link(source, target; length_km, link_fidelity = 1.0)
    Link(source, target; rate_constant_hz, link_fidelity = 1.0)

An undirected link between two nodes, which are numbered from 1. A length stands for the
paper's hardware, with d = 150 ⋅ 10^(-0.02 `length_km`) pairs per second. `link_fidelity` is
the fidelity of its pairs as their rate goes to 0.
"""
struct Link
    source::Int
    target::Int
    log_rate_constant::Float64
    noise::Float64
end

function Link(
    source::Integer,
    target::Integer;
    length_km = nothing,
    rate_constant_hz = nothing,
    link_fidelity::Real = 1.0,
)
    item = "The link from $source to $target"
    noise = noise_of(item, "link_fidelity", link_fidelity)
    one_given = isnothing(length_km) != isnothing(rate_constant_hz)
    require(one_given, "$item needs either length_km or rate_constant_hz.")
    if isnothing(length_km)
        usable = 0 < rate_constant_hz < Inf
        require(usable, "$item has d = $rate_constant_hz; give a finite number above 0.")
        return Link(source, target, log(rate_constant_hz), noise)
    end
    require(
        0 <= length_km < Inf,
        "$item is $length_km km long; give 0 or more, and finite.",
    )
    return Link(source, target, log(150) - 0.02 * log(10) * length_km, noise)
end

"""
    Node(number; swap_success = 1.0, swap_fidelity = 1.0)

How well a node swaps. With `swap_success = 0` it can only be the end of a route.
"""
struct Node
    number::Int
    noise::Float64
    loss::Float64
end

function Node(number::Integer; swap_success::Real = 1.0, swap_fidelity::Real = 1.0)
    item = "Node $number"
    require(
        0 <= swap_success <= 1,
        "$item has the swap_success $swap_success; give 0 to 1.",
    )
    return Node(
        number,
        noise_of(item, "swap_fidelity", swap_fidelity),
        abs(log(swap_success)),
    )
end

"""
    Demand(source, target; measure = :skf, weight = 1.0, min_fidelity = 0.0,
           min_utility = 0.0, max_rate = Inf, route = [], avoid = [])

A pair of nodes that wants entanglement. The measure is `:skf`, `:de`, `:negativity`,
`:log_negativity`, or `:rate` for a demand with a `min_fidelity`.

Its delivered rate may not pass `max_rate`, and that rate times its measure must reach
`min_utility`. `route` pins it to these nodes, from source to target. `avoid` lists nodes, and
links as tuples of two nodes, that it may not use.
"""
struct Demand
    source::Int
    target::Int
    measure::Symbol
    weight::Float64
    min_fidelity::Float64
    min_utility::Float64
    max_rate::Float64
    route::Vector{Int}
    avoid::Vector{Union{Int, Tuple{Int, Int}}}
end

function Demand(
    source::Integer,
    target::Integer;
    measure::Symbol = :skf,
    weight::Real = 1.0,
    min_fidelity::Real = 0.0,
    min_utility::Real = 0.0,
    max_rate::Real = Inf,
    route::AbstractVector = Int[],
    avoid::AbstractVector = Int[],
)
    item = "The demand from $source to $target"
    require(measure in MEASURES, "$item has the measure :$measure; give one of $MEASURES.")
    require(0 < weight < Inf, "$item has the weight $weight; give a finite number above 0.")
    usable = 0 <= min_fidelity <= MAX_FIDELITY_FLOOR
    require(usable, "$item has the floor $min_fidelity; give 0 to $MAX_FIDELITY_FLOOR.")
    floored = measure != :rate || min_fidelity > 0.25
    require(floored, "$item has the measure :rate; give it a min_fidelity above 0.25.")
    require(
        0 <= min_utility < Inf,
        "$item has the min_utility $min_utility; give 0 or more, and finite.",
    )
    require(max_rate > 0, "$item has the max_rate $max_rate; give a number above 0.")
    joins = isempty(route) || (first(route), last(route)) == (source, target)
    require(
        joins && allunique(route),
        "$item has the route $route; go from its source to its target, and through no node twice.",
    )
    terms = (min_fidelity, min_utility, max_rate, route, avoid)
    return Demand(source, target, measure, weight, terms...)
end

"The links along a route, each as its two nodes in rising order."
steps_of(route::Vector{Int}) = [minmax(route[i - 1], route[i]) for i in 2:length(route)]

"Whether the demand's `route` and `avoid` let it use the link."
function may_use(demand::Demand, link::Link)
    ends = minmax(link.source, link.target)
    avoided = any(
        part -> part isa Int ? part in ends : minmax(part...) == ends,
        demand.avoid,
    )
    return !avoided && (isempty(demand.route) || ends in steps_of(demand.route))
end

"The fixed noise below which a route can serve the demand."
function allowance(demand::Demand)
    return -max(landmarks(demand.measure).pole, log_werner(demand.min_fidelity))
end

"""
    Problem(links, demands, nodes = [])

The demands to route over the links. A node that is not listed swaps perfectly.
"""
struct Problem
    links::Vector{Link}
    demands::Vector{Demand}
    nodes::Vector{Node}
end

Problem(links, demands) = Problem(links, demands, Node[])

function count_nodes(problem::Problem)
    items = Iterators.flatten((problem.links, problem.demands))
    return maximum(max(item.source, item.target) for item in items)
end

function check(problem::Problem)
    require(!isempty(problem.demands), "There are no demands; give at least one.")
    for (kind, items) in (("Link", problem.links), ("Demand", problem.demands))
        for (number, item) in enumerate(items)
            apart = item.source != item.target && min(item.source, item.target) >= 1
            require(apart, "$kind $number needs two different nodes, numbered from 1.")
        end
    end
    numbers = [node.number for node in problem.nodes]
    known = allunique(numbers) && issubset(numbers, 1:count_nodes(problem))
    require(
        known,
        "A node is listed twice or has no link; list each linked node at most once.",
    )
    distinct = allunique(minmax(link.source, link.target) for link in problem.links)
    require(distinct, "Two links join the same nodes; keep one, or add up their d.")
    foreach(number -> require_servable(problem, number), eachindex(problem.demands))
    return
end

function require_servable(problem::Problem, number::Int)
    demand = problem.demands[number]
    links = Set(minmax(link.source, link.target) for link in problem.links)
    for part in vcat(demand.avoid, steps_of(demand.route))
        known = part isa Int ? 1 <= part <= count_nodes(problem) : minmax(part...) in links
        require(
            known,
            "Demand $number names $part in its route or avoid, which the network lacks.",
        )
    end
    noise = least_noise(problem, demand)
    require(
        isfinite(noise),
        "Demand $number has no route that it may take; add a link or drop the demand.",
    )
    fidelity = round((1 + 3 * exp(-noise)) / 4; digits = 6)
    require(
        noise <= most_noise(demand),
        "Demand $number reaches a fidelity of at most $fidelity, too low for its measure " *
            "or its floor; improve the hardware or drop the demand.",
    )
    return
end
