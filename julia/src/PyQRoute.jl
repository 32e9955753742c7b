"""
The programs of Kar and Mukhopadhyay (arXiv:2603.01197) for utility-optimal entanglement
routing, written in JuMP.

Turn a [`Problem`](@ref) into an instance with [`link_instance`](@ref) or
[`congestion_instance`](@ref), and give that to one of the five programs. Each program
maximises, and returns an [`Outcome`](@ref) in the instance's scaled units.
"""
module PyQRoute

import Clarabel
import HiGHS
import Ipopt
import JuMP
import Pajarito
import Pavito

using JuMP:
    @NLconstraint,
    @constraint,
    @expression,
    @objective,
    @variable,
    AffExpr,
    MOI,
    Model,
    VariableRef,
    add_to_expression!,
    all_variables,
    delete_lower_bound,
    delete_upper_bound,
    is_binary,
    objective_bound,
    objective_value,
    optimize!,
    optimizer_index,
    optimizer_with_attributes,
    result_count,
    set_binary,
    set_optimizer,
    set_time_limit_sec,
    set_upper_bound,
    termination_status,
    unsafe_backend,
    value

export Demand, Link, Outcome, Problem
export congestion_instance, link_instance
export congestion_lp, congestion_micp, congestion_relaxation, link_micp, link_relaxation
export least_congestion, log_rates, log_utility, routes

include("instances.jl")
include("program.jl")
include("link.jl")
include("congestion.jl")
include("solvers.jl")
include("solve.jl")
include("estimators.jl")
include("problem.jl")
include("scaling.jl")
include("bridge.jl")

end
