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

# PythonCall loads this package, and one of its methods makes Julia discard much code that was
# precompiled without it. That would cost each new process seconds.
# fatou-ignore unused-import: only its methods matter.
import UnsafePointers

using JuMP:
    @NLconstraint,
    @constraint,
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
    drop_zeros!,
    dual,
    fix,
    has_upper_bound,
    index,
    linear_terms,
    lower_bound,
    objective_value,
    optimize!,
    optimizer_with_attributes,
    set_integer,
    set_optimizer,
    set_start_value,
    set_string_names_on_creation,
    set_time_limit_sec,
    set_upper_bound,
    solver_name,
    termination_status,
    upper_bound,
    value
using Logging: NullLogger
using PrecompileTools: @compile_workload, @setup_workload

export Demand, Link, Node, Outcome, Problem
export congestion_instance, link_instance
export congestion_lp, congestion_micp, congestion_relaxation, link_micp, link_relaxation
export least_congestion, log_rates, log_utility, routes

include("core/core.jl")
include("programs/program.jl")
include("programs/utility.jl")
include("programs/link.jl")
include("programs/congestion.jl")
include("solving/watched.jl")
include("solving/solvers.jl")
include("solving/cutting.jl")
include("solving/rounds.jl")
include("solve.jl")
include("bridge.jl")
include("precompile.jl")

end
