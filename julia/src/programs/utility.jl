# The families that both MICPs share: logarithms, floors and the estimator.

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

"t ≤ ln x, each with its demand's weight in the objective. `most` is each rate's upper limit."
function add_plain_log_rates(
    program::Program,
    rates::Vector{AffExpr},
    most::Vector{Float64},
)
    for (weight, rate, limit) in zip(program.objective.weights, rates, most)
        t = @variable(program.model)
        add_logarithm(
            program,
            Logarithm(t - log(limit), 1.0, rate / limit, 1.0),
            RATE_SHARES,
        )
        add_to_expression!(program.gain, weight, t)
    end
    return
end

"f ≤ slope z + intercept for some of a demand's lines, with its weight in the objective."
function add_estimator(program::Program, z::Vector{AffExpr})
    objective = program.objective
    for (demand, weight) in enumerate(objective.weights)
        f = @variable(program.model)
        push!(program.polylines, Polyline(f, z[demand], demand))
        _, lowest = lowest_line(objective, demand, objective.min_log_werners[demand])
        _, highest = lowest_line(objective, demand, 0.0)
        for line in unique(round.(Int, range(lowest, highest; length = FIRST_LINES)))
            add_cut(program, Line(demand, line))
        end
        add_to_expression!(program.gain, weight, f)
    end
    return
end

function finish(program::Program)
    @objective(program.model, Max, program.gain)
    return program
end
