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
    # Ipopt scales each row by its gradient at the start. At the default start of 0 a rate's
    # logarithm has the slope 1 / SHIFT, so its row would shrink to where Ipopt cannot see it.
    for variable in all_variables(model)
        set_start_value(variable, has_upper_bound(variable) ? 0.2 : -20.0)
    end
    return
end

function highs_options(run::Run)
    return (
        MOI.Silent() => true,
        "threads" => run.threads,
        # Under a high fidelity floor, a restart has cut off the optimum and so voided the bound.
        "mip_allow_restart" => false,
        "mip_rel_gap" => 0.0,
        "mip_abs_gap" => run.gap / 4,
        "mip_feasibility_tolerance" => 1.0e-8,
        "primal_feasibility_tolerance" => 1.0e-8,
        "dual_feasibility_tolerance" => 1.0e-8,
        # The LPs are small and their bounds weak, so branching is cheaper than avoiding it.
        "mip_heuristic_effort" => 0.0,
        "mip_heuristic_run_rins" => false,
        "mip_heuristic_run_rens" => false,
        "mip_heuristic_run_root_reduced_cost" => false,
        "mip_pscost_minreliable" => 1,
        "mip_allow_cut_separation_at_nodes" => false,
        "mip_detect_symmetry" => false,
    )
end

function attach_highs(model::Model, run::Run)
    highs = optimizer_with_attributes(HiGHS.Optimizer, highs_options(run)...)
    set_optimizer(model, highs; add_bridges = false)
    return
end

function clarabel(seconds::Float64)
    return optimizer_with_attributes(
        Clarabel.Optimizer,
        MOI.Silent() => true,
        "time_limit" => seconds,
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
        "max_iter" => 300,
        "max_wall_time" => seconds,
        "print_level" => 0,
        "sb" => "yes",
    )
end

function pajarito(watch::Watch, gap::Float64)
    return optimizer_with_attributes(
        Pajarito.Optimizer,
        "oa_solver" => watched_highs(watch),
        "conic_solver" => clarabel(seconds_left(watch.run)),
        "use_iterative_method" => true,
        "solve_relaxation" => false,
        "use_init_fixed_oa" => false,
        "iteration_limit" => MAX_MILPS,
        "time_limit" => seconds_left(watch.run),
        "tol_abs_gap" => gap,
        "tol_rel_gap" => 0.0,
        "verbose" => false,
    )
end

function pavito(watch::Watch, gap::Float64)
    # Pavito knows only a relative gap. A demand's scaled term is seldom below -10.
    return optimizer_with_attributes(
        Pavito.Optimizer,
        "mip_solver" => watched_highs(watch),
        "cont_solver" => ipopt(seconds_left(watch.run) / 2),
        "mip_solver_drives" => false,
        "timeout" => seconds_left(watch.run),
        "rel_gap" => gap / (10 * total_weight(watch.instance)),
        "log_level" => 0,
    )
end

"Pajarito takes no limits on variables, and JuMP's way round that would shift and reorder them."
function state_limits_as_rows(model::Model)
    for variable in filter(has_upper_bound, all_variables(model))
        @constraint(model, variable >= lower_bound(variable))
        @constraint(model, variable <= upper_bound(variable))
        delete_lower_bound(variable)
        delete_upper_bound(variable)
    end
    return
end

"Gives the watch's program to Pajarito or Pavito."
function attach_integer_solver(watch::Watch, gap::Float64)
    program = watch.program
    if watch.run.solver == :pajarito
        state_limits_as_rows(program.model)
        add_cones(program)
        set_optimizer(program.model, pajarito(watch, gap))
    else
        add_smooth_rows(program)
        set_optimizer(program.model, pavito(watch, gap))
    end
    return
end

"Gives the program to Clarabel or Ipopt, for half of the time left."
function attach_continuous_solver(program::Program, run::Run)
    seconds = seconds_left(run) / 2
    if run.solver == :pajarito
        add_cones(program)
        set_optimizer(program.model, clarabel(seconds))
    else
        add_smooth_rows(program)
        set_optimizer(program.model, ipopt(seconds))
    end
    return
end

"""
Calls `solve`, and puts off all finalisers until it has returned.

HiGHS calls back into Julia while it runs, even if we give it no callback, and the garbage
collector may then finalise an old HiGHS model. That resets the scheduler which all models
share, and the running solve crashes.
"""
function without_finalisers(solve)
    GC.enable_finalizers(false)
    try
        return solve()
    finally
        GC.enable_finalizers(true)
    end
end

"""
Solves a model, and says whether `is_expected(status)`. If not, it notes a fault. Nothing
that the solver logs or throws gets further, but for Ctrl-C and a lack of memory.

Every solve goes through here, those inside Pajarito and Pavito too.
"""
function attempt!(is_expected, model::Model, run::Run)
    ending = try
        without_finalisers(() -> with_logger(() -> optimize!(model), NullLogger()))
        termination_status(model)
    catch thrown
        thrown isa Union{InterruptException, OutOfMemoryError} && rethrow()
        first(split(sprint(showerror, thrown), '\n'))
    end
    if !(is_expected(ending) || is_overdue(run) || is_closed(run))
        push!(run.faults, "$(solver_name(model)): $ending")
    end
    return is_expected(ending)
end
