# Where each demand can go, and the least that it must pay on the way.

const ROUNDING = 1.0e-12 # In a sum of noises.

directions(link::Link) = ((link.source, link.target), (link.target, link.source))

"A route that leaves the demand no room for load, up to rounding, is too noisy."
most_noise(demand::Demand) = max(allowance(demand) - ROUNDING / 2, 0.0)

"The problem as one demand sees it: a link that it may not use is infinitely noisy."
function open_to(problem::Problem, demand::Demand)
    links = map(problem.links) do link
        noise = may_use(demand, link) ? link.noise : Inf
        return Link(link.source, link.target, link.log_rate_constant, noise)
    end
    return Problem(links, problem.demands, problem.nodes)
end

"`cost(node)` for each node; 0 for one that is not listed, and `Inf` for one that cannot swap."
function swap_costs(cost, problem::Problem)
    costs = zeros(count_nodes(problem))
    for node in problem.nodes
        costs[node.number] = isfinite(node.loss) ? cost(node) : Inf
    end
    return costs
end

swap_noises(problem::Problem) = swap_costs(node -> node.noise, problem)

swap_losses(problem::Problem) = swap_costs(node -> node.loss, problem)

"""
Each node's least cost from `start`, or `Inf`. A route pays `link_cost(link)` for each link,
and `passing[node]` at each node between its ends. It takes no link of infinite noise.
"""
function least_sums(link_cost, problem::Problem, start::Int, passing::Vector{Float64})
    costs = fill(Inf, length(passing))
    costs[start] = 0.0
    changed = true
    while changed
        changed = false
        for link in problem.links, (tail, head) in directions(link)
            cost = costs[tail] + (link_cost(link) + (tail == start ? 0.0 : passing[tail]))
            if cost < costs[head] && isfinite(link.noise)
                costs[head] = cost
                changed = true
            end
        end
    end
    return costs
end

function least_noises_from(problem::Problem, start::Int)
    return least_sums(link -> link.noise, problem, start, swap_noises(problem))
end

function least_noise(problem::Problem, demand::Demand)
    return least_noises_from(open_to(problem, demand), demand.source)[demand.target]
end

function least_loss(whole::Problem, demand::Demand)
    problem = open_to(whole, demand)
    return least_sums(_ -> 0.0, problem, demand.source, swap_losses(problem))[demand.target]
end

function fewest_hops(whole::Problem, demand::Demand)
    problem = open_to(whole, demand)
    passing = swap_costs(_ -> 0.0, problem)
    return Int(least_sums(_ -> 1.0, problem, demand.source, passing)[demand.target])
end

"ln d on the worst link of the widest route that is quiet enough for the demand."
function log_width(whole::Problem, demand::Demand)
    problem = open_to(whole, demand)
    widths = sort([link.log_rate_constant for link in problem.links]; rev = true)
    passing = swap_noises(problem)
    widest = findfirst(widths) do width
        noise_if_wide = link -> link.log_rate_constant >= width ? link.noise : Inf
        noise = least_sums(noise_if_wide, problem, demand.source, passing)[demand.target]
        return noise <= most_noise(demand)
    end
    return widths[widest]
end

"The links on the demand's simple routes: those that no one node cuts off from both its ends."
function usable_links(problem::Problem, demand::Demand)
    usable = trues(length(problem.links))
    for avoided in 1:count_nodes(problem)
        passing = zeros(count_nodes(problem))
        passing[avoided] = Inf
        reached = falses(length(passing))
        for start in setdiff((demand.source, demand.target), avoided)
            reached .|= isfinite.(least_sums(_ -> 0.0, problem, start, passing))
        end
        reached[avoided] = true
        usable .&= [reached[link.source] && reached[link.target] for link in problem.links]
    end
    return findall(usable)
end

"""
The arcs that a route quiet enough for the demand may take, with their noises and losses.

The noises are reduced costs, with the least noise from the source as the potential. So they
are not negative, and along any route they add up to its noise less the demand's least.
"""
function open_arcs(whole::Problem, demand::Demand)
    problem = open_to(whole, demand)
    (; source, target) = demand
    noises, losses = swap_noises(problem), swap_losses(problem)
    behind, ahead = least_noises_from(problem, source), least_noises_from(problem, target)
    arcs = @NamedTuple{link::Int, tail::Int, head::Int, noise::Float64, loss::Float64}[]
    for link in usable_links(problem, demand), (tail, head) in directions(problem.links[
            link,
        ])
        swap_noise, loss = tail == source ? (0.0, 0.0) : (noises[tail], losses[tail])
        arrival = behind[tail] + (problem.links[link].noise + swap_noise)
        rest = head == target ? 0.0 : noises[head] + ahead[head]
        if head != source && tail != target && arrival + rest <= most_noise(demand)
            excess = arrival - behind[head]
            push!(
                arcs,
                (; link, tail, head, noise = excess > ROUNDING ? excess : 0.0, loss),
            )
        end
    end
    return arcs
end
