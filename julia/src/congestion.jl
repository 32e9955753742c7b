# The paper's min-congestion MICP: every route is as short and as good as can be, but one
# link is shared. x and η count in the demand's unit, and S, δ, ζ and γ in units of d₍₁₎.

function optimistic_program(instance::CongestionInstance, integer::Bool)
    program = empty_program()
    model = program.model
    x = unit_variables(model, num_demands(instance))
    alpha = unit_variables(model, num_demands(instance))
    gamma = unit_variables(model, num_demands(instance))

    add_sharers(model, instance, alpha)
    eta, total = add_shared_rates(model, instance, x, alpha)
    add_shared_loads(model, instance, x, alpha, eta, total, gamma)
    add_plain_log_rates(program, instance.objective, x)
    if integer
        foreach(set_binary, alpha)
        add_order_of_twins(model, instance, alpha)
    end
    return finish(program, instance.objective, add_hop_werners(program, instance, x, gamma))
end

"Σ α = ⌈c⌉."
function add_sharers(model::Model, instance::CongestionInstance, alpha)
    @constraint(model, sum(sharer for sharer in alpha) == instance.congestion)
    return
end

"η = α x and S = Σ η. Returns η and S."
function add_shared_rates(model::Model, instance::CongestionInstance, x, alpha)
    loads = instance.shared_loads
    eta = VariableRef[add_product(model, alpha[i], x[i]) for i in eachindex(x)]
    total = @variable(model)
    @constraint(model, total == sum(loads[i] * eta[i] for i in eachindex(eta)))
    return eta, total
end

"δ = S - η, ζ = α δ and γ = x + ζ. The capacity γ ≤ d₍₁₎ is γ's upper bound."
function add_shared_loads(model::Model, instance, x, alpha, eta, total, gamma)
    for (demand, load) in enumerate(instance.shared_loads)
        delta = @expression(model, total - load * eta[demand])
        zeta = add_product(model, alpha[demand], delta)
        @constraint(model, gamma[demand] == load * x[demand] + zeta)
    end
    return
end

"v ≤ ln(1 - γ / d₍₁₎), v ≤ ln(1 - x / d₍ⱼ₎) for each hop, and z = Σ v. Returns z."
function add_hop_werners(program::Program, instance::CongestionInstance, x, gamma)
    v = VariableRef[add_log_werner(program, load) for load in gamma]
    for (demand, load) in zip(instance.hop_demands, instance.hop_loads)
        push!(v, add_log_werner(program, load * x[demand]))
    end
    demands = vcat(collect(1:length(x)), instance.hop_demands)
    return add_werner_sums(program.model, v, positions(demands, length(x)))
end

"α ≥ α′ for two demands that the program cannot tell apart, so that one order is searched."
function add_order_of_twins(model::Model, instance::CongestionInstance, alpha)
    objective = instance.objective
    latest = Dict{Any, Int}()
    for (demand, hops) in enumerate(positions(instance.hop_demands, length(alpha)))
        traits = (
            instance.shared_loads[demand],
            instance.hop_loads[hops],
            objective.weights[demand],
            objective.min_log_werners[demand],
            objective.line_starts[demand],
        )
        if haskey(latest, traits)
            twin = latest[traits]
            @constraint(model, alpha[twin] >= alpha[demand])
        end
        latest[traits] = demand
    end
    return
end

"McCormick's rows for `chosen` times a `factor` from 0 to 1: exact if `chosen` is 0 or 1."
function add_product(model::Model, chosen::VariableRef, factor)
    product = @variable(model, lower_bound = 0.0)
    @constraint(model, product <= chosen)
    @constraint(model, product <= factor)
    @constraint(model, product >= factor + chosen - 1.0)
    return product
end
