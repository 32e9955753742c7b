# A routing problem as a Julia user states it, and the facts of its graph.

const MAX_FIDELITY_FLOOR = 0.9999 # A higher one forces rates down to the solvers' tolerances.

"""
    Link(source, target; length_km)
    Link(source, target; rate_constant_hz)

An undirected link between two nodes, which are numbered from 1. A length stands for the
paper's hardware, with d = 150 ⋅ 10^(-0.02 `length_km`) pairs per second.
"""
struct Link
    source::Int
    target::Int
    log_rate_constant::Float64
end

function Link(
    source::Integer,
    target::Integer;
    length_km = nothing,
    rate_constant_hz = nothing,
)
    item = "The link from $source to $target"
    one_given = isnothing(length_km) != isnothing(rate_constant_hz)
    require(one_given, "$item needs either length_km or rate_constant_hz.")
    if isnothing(length_km)
        usable = 0 < rate_constant_hz < Inf
        require(usable, "$item has d = $rate_constant_hz; give a finite number above 0.")
        return Link(source, target, log(rate_constant_hz))
    end
    require(
        0 <= length_km < Inf,
        "$item is $length_km km long; give 0 or more, and finite.",
    )
    return Link(source, target, log(150) - 0.02 * log(10) * length_km)
end

"""
    Demand(source, target; measure = :skf, weight = 1.0, min_fidelity = 0.0)

A pair of nodes that wants entanglement. The measure is `:skf`, `:de` or `:negativity`.
"""
struct Demand
    source::Int
    target::Int
    measure::Symbol
    weight::Float64
    min_fidelity::Float64
end

function Demand(
    source::Integer,
    target::Integer;
    measure::Symbol = :skf,
    weight::Real = 1.0,
    min_fidelity::Real = 0.0,
)
    item = "The demand from $source to $target"
    require(measure in MEASURES, "$item has the measure :$measure; give one of $MEASURES.")
    require(0 < weight < Inf, "$item has the weight $weight; give a finite number above 0.")
    usable = 0 <= min_fidelity <= MAX_FIDELITY_FLOOR
    require(usable, "$item has the floor $min_fidelity; give 0 to $MAX_FIDELITY_FLOOR.")
    return Demand(source, target, measure, weight, min_fidelity)
end

"""
    Problem(links, demands)

The demands to route over the links.
"""
struct Problem
    links::Vector{Link}
    demands::Vector{Demand}
end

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
    distinct = allunique(minmax(link.source, link.target) for link in problem.links)
    require(distinct, "Two links join the same nodes; keep one, or add up their d.")
    for (number, demand) in enumerate(problem.demands)
        connected = isfinite(fewest_hops(problem, demand))
        require(connected, "Demand $number has no route; add a link or drop the demand.")
    end
    return
end

"""
Each node's least cost over the routes from `starts` that miss the node `avoided`, or `Inf`.
A route begins at `start_cost`, and `extend(cost, link)` adds a link to it.
"""
function least_costs(extend, problem::Problem, starts, start_cost::Float64, avoided::Int)
    costs = fill(Inf, count_nodes(problem))
    for node in starts
        costs[node] = start_cost
    end
    changed = true
    while changed
        changed = false
        for link in problem.links, (tail, head) in directions(link)
            if tail != avoided &&
                    costs[tail] < Inf &&
                    extend(costs[tail], link) < costs[head]
                costs[head] = extend(costs[tail], link)
                changed = true
            end
        end
    end
    return costs
end

directions(link::Link) = ((link.source, link.target), (link.target, link.source))

one_more_hop(hops::Float64, ::Link) = hops + 1

function fewest_hops(problem::Problem, demand::Demand)
    return least_costs(one_more_hop, problem, (demand.source,), 0.0, 0)[demand.target]
end

"ln d on the worst link of the demand's widest route."
function log_width(problem::Problem, demand::Demand)
    narrow = (cost, link) -> max(cost, -link.log_rate_constant)
    return -least_costs(narrow, problem, (demand.source,), -Inf, 0)[demand.target]
end

"The links on the demand's simple routes: those that no one node cuts off from both its ends."
function usable_links(problem::Problem, demand::Demand)
    usable = trues(length(problem.links))
    for avoided in 1:count_nodes(problem)
        hops = least_costs(
            one_more_hop,
            problem,
            (demand.source, demand.target),
            0.0,
            avoided,
        )
        for (number, link) in enumerate(problem.links)
            usable[number] &= isfinite(hops[link.source]) && isfinite(hops[link.target])
        end
    end
    return findall(usable)
end
