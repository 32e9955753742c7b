# The paper's link MICP, its relaxation, and the min-congestion LP on the same arcs.
#
# The relaxation has the paper's optimum. The MICP has the paper's integer solutions, with
# smaller big-M constants and valid rows that spare the solver most of its branching.

const LEAST_BIG_M = 0.01 # A smaller one would be valid too, but would spoil the scaling.

function link_program(instance::LinkInstance, integer::Bool)
    program = empty_program()
    model = program.model
    objective = instance.objective
    arcs = list_arcs(instance)
    y = unit_variables(model, length(arcs.demands))
    x = unit_variables(model, length(arcs.demands))
    sigma = unit_variables(model, instance.num_links)
    gamma = unit_variables(model, length(instance.use_links))
    append!(program.flows, y)
    append!(program.rates, x)

    add_route_conservation(model, instance, arcs, y)
    add_single_path(model, arcs, y)
    add_rate_conservation(model, instance, arcs, x)
    add_link_loads(model, arcs, x, sigma)
    if integer
        foreach(set_binary, y)
        rate_caps, sigma_caps = single_route_caps(instance, arcs)
        add_rate_on_route(model, x, y, 1.0 ./ rate_caps)
        add_route_loads(model, instance, arcs, y, sigma, gamma, sigma_caps)
        add_own_loads(model, arcs, x, gamma)
        add_plain_log_rates(program, objective, add_whole_rates(model, instance, arcs, x))
    else
        foreach(set_upper_bound, x, instance.max_rates[arcs.demands])
        add_rate_on_route(model, x, y, arcs.loads)
        add_route_loads(model, instance, arcs, y, sigma, gamma, ones(instance.num_links))
        add_log_rates(program, instance, arcs, x, y)
    end
    return finish(program, objective, add_log_werners(program, instance, gamma))
end

"The LP that maximises -c, and its variable c."
function congestion_program(instance::LinkInstance)
    program = empty_program()
    model = program.model
    arcs = list_arcs(instance)
    y = unit_variables(model, length(arcs.demands))
    congestion = @variable(model, lower_bound = 0.0)
    append!(program.flows, y)
    add_route_conservation(model, instance, arcs, y)
    add_congestion(model, arcs, y, congestion)
    add_to_expression!(program.gain, -1.0, congestion)
    @objective(model, Max, program.gain)
    return program, congestion
end

"""
Upper limits on x and σ where each demand has one route: a link that a demand uses must by
itself leave that demand's z high enough.
"""
function single_route_caps(instance::LinkInstance, arcs::Arcs)
    load_caps = [max(-expm1(z), LEAST_BIG_M) for z in instance.objective.min_log_werners]
    sigma_caps = fill(LEAST_BIG_M, instance.num_links)
    for (demand, link) in zip(instance.use_demands, instance.use_links)
        sigma_caps[link] = max(sigma_caps[link], load_caps[demand])
    end
    # Every route has a link whose load is 1 or more.
    return load_caps[arcs.demands] ./ max.(arcs.loads, 1.0), sigma_caps
end

first_arcs(instance, arcs, demand) = arcs.leaving[demand, instance.sources[demand]]

"`flow` into a node = `flow` out of it, between each demand's ends."
function add_balance(model::Model, instance::LinkInstance, arcs::Arcs, flow)
    for demand in 1:num_demands(instance), node in 1:instance.num_nodes
        entering = arcs.entering[demand, node]
        leaving = arcs.leaving[demand, node]
        is_end = node == instance.sources[demand] || node == instance.targets[demand]
        if is_end || (isempty(entering) && isempty(leaving))
            continue
        end
        @constraint(model, sum(flow[a] for a in entering) == sum(flow[a] for a in leaving))
    end
    return
end

"Σ y out of the source = 1, and y is conserved. The target's row follows from these."
function add_route_conservation(model::Model, instance::LinkInstance, arcs::Arcs, y)
    for demand in 1:num_demands(instance)
        leaving = first_arcs(instance, arcs, demand)
        @constraint(model, sum(y[a] for a in leaving) == 1.0)
    end
    add_balance(model, instance, arcs, y)
    return
end

"Σ y into a node ≤ 1, and y⁺ = Σ y over both directions of a link ≤ 1."
function add_single_path(model::Model, arcs::Arcs, y)
    for groups in (arcs.entering, arcs.of_use), group in groups
        if length(group) > 1
            @constraint(model, sum(y[a] for a in group) <= 1.0)
        end
    end
    return
end

"x into a node = x out of it, except at the demand's ends."
function add_rate_conservation(model::Model, instance::LinkInstance, arcs::Arcs, x)
    add_balance(model, instance, arcs, x)
    return
end

"x ≤ d y, as load x ≤ y. With y conserved, the paper's x ≥ ε y is not needed."
function add_rate_on_route(model::Model, x, y, loads::Vector{Float64})
    for (arc, load) in enumerate(loads)
        if load > 0.0
            @constraint(model, load * x[arc] <= y[arc])
        end
    end
    return
end

"σ = Σ x / d over all demands and both directions. The capacity σ ≤ 1 is σ's upper bound."
function add_link_loads(model::Model, arcs::Arcs, x, sigma)
    loads = arcs.loads
    for (link, crossing) in enumerate(arcs.of_link)
        @constraint(model, sigma[link] == sum(loads[a] * x[a] for a in crossing))
    end
    return
end

"""
γ ≥ σ - cap (1 - y⁺). McCormick's two upper limits on γ = y⁺ σ never bind, since γ only
does harm.
"""
function add_route_loads(model::Model, instance, arcs::Arcs, y, sigma, gamma, sigma_caps)
    for (use, link) in enumerate(instance.use_links)
        cap = sigma_caps[link]
        used = @expression(model, sum(y[a] for a in arcs.of_use[use]))
        @constraint(model, gamma[use] >= sigma[link] - cap + cap * used)
    end
    return
end

"v ≤ ln(1 - γ) and z = Σ v. Returns z."
function add_log_werners(program::Program, instance::LinkInstance, gamma)
    v = VariableRef[add_log_werner(program, load) for load in gamma]
    uses = positions(instance.use_demands, num_demands(instance))
    return add_werner_sums(program.model, v, uses)
end

"The perspective t ≤ y ln(x / y) on each arc out of a source, weighted in the objective."
function add_log_rates(program::Program, instance::LinkInstance, arcs::Arcs, x, y)
    for (demand, weight) in enumerate(instance.objective.weights)
        for arc in first_arcs(instance, arcs, demand)
            t = add_logarithm(program, y[arc], x[arc], RATE_POINTS)
            add_to_expression!(program.gain, weight, t)
        end
    end
    return
end

"γ ≥ x / d: a demand bears at least its own load. Valid for integer y."
function add_own_loads(model::Model, arcs::Arcs, x, gamma)
    loads = arcs.loads
    for (use, both) in enumerate(arcs.of_use)
        @constraint(model, gamma[use] >= sum(loads[a] * x[a] for a in both))
    end
    return
end

"""
A demand's rate is Σ x out of its source. Returns the rates.

For integer y its plain logarithm equals the sum of perspectives, and unlike them it stays
smooth on the arcs that a subproblem shuts.
"""
function add_whole_rates(model::Model, instance::LinkInstance, arcs::Arcs, x)
    rates = unit_variables(model, num_demands(instance))
    for (demand, rate) in enumerate(rates)
        leaving = first_arcs(instance, arcs, demand)
        @constraint(model, rate == sum(x[a] for a in leaving))
    end
    return rates
end

"Σ y over all demands and both directions of a link ≤ c."
function add_congestion(model::Model, arcs::Arcs, y, congestion::VariableRef)
    for crossing in arcs.of_link
        @constraint(model, congestion >= sum(y[a] for a in crossing))
    end
    return
end
