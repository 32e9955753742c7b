# A program before it meets a solver, and the families that both MICPs share.

# The first tangents touch at the Werner parameters and the rates of typical optima. With
# them the first MILP is already close, which saves most rounds of outer approximation.
const WERNER_POINTS = (1.0, 0.98, 0.95, 0.9, 0.8, 0.6)
const RATE_POINTS = (0.01, 0.02, 0.04, 0.08, 0.16, 0.32)

"The convex constraint `below` ≤ `scale` ln(`amount` / `scale`)."
struct Logarithm
    below::AffExpr
    scale::AffExpr
    amount::AffExpr
end

"""
Linear rows in `model`, and logarithms that each solver is given in a form of its own.

`gain` is the objective. `flows` and `rates` are y and x for each arc, if there are arcs.
"""
struct Program
    model::Model
    logarithms::Vector{Logarithm}
    gain::AffExpr
    flows::Vector{VariableRef}
    rates::Vector{VariableRef}
end

function empty_program()
    return Program(Model(), Logarithm[], zero(AffExpr), VariableRef[], VariableRef[])
end

function unit_variables(model::Model, count::Int)
    return @variable(model, [1:count], lower_bound = 0.0, upper_bound = 1.0)
end

"""
A new variable that is at most `scale` ln(`amount` / `scale`).

Variable bounds alone must keep `amount` and `scale` from turning negative, because Ipopt
keeps to those while it iterates, and not to rows.
"""
function add_logarithm(program::Program, scale, amount, first_points)
    below = @variable(program.model)
    logarithm = Logarithm(below, scale, amount)
    push!(program.logarithms, logarithm)
    for point in first_points
        add_tangent(program.model, logarithm, point)
    end
    return below
end

"The tangent where `amount` / `scale` is `point`. The logarithm implies it."
function add_tangent(model::Model, logarithm::Logarithm, point::Float64)
    (; below, scale, amount) = logarithm
    height = log(point) - 1.0
    slope = 1.0 / point
    @constraint(model, below <= height * scale + slope * amount)
    return
end

"A new variable v ≤ ln(1 - `load`)."
function add_log_werner(program::Program, load)
    return add_logarithm(program, 1.0, 1.0 - load, WERNER_POINTS)
end

"z = Σ v over the entries of each demand. Returns z."
function add_werner_sums(model::Model, v::Vector{VariableRef}, entries::Vector{Vector{Int}})
    z = @variable(model, [1:length(entries)])
    for (demand, own) in enumerate(entries)
        @constraint(model, z[demand] == sum(v[entry] for entry in own))
    end
    return z
end

"t ≤ ln x, each with its demand's weight in the objective."
function add_plain_log_rates(program::Program, objective::Objective, rates)
    for (weight, rate) in zip(objective.weights, rates)
        t = add_logarithm(program, 1.0, rate, RATE_POINTS)
        add_to_expression!(program.gain, weight, t)
    end
    return
end

"""
z ≥ floor, for the demands that have one.

Low rates meet any floor, so every choice of routes keeps a feasible subproblem. Pavito
needs that: its repair of an infeasible one cannot be relied on.
"""
function add_fidelity_floors(model::Model, objective::Objective, z)
    for (demand, least) in enumerate(objective.floors)
        if isfinite(least)
            @constraint(model, z[demand] >= least)
        end
    end
    return
end

"f ≤ slope z + intercept for each of a demand's lines, with its weight in the objective."
function add_estimator(program::Program, objective::Objective, z)
    model = program.model
    (; line_slopes, line_intercepts) = objective
    for (demand, least) in enumerate(objective.min_log_werners)
        f = @variable(model)
        for line in objective.line_starts[demand]:objective.line_stops[demand]
            @constraint(model, f <= line_slopes[line] * z[demand] + line_intercepts[line])
        end
        if least > objective.floors[demand]
            @constraint(model, z[demand] >= least)
        end
        add_to_expression!(program.gain, objective.weights[demand], f)
    end
    return
end

"The families that end both MICPs, and the objective."
function finish(program::Program, objective::Objective, z)
    add_fidelity_floors(program.model, objective, z)
    add_estimator(program, objective, z)
    @objective(program.model, Max, program.gain)
    return program
end
