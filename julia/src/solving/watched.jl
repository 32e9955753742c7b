# HiGHS as the MILP solver that Pajarito and Pavito are given.
#
# Neither has a callback, and both throw away a MILP that the time limit cuts short, with its
# routings and its bound. This layer between them and HiGHS keeps those as they appear.

const MAX_MILPS = 10 # In one round. Pavito has no such limit, and could go round in circles.

"""
What the MILPs of one round report to. `latest` holds the values of HiGHS's columns at the
best point of the last MILP, and `stopped` says that the callback has cut one short.
"""
mutable struct Watch
    const run::Run
    const instance::Union{LinkInstance, CongestionInstance}
    const program::Program
    latest::Vector{Float64}
    milps::Int
    stopped::Bool
end

"""
A function that gives a variable's value, from the values of HiGHS's columns. Pavito keeps
the variables' order, and Pajarito only moves the integers to the front, where ours are.
"""
levels(values::Vector{Float64}) = variable -> values[index(variable).value]

struct WatchedHighs <: MOI.AbstractOptimizer
    inner::HiGHS.Optimizer
    watch::Watch
end

"A constructor of the MILP solver."
function watched_highs(watch::Watch)
    return optimizer_with_attributes(
        () -> WatchedHighs(HiGHS.Optimizer(), watch),
        highs_options(watch.run)...,
    )
end

function MOI.optimize!(milp::WatchedHighs)
    (; inner, watch) = milp
    run = watch.run
    MOI.set(inner, MOI.TimeLimitSec(), seconds_left(run))
    integers = integer_columns(inner)
    isempty(integers) && return MOI.optimize!(inner) # Pajarito begins with an LP.
    integers == eachindex(watch.program.choices) ||
        error("HiGHS's columns are out of order.")
    watch.milps += 1
    watch.milps <= MAX_MILPS || error("$MAX_MILPS MILPs did not close the gap.")
    # The start must be whole or absent. HiGHS completes a fractional one by a MILP of its own,
    # and gives the callback that narrower problem's bounds, which do not hold for ours. Pavito
    # offers such a start, and HiGHS would take the solution of Pajarito's LP for one.
    HiGHS.Highs_clearSolver(inner)
    for (column, choice) in enumerate(run.best.choices)
        MOI.set(inner, MOI.VariablePrimalStart(), MOI.VariableIndex(column), choice)
    end
    events = [HiGHS.kHighsCallbackMipImprovingSolution, HiGHS.kHighsCallbackMipInterrupt]
    sign = MOI.get(inner, MOI.ObjectiveSense()) == MOI.MAX_SENSE ?
        1.0 :
        -1.0 # Pajarito minimises.
    MOI.set(
        inner,
        HiGHS.CallbackFunction(events),
        (event, _, data) -> observe(watch, sign, event, data),
    )
    MOI.optimize!(inner)
    if MOI.get(inner, MOI.PrimalStatus()) == MOI.FEASIBLE_POINT
        columns = MOI.get(inner, MOI.ListOfVariableIndices())
        see_point!(watch, MOI.get(inner, MOI.VariablePrimal(), columns))
    end
    status = MOI.get(inner, MOI.TerminationStatus())
    if status == MOI.INTERRUPTED && !watch.stopped
        throw(InterruptException()) # HiGHS.jl has swallowed a Ctrl-C.
    elseif status in (MOI.OPTIMAL, MOI.TIME_LIMIT, MOI.INTERRUPTED)
        offer_bound!(run, sign * MOI.get(inner, MOI.ObjectiveBound()))
    end
    return
end

function integer_columns(inner::HiGHS.Optimizer)
    listed = MOI.get(inner, MOI.ListOfConstraintIndices{MOI.VariableIndex, MOI.Integer}())
    return sort(Int[row.value for row in listed])
end

"HiGHS's callback. It stops the MILP once the run's own gap is met."
function observe(watch::Watch, sign::Float64, event::Cint, data::HiGHS.HighsCallbackDataOut)
    if event == HiGHS.kHighsCallbackMipImprovingSolution
        # fatou-ignore discouraged-function: HiGHS gives a pointer, which is copied from at once.
        values = copy(unsafe_wrap(Array, data.mip_solution, data.mip_solution_size))
        see_point!(watch, values)
    else
        offer_bound!(watch.run, sign * data.mip_dual_bound)
    end
    watch.stopped |= is_closed(watch.run) || is_overdue(watch.run)
    return Cint(watch.stopped)
end

function see_point!(watch::Watch, values::Vector{Float64})
    watch.latest = values
    offer_point!(watch.run, feasible_point(watch.instance, watch.program, levels(values)))
    return
end

"""
A row with 1 or more as its largest factor. Pajarito scales a cut by a dual value, which may
be tiny. HiGHS would drop some of its factors, and what was left could cut off the optimum.
"""
function MOI.add_constraint(
    milp::WatchedHighs,
    row::MOI.ScalarAffineFunction{Float64},
    set::Union{MOI.LessThan{Float64}, MOI.GreaterThan{Float64}},
)
    largest = maximum(term -> abs(term.coefficient), row.terms; init = 0.0)
    factor = 0 < largest < 1 ? 1 / largest : 1.0
    return MOI.add_constraint(
        milp.inner,
        factor * row,
        typeof(set)(factor * MOI.constant(set)),
    )
end

# The rest of MathOptInterface passes straight through.

MOI.is_empty(milp::WatchedHighs) = MOI.is_empty(milp.inner)
MOI.empty!(milp::WatchedHighs) = MOI.empty!(milp.inner)
MOI.supports_incremental_interface(::WatchedHighs) = true
MOI.copy_to(milp::WatchedHighs, source::MOI.ModelLike) = MOI.Utilities.default_copy_to(
    milp,
    source,
)
MOI.add_variable(milp::WatchedHighs) = MOI.add_variable(milp.inner)
MOI.is_valid(milp::WatchedHighs, index::MOI.Index) = MOI.is_valid(milp.inner, index)

function MOI.supports_constraint(
    milp::WatchedHighs,
    F::Type{<:MOI.AbstractFunction},
    S::Type{<:MOI.AbstractSet},
)
    return MOI.supports_constraint(milp.inner, F, S)
end

function MOI.add_constraint(
    milp::WatchedHighs,
    f::MOI.AbstractFunction,
    set::MOI.AbstractSet,
)
    return MOI.add_constraint(milp.inner, f, set)
end

const WholeAttribute = Union{MOI.AbstractModelAttribute, MOI.AbstractOptimizerAttribute}

MOI.supports(milp::WatchedHighs, attribute::WholeAttribute) = MOI.supports(
    milp.inner,
    attribute,
)
MOI.get(milp::WatchedHighs, attribute::WholeAttribute) = MOI.get(milp.inner, attribute)
MOI.set(milp::WatchedHighs, attribute::WholeAttribute, x) = MOI.set(
    milp.inner,
    attribute,
    x,
)

function MOI.get(
    milp::WatchedHighs,
    attribute::MOI.VariablePrimal,
    index::MOI.VariableIndex,
)
    return MOI.get(milp.inner, attribute, index)
end

# Pavito insists on giving a start, which is ignored for the reason above.
MOI.supports(::WatchedHighs, ::MOI.VariablePrimalStart, ::Type{MOI.VariableIndex}) = true
MOI.set(::WatchedHighs, ::MOI.VariablePrimalStart, ::MOI.VariableIndex, _) = nothing
