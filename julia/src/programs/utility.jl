# The families that both MICPs share: logarithms, the estimator, and what demands ask for.

# The first tangents cover the loads and rates of typical optima, as shares of the most that a
# demand can have. With them the first MILP is already close, which saves rounds.
const LOAD_SHARES = (0.0, 0.15, 0.3, 0.5)
const RATE_SHARES = (1.0e-5, 1.0e-4, 1.0e-3, 3.0e-3, (0.006 .* 1.25.^(0:22))...)

"""
How many of a demand's lines a program starts with. There are hundreds or thousands, nearly
parallel, and they would outnumber all other rows.
"""
const FIRST_LINES = 30

"v ≤ ln(1 - load) for each of `loads`. Returns Σ v over each demand's."
function add_load_terms(program::Program, demands::Vector{Int}, loads::Vector{AffExpr})
    objective = program.objective
    most = max_loads(objective)
    sums = [zero(AffExpr) for _ in most]
    for (demand, load) in zip(demands, loads)
        v = boxed(program.model, objective.min_log_werners[demand])
        logarithm = Logarithm(v, 1.0, 1.0 - load, most[demand])
        add_logarithm(program, logarithm, 1.0 .- most[demand] .* LOAD_SHARES)
        add_to_expression!(sums[demand], v)
    end
    return sums
end

"z = `sums`, with z no lower than its floor or the start of its lines. Returns z."
function add_fidelity_floors(program::Program, sums::Vector{AffExpr})
    z = boxed(program.model, program.objective.min_log_werners)
    foreach((left, right) -> equate(program.model, left, right), z, sums)
    return z
end

"t ≤ ln x, which is each demand's log rate. `most` is each rate's upper limit."
function add_plain_log_rates(
    program::Program,
    rates::Vector{AffExpr},
    most::Vector{Float64},
)
    for (log_rate, rate, limit) in zip(program.log_rates, rates, most)
        t = @variable(program.model)
        add_logarithm(
            program,
            Logarithm(t - log(limit), 1.0, rate / limit, 1.0),
            RATE_SHARES,
        )
        add_to_expression!(log_rate, t)
    end
    return
end

"f ≤ slope z + intercept for some of a demand's lines."
function add_estimator(program::Program, z::Vector{AffExpr})
    objective = program.objective
    for demand in eachindex(z)
        f = @variable(program.model)
        push!(program.polylines, Polyline(f, z[demand], demand))
        _, lowest = lowest_line(objective, demand, objective.min_log_werners[demand])
        _, highest = lowest_line(objective, demand, 0.0)
        for line in unique(round.(Int, range(lowest, highest; length = FIRST_LINES)))
            add_cut(program, Line(demand, line))
        end
    end
    return
end

"Σ weight (log rate + f) is the objective. Returns each demand's log utility."
function add_log_utilities(program::Program)
    logs = program.log_rates .+ [polyline.f for polyline in program.polylines]
    for (weight, own) in zip(program.objective.weights, logs)
        add_to_expression!(program.gain, weight, own)
    end
    return logs
end

"log rate ≤ ln max_rate. This only holds t down, but more x than t needs does nothing but harm."
function add_max_rates(program::Program)
    for (log_rate, most) in zip(program.log_rates, program.objective.log_max_rates)
        isfinite(most) && at_most(program.model, log_rate, most)
    end
    return
end

"""
log utility ≥ ln min_utility - p / price, for one penalty p ≥ 0 that comes off the objective.

With p = 0 these are the rows as asked for, so bounds stay valid. The penalty keeps every
subproblem feasible, which Pavito needs.
"""
function add_min_utilities(program::Program, logs::Vector{AffExpr})
    (; model, objective) = program
    has_min_utilities(objective) || return
    penalty = @variable(model)
    @constraint(model, penalty >= 0.0) # A row, since Pajarito takes no limits on variables.
    for (own, least) in zip(logs, objective.log_min_utilities)
        isfinite(least) && at_most(model, least - penalty / objective.shortfall_price, own)
    end
    add_to_expression!(program.gain, -1.0, penalty)
    return
end

function finish(program::Program)
    @objective(program.model, Max, program.gain)
    return program
end
