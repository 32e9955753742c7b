# A program before it meets a solver: linear rows, and curves that rows only approximate.

"""
The convex constraint `below` ≤ `scale` ln(`amount` / `scale`).

An error of `unit` in `below` costs about a nat. Tangents are stated in that unit, so that
the solvers' absolute tolerances suit a demand with a high floor as they do any other.
"""
struct Logarithm
    below::AffExpr
    scale::AffExpr
    amount::AffExpr
    unit::Float64
end

"f ≤ each of one demand's lines at z."
struct Polyline
    f::VariableRef
    z::AffExpr
    demand::Int
end

"""
Linear rows in `model`, which hold a few tangents of each logarithm and a few lines of each
polyline. So the model alone is a relaxation of the program, and its optimum is a bound.

`gain` is the objective. `choices` and `rates` are y and x for each arc, or α and x for each
demand. `log_rates` is ln of each demand's delivered rate.
"""
struct Program
    model::Model
    objective::Objective
    logarithms::Vector{Logarithm}
    polylines::Vector{Polyline}
    gain::AffExpr
    choices::Vector{VariableRef}
    rates::Vector{AffExpr}
    log_rates::Vector{AffExpr}
end

function empty_program(objective::Objective, num_choices::Int)
    model = Model()
    set_string_names_on_creation(model, false)
    choices = @variable(model, [1:num_choices], lower_bound = 0.0, upper_bound = 1.0)
    return Program(
        model,
        objective,
        Logarithm[],
        Polyline[],
        zero(AffExpr),
        choices,
        AffExpr[],
        AffExpr[zero(AffExpr) for _ in objective.weights]
    )
end

"A quantity between 0 and `limit`. The solvers' tolerances are absolute, so they see it as 0 to 1."
function boxed(model::Model, limit::Float64)
    return limit * @variable(model, lower_bound = 0.0, upper_bound = 1.0)
end

boxed(model::Model, limits::Vector{Float64}) = AffExpr[
    boxed(model, limit)
    for limit in limits
]

"Σ `term(index)` over `indices`."
function total(term, indices)
    result = zero(AffExpr)
    for index in indices
        add_to_expression!(result, term(index))
    end
    return result
end

"The same row with 1 as its largest factor."
function normalised(row::AffExpr)
    largest = maximum(term -> abs(first(term)), linear_terms(row); init = 0.0)
    drop_zeros!(row)
    return largest > 0 ? row / largest : row
end

at_most(model::Model, left, right) = @constraint(model, normalised(left - right) <= 0.0)

equate(model::Model, left, right) = @constraint(model, normalised(left - right) == 0.0)

"""
Adds a logarithm, with tangents where `amount` / `scale` is one of `first_points`.

Variable bounds alone must keep `amount` and `scale` from turning negative, because Ipopt
keeps to those while it iterates, and not to rows.
"""
function add_logarithm(program::Program, logarithm::Logarithm, first_points)
    push!(program.logarithms, logarithm)
    for point in first_points
        add_cut(program, Tangent(length(program.logarithms), point))
    end
    return
end

"The tangent of the logarithm numbered `curve` where `amount` / `scale` is `point`."
struct Tangent
    curve::Int
    point::Float64
end

"The line numbered `line` in the objective, for the polyline numbered `curve`."
struct Line
    curve::Int
    line::Int
end

"A row that the curves imply. It fits every copy of the program."
const Cut = Union{Tangent, Line}

"How far the cut is broken, in about nats."
function excess(program::Program, cut::Tangent)
    (; below, scale, amount, unit) = program.logarithms[cut.curve]
    return (below - (log(cut.point) - 1.0) * scale - amount / cut.point) / unit
end

function excess(program::Program, cut::Line)
    (; f, z, demand) = program.polylines[cut.curve]
    return f - line_height(program.objective, demand, cut.line, z)
end

add_cut(program::Program, cut::Cut) = @constraint(
    program.model,
    excess(program, cut) <= 0.0,
)
