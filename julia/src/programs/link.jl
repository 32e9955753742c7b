# The paper's link MICP, its relaxation, and the min-congestion LP on the same arcs.
#
# The relaxation has the paper's optimum. The MICP has the paper's integer solutions, with
# smaller big-M constants and valid rows that spare the solver most of its branching.

const PERSPECTIVE_POINTS = 0.01 .* 2.0.^(0:15)

"The MICP if `integer`, and otherwise its relaxation. Either way y is still continuous."
function link_program(instance::LinkInstance, integer::Bool)
    arcs = list_arcs(instance)
    program = empty_program(instance.objective, length(arcs.demands))
    model = program.model
    x_caps, gamma_caps, sigma_caps = caps(instance, arcs, integer)
    y = program.choices
    x = append!(program.rates, boxed(model, x_caps))
    sigma = boxed(model, sigma_caps)
    gamma = boxed(model, gamma_caps)

    add_route_conservation(model, instance, arcs, y)
    add_single_path(model, arcs, y)
    add_rate_conservation(model, instance, arcs, x)
    add_rate_on_route(model, x, y, integer ? 1.0 ./ x_caps : arcs.loads)
    add_link_loads(model, arcs, x, sigma)
    add_route_loads(model, instance, arcs, y, sigma, gamma, sigma_caps)
    z = add_fidelity_floors(program, add_log_werners(program, instance, arcs, y, gamma))
    if integer
        add_own_loads(model, arcs, x, gamma)
        most = max_loads(instance.objective)
        add_plain_log_rates(program, add_whole_rates(model, instance, arcs, x, most), most)
    else
        add_log_rates(program, instance, arcs, x, y)
    end
    add_swap_losses(program, instance, arcs, y)
    add_estimator(program, z)
    add_max_rates(program)
    add_min_utilities(program, add_log_utilities(program))
    return finish(program)
end

"The LP that maximises -c, and its variable c."
function congestion_program(instance::LinkInstance)
    arcs = list_arcs(instance)
    program = empty_program(instance.objective, length(arcs.demands))
    congestion = @variable(program.model, lower_bound = 0.0)
    add_route_conservation(program.model, instance, arcs, program.choices)
    add_congestion(program.model, arcs, program.choices, congestion)
    add_to_expression!(program.gain, -1.0, congestion)
    return finish(program), congestion
end

"Upper limits on x, γ and σ. On single routes, no link bears more than its users' measures allow."
function caps(instance::LinkInstance, arcs::Arcs, integer::Bool)
    gamma_caps = max_loads(instance.objective)[instance.use_demands]
    if !integer
        return instance.max_rates[arcs.demands], gamma_caps, ones(instance.num_links)
    end
    # Every route has a link whose load is 1 or more.
    x_caps = gamma_caps ./ max.(instance.use_loads, 1.0)
    sigma_caps = map(positions(instance.use_links, instance.num_links)) do uses
        all_at_once = sum(instance.use_loads[uses] .* x_caps[uses])
        return min(maximum(gamma_caps[uses]; init = 0.0), all_at_once)
    end
    return x_caps[instance.arc_uses], gamma_caps, sigma_caps
end

"`flow` into a node = `flow` out of it, between each demand's ends."
function add_balance(model::Model, instance::LinkInstance, arcs::Arcs, flow)
    for demand in 1:num_demands(instance), node in 1:instance.num_nodes
        entering = arcs.entering[demand, node]
        leaving = arcs.leaving[demand, node]
        is_end = node == instance.sources[demand] || node == instance.targets[demand]
        if is_end || (isempty(entering) && isempty(leaving))
            continue
        end
        equate(model, total(a -> flow[a], entering), total(a -> flow[a], leaving))
    end
    return
end

"Σ y out of the source = 1, and y is conserved. The target's row follows from these."
function add_route_conservation(model::Model, instance::LinkInstance, arcs::Arcs, y)
    for demand in 1:num_demands(instance)
        equate(model, total(a -> y[a], first_arcs(instance, arcs, demand)), 1.0)
    end
    add_balance(model, instance, arcs, y)
    return
end

"Σ y into a node ≤ 1, and y⁺ = Σ y over both directions of a link ≤ 1."
function add_single_path(model::Model, arcs::Arcs, y)
    for groups in (arcs.entering, arcs.of_use), group in groups
        if length(group) > 1
            at_most(model, total(a -> y[a], group), 1.0)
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
            at_most(model, load * x[arc], y[arc])
        end
    end
    return
end

"σ = Σ x / d over all demands and both directions. The capacity σ ≤ 1 is within σ's limits."
function add_link_loads(model::Model, arcs::Arcs, x, sigma)
    for (link, crossing) in enumerate(arcs.of_link)
        if any(a -> arcs.loads[a] > 0.0, crossing)
            equate(model, sigma[link], total(a -> arcs.loads[a] * x[a], crossing))
        end
    end
    return
end

"""
γ ≥ σ - cap (1 - y⁺). McCormick's two upper limits on γ = y⁺ σ never bind, since γ only
does harm.
"""
function add_route_loads(model::Model, instance, arcs::Arcs, y, sigma, gamma, sigma_caps)
    for (use, link) in enumerate(instance.use_links)
        used = total(a -> y[a], arcs.of_use[use])
        at_most(model, sigma[link] - sigma_caps[link] * (1.0 - used), gamma[use])
    end
    return
end

"v ≤ ln(1 - γ) for each use. Returns each demand's Σ v - Σ noise y."
function add_log_werners(program::Program, instance::LinkInstance, arcs::Arcs, y, gamma)
    sums = add_load_terms(program, instance.use_demands, gamma)
    for (arc, demand) in enumerate(arcs.demands)
        add_to_expression!(sums[demand], -instance.arc_noises[arc], y[arc])
    end
    return sums
end

"C = Σ loss y, which comes off each demand's log rate."
function add_swap_losses(program::Program, instance::LinkInstance, arcs::Arcs, y)
    for (arc, demand) in enumerate(arcs.demands)
        add_to_expression!(program.log_rates[demand], -instance.arc_losses[arc], y[arc])
    end
    return
end

"The perspective t ≤ y ln(x / y) on each arc out of a source. Their sum is the log rate."
function add_log_rates(program::Program, instance::LinkInstance, arcs::Arcs, x, y)
    for (demand, log_rate) in enumerate(program.log_rates)
        for arc in first_arcs(instance, arcs, demand)
            t = @variable(program.model)
            add_logarithm(program, Logarithm(t, y[arc], x[arc], 1.0), PERSPECTIVE_POINTS)
            add_to_expression!(log_rate, t)
        end
    end
    return
end

"γ ≥ x / d: a demand bears at least its own load. Valid for integer y."
function add_own_loads(model::Model, arcs::Arcs, x, gamma)
    for (use, both) in enumerate(arcs.of_use)
        at_most(model, total(a -> arcs.loads[a] * x[a], both), gamma[use])
    end
    return
end

"""
A demand's rate is Σ x out of its source, and at most `most`. Returns the rates.

For integer y its plain logarithm equals the sum of perspectives, and unlike them it stays
smooth on the arcs that a subproblem shuts.
"""
function add_whole_rates(model::Model, instance::LinkInstance, arcs::Arcs, x, most)
    rates = boxed(model, most)
    for (demand, rate) in enumerate(rates)
        equate(model, rate, total(a -> x[a], first_arcs(instance, arcs, demand)))
    end
    return rates
end

"Σ y over all demands and both directions of a link ≤ c."
function add_congestion(model::Model, arcs::Arcs, y, congestion::VariableRef)
    for crossing in arcs.of_link
        at_most(model, total(a -> y[a], crossing), congestion)
    end
    return
end
