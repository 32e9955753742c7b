# Solves a MICP in rounds of Pajarito or Pavito.
#
# A round's program has only some of the estimator's lines, so it is a relaxation, and its
# MILPs give valid bounds. The choices that a round ends on are then solved exactly, and the
# cuts which hold them to their value join the next round. The gap is judged by the run alone:
# a MILP's bound against a point that `feasible_point` has valued.

const FIRST_GAP = 0.05 # For each unit of weight. The first round only has to find good choices.
const MAX_ROUNDS = 100

"""
How far above each least utility `settle` aims, in nats. Its LP breaks the curves a little, and
the true value of its point would otherwise pay the high price of that shortfall.
"""
const OVERSHOOT = 2.0e-6

function solve_integer(build, instance, run::Run)
    linear = building(() -> build(instance, true), run)
    attach_highs(linear.model, run)
    if solve_linear(linear.model, run)
        offer_bound!(run, objective_value(linear.model))
    end
    cuts = Set{Cut}()
    settled = Set{Vector{Float64}}()
    gap = max(run.gap, FIRST_GAP * total_weight(instance))
    for _ in 1:MAX_ROUNDS
        (is_closed(run) || is_overdue(run)) && break
        ended_on = solve_round(build, instance, run, cuts, gap, attach_integer_solver)
        if isempty(ended_on) && !(is_closed(run) || is_overdue(run))
            ended_on = solve_round(build, instance, run, cuts, gap, attach_highs_alone)
        end
        news = setdiff(filter(!isempty, [ended_on, run.best.choices]), settled)
        for choices in news
            is_closed(run) || union!(cuts, settle(build, instance, run, choices))
            push!(settled, choices)
        end
        isempty(news) && gap == run.gap && break
        gap = run.gap
    end
    return conclude(run, is_closed(run))
end

"One MILP on the cuts so far, for a round in which Pajarito or Pavito did not get to any."
attach_highs_alone(watch::Watch, _) = set_optimizer(
    watch.program.model,
    watched_highs(watch),
)

"Runs the solver that `attach` gives. Returns the choices of its last MILP, if it had any."
function solve_round(build, instance, run::Run, cuts, gap::Float64, attach)
    watch = building(run) do
        program = build(instance, true)
        foreach(cut -> add_cut(program, cut), cuts)
        foreach(set_integer, program.choices)
        made = Watch(run, instance, program, Float64[], 0, false)
        attach(made, gap)
        return made
    end
    attempt!(watch.program.model, run) do status
        # Pavito's word for meeting the same choices twice is also Ipopt's for a poor first solve.
        repeated = status == MOI.ALMOST_LOCALLY_SOLVED && watch.milps > 0
        return repeated || status in (MOI.OPTIMAL, MOI.LOCALLY_SOLVED, MOI.ITERATION_LIMIT)
    end
    isempty(watch.latest) && return Float64[]
    return Float64.(read_point(watch.program, levels(watch.latest)).choices .> 0.5)
end

"Finds the best rates for these choices. Returns the cuts that prove them the best."
function settle(build, instance, run::Run, choices::Vector{Float64})
    aimed = deepcopy(instance)
    aimed.objective.log_min_utilities .+= OVERSHOOT
    gap = has_min_utilities(instance.objective) ? 0.0 : run.gap / 4
    program = building(() -> build(aimed, true), run)
    foreach(
        (variable, choice) -> fix(variable, choice; force = true),
        program.choices,
        choices,
    )
    attach_highs(program.model, run)
    added = []
    if !cut_until_tight(Returns(nothing), program, run, gap, added)
        return Cut[cut for (cut, _) in added]
    end
    offer_point!(run, feasible_point(instance, program, value))
    return Cut[cut for (cut, row) in added if dual(row) != 0.0]
end
