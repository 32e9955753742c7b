# The paper's min-congestion MICP: every route is as short and as good as can be, but one
# link is shared. x and η count in the demand's unit, and S, δ, ζ and γ in units of d₍₁₎.

"The MICP if `integer`, and otherwise its relaxation with the paper's big-M constants."
function optimistic_program(instance::CongestionInstance, integer::Bool)
    program = empty_program(instance.objective, num_demands(instance))
    model = program.model
    gamma_caps = max_loads(instance.objective)
    x_caps = integer ? rate_caps(instance, gamma_caps) : ones(num_demands(instance))
    alpha = program.choices
    x = append!(program.rates, boxed(model, x_caps))
    gamma = boxed(model, gamma_caps)

    add_sharers(model, instance, alpha)
    shared = add_shared_rates(model, instance, x, x_caps, alpha)
    add_shared_loads(
        model,
        instance,
        x,
        alpha,
        shared,
        gamma,
        integer ? maximum(gamma_caps) : 1.0,
    )
    z = add_fidelity_floors(program, add_hop_werners(program, instance, x, gamma))
    add_plain_log_rates(program, x, x_caps)
    add_estimator(program, z)
    add_max_rates(program)
    add_min_utilities(program, add_log_utilities(program))
    if integer
        add_order_of_twins(model, instance, alpha)
    end
    return finish(program)
end

"Upper limits on x: no link of a demand may bear more than `most`."
function rate_caps(instance::CongestionInstance, most::Vector{Float64})
    heaviest = copy(instance.shared_loads)
    for (demand, load) in zip(instance.hop_demands, instance.hop_loads)
        heaviest[demand] = max(heaviest[demand], load)
    end
    return min.(most ./ heaviest, 1.0)
end

"Σ α = ⌈c⌉."
function add_sharers(model::Model, instance::CongestionInstance, alpha)
    equate(model, total(identity, alpha), instance.congestion)
    return
end

"η = α x. Returns each demand's part of S = Σ η."
function add_shared_rates(model::Model, instance::CongestionInstance, x, x_caps, alpha)
    return map(enumerate(instance.shared_loads)) do (demand, load)
        return load * add_product(model, alpha[demand], x[demand], x_caps[demand])
    end
end

"δ = S - η, ζ = α δ and γ = x + ζ, for δ ≤ `cap`. The capacity γ ≤ d₍₁₎ is within γ's limits."
function add_shared_loads(model::Model, instance, x, alpha, shared, gamma, cap::Float64)
    sum_of_all = boxed(model, min(2 * cap, sum(instance.shared_loads))) # S is δ + η.
    equate(model, sum_of_all, total(identity, shared))
    for (demand, load) in enumerate(instance.shared_loads)
        zeta = add_product(model, alpha[demand], sum_of_all - shared[demand], cap)
        equate(model, gamma[demand], load * x[demand] + zeta)
    end
    return
end

"v ≤ ln(1 - γ / d₍₁₎), and v ≤ ln(1 - x / d₍ⱼ₎) for each hop. Returns each demand's Σ v."
function add_hop_werners(program::Program, instance::CongestionInstance, x, gamma)
    demands = vcat(eachindex(x), instance.hop_demands)
    hops = AffExpr[
        load * x[demand]
        for (demand, load) in zip(instance.hop_demands, instance.hop_loads)
    ]
    return add_load_terms(program, demands, vcat(gamma, hops))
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
            objective.least_noises[demand],
            objective.min_log_werners[demand],
            objective.line_starts[demand],
            objective.log_max_rates[demand],
            objective.log_min_utilities[demand],
        )
        if haskey(latest, traits)
            at_most(model, alpha[demand], alpha[latest[traits]])
        end
        latest[traits] = demand
    end
    return
end

"McCormick's rows for `chosen` times a `factor` from 0 to `cap`: exact if `chosen` is 0 or 1."
function add_product(model::Model, chosen::VariableRef, factor::AffExpr, cap::Float64)
    product = boxed(model, cap)
    at_most(model, product, cap * chosen)
    at_most(model, product, factor)
    at_most(model, factor - cap * (1.0 - chosen), product)
    return product
end
