# The two builders, Pajarito with HiGHS and Clarabel, and Pavito with HiGHS and Ipopt: the
# form that each gives a logarithm, its options, and how its answer is read.
#
# HiGHS and Ipopt refuse an integer where an option is a real, so the zeros are written 0.0.

"""
Added to both arguments of a logarithm for Ipopt, which must not meet ln 0. That can only
overstate `scale` ln(`amount` / `scale`), so upper bounds stay valid. It has to exceed
Ipopt's `bound_relax_factor`.
"""
const SHIFT = 1.0e-8

const LEAST_GAP = 2.0e-6 # Below this the sub-solvers' tolerances could keep a gap open for ever.
const LEAST_SECONDS = 0.01
const MOST_SECONDS = 1.0e9

"How one program is run. `began` is the `time()` from which its limit counts."
struct Run
    solver::Symbol
    gap::Float64
    threads::Int
    began::Float64
    time_limit_s::Float64
end

function start_run(;
    solver::Symbol = :pajarito,
    time_limit_s::Real = Inf,
    gap::Real = 1.0e-5,
    threads::Integer = 0,
)
    known = solver in (:pajarito, :pavito)
    require(known, "The solver is :$solver; give :pajarito or :pavito.")
    require(time_limit_s >= 0, "The time limit is $time_limit_s; give 0 or more seconds.")
    require(gap >= 0, "The gap is $gap; give a number that is not negative.")
    require(
        threads >= 0,
        "The number of threads is $threads; give 1 or more, or 0 for any.",
    )
    return Run(solver, clamp(gap, LEAST_GAP, 1.0e9), threads, time(), time_limit_s)
end

seconds_used(run::Run) = time() - run.began

is_overdue(run::Run) = seconds_used(run) >= run.time_limit_s - LEAST_SECONDS

function seconds_left(run::Run)
    return clamp(run.time_limit_s - seconds_used(run), LEAST_SECONDS, MOST_SECONDS)
end

"`below` ≤ `scale` ln(`amount` / `scale`) is the exponential cone, with entries in this order."
function add_cones(program::Program)
    for logarithm in program.logarithms
        (; below, scale, amount) = logarithm
        @constraint(program.model, [below, scale, amount] in MOI.ExponentialCone())
    end
    return
end

"The same as rows of the one shape that Pavito handles: legacy syntax, and convex ≤ 0."
function add_smooth_rows(program::Program)
    model = program.model
    for logarithm in program.logarithms
        below = logarithm.below
        scale = logarithm.scale + SHIFT
        amount = logarithm.amount + SHIFT
        @NLconstraint(model, below + scale * (log(scale) - log(amount)) <= 0.0)
    end
    return
end

function highs(run::Run)
    # Under a high fidelity floor, a restart has cut off the optimum and so voided the bound.
    return optimizer_with_attributes(
        HiGHS.Optimizer,
        MOI.Silent() => true,
        "threads" => run.threads,
        "mip_allow_restart" => false,
        "mip_rel_gap" => 0.0,
        "mip_abs_gap" => run.gap / 4,
        "mip_feasibility_tolerance" => 1.0e-8,
        "dual_feasibility_tolerance" => 1.0e-8,
    )
end

"""
The error up to which Clarabel may call a problem almost solved.

Pajarito takes such a point for an incumbent, and may stop on its word. An error ε in z
flatters a demand at its floor by ε / |z| nats, so a high floor leaves less room.
"""
function loosest_tolerance(objective::Objective)
    return clamp(-2.5e-5 * maximum(objective.floors), 1.0e-8, 1.0e-6)
end

function clarabel(seconds::Float64, tolerance::Float64)
    return optimizer_with_attributes(
        Clarabel.Optimizer,
        MOI.Silent() => true,
        "time_limit" => seconds,
        "reduced_tol_feas" => tolerance,
        "reduced_tol_gap_abs" => tolerance,
        "reduced_tol_gap_rel" => tolerance,
    )
end

function ipopt(seconds::Float64)
    # Fixing the binaries empties some equations and shuts some arcs. Unless the binaries stay
    # variables and the bounds give a little, the subproblem is singular and has no interior.
    return optimizer_with_attributes(
        Ipopt.Optimizer,
        "fixed_variable_treatment" => "relax_bounds",
        "bound_relax_factor" => 1.0e-9,
        "mu_strategy" => "adaptive",
        "acceptable_iter" => 0,
        "max_wall_time" => seconds,
        "print_level" => 0,
        "sb" => "yes",
    )
end

function pajarito(run::Run, objective::Objective)
    # With its own relaxation left out, every bound that Pajarito reports is a MILP's, and
    # never the dual value of a conic solve that may have been inexact.
    return optimizer_with_attributes(
        Pajarito.Optimizer,
        "oa_solver" => highs(run),
        "conic_solver" => clarabel(seconds_left(run), loosest_tolerance(objective)),
        "use_iterative_method" => true,
        "solve_relaxation" => false,
        "time_limit" => seconds_left(run),
        "tol_abs_gap" => run.gap,
        "tol_rel_gap" => 0.0,
        "verbose" => false,
    )
end

function pavito(run::Run, objective::Objective)
    # Pavito knows only a relative gap. A demand's scaled term is seldom below -10.
    return optimizer_with_attributes(
        Pavito.Optimizer,
        "mip_solver" => highs(run),
        "cont_solver" => ipopt(seconds_left(run)),
        "mip_solver_drives" => false,
        "timeout" => seconds_left(run),
        "rel_gap" => run.gap / (10 * sum(objective.weights)),
        "log_level" => 0,
    )
end

"Gives the program to Pajarito or Pavito."
function attach_integer_solver(program::Program, run::Run, objective::Objective)
    model = program.model
    if run.solver == :pajarito
        # JuMP's bridge states 0 ≤ y ≤ 1 for Pajarito. Under Pavito, Ipopt needs these bounds.
        for variable in filter(is_binary, all_variables(model))
            delete_lower_bound(variable)
            delete_upper_bound(variable)
        end
        add_cones(program)
        set_optimizer(model, pajarito(run, objective))
    else
        add_smooth_rows(program)
        set_optimizer(model, pavito(run, objective))
    end
    return
end

"Gives the program to Clarabel or Ipopt, for half of the time left."
function attach_continuous_solver(program::Program, run::Run, objective::Objective)
    seconds = seconds_left(run) / 2
    if run.solver == :pajarito
        add_cones(program)
        set_optimizer(program.model, clarabel(seconds, loosest_tolerance(objective)))
    else
        add_smooth_rows(program)
        set_optimizer(program.model, ipopt(seconds))
    end
    return
end

"""
The best value, the bound, and a function that gives a variable at the best point.

Both solvers deny having a result once a limit has stopped them, although they keep their
incumbent. Without one, the value is not finite.
"""
function incumbent(model::Model, run::Run)
    if run.solver == :pajarito
        return objective_value(model), objective_bound(model), value
    end
    state = unsafe_backend(model)
    level = variable -> state.incumbent[optimizer_index(variable).value]
    return state.objective_value, state.objective_bound, level
end
