# One run of a program: its options, its clock, and the best that it has found and proved.

const LEAST_GAP = 2.0e-6 # Below this the solvers' tolerances could keep a gap open for ever.
const MARGIN = 2.0e-6 # Added to a bound for each unit of weight, to cover HiGHS's tolerances.
const LEAST_SECONDS = 0.01
const MOST_SECONDS = 1.0e9
const REPORT_EVERY_S = 0.1

"""
How far a program got, in the instance's scaled units; see [`log_utility`](@ref).

- `value`: the objective at the best point found, or `NaN` if there is none.
- `bound`: no point does better. It is `Inf` if nothing was proved.
- `flows`, `rates`: y and x for each arc at the best point, α and x for each demand, or empty.
- `status`: `"OPTIMAL"` if the gap was met, `"TIME_LIMIT"`, `"STALLED"` if the solvers could
  get no further, or `"RUNNING"` in a report on the way.
- `faults`: how a solver failed, each time that one did and the run went on without it.
- `build_seconds`: the time to state the program in JuMP. `solve_seconds` is the rest.
"""
struct Outcome
    value::Float64
    bound::Float64
    flows::Vector{Float64}
    rates::Vector{Float64}
    timed_out::Bool
    status::String
    faults::Vector{String}
    build_seconds::Float64
    solve_seconds::Float64
end

"""
`began` is the `time()` from which the limit counts. `bounds` holds bounds that beat
those before them, without the `margin`. `logger` is the caller's, for `on_progress`.
"""
@kwdef mutable struct Run
    const solver::Symbol
    const gap::Float64
    const margin::Float64
    const threads::Int
    const time_limit_s::Float64
    const on_progress::Any
    const logger::AbstractLogger = current_logger()
    const began::Float64 = time()
    const bounds::Vector{Float64} = Float64[]
    const faults::Vector{String} = String[]
    best::Point = no_point()
    build_seconds::Float64 = 0.0
    reported::Float64 = -Inf
end

function start_run(
    weight::Float64;
    solver::Symbol = :pajarito,
    time_limit_s::Real = Inf,
    gap::Real = 1.0e-5,
    threads::Integer = 0,
    on_progress = Returns(nothing),
)
    known = solver in (:pajarito, :pavito)
    require(known, "The solver is :$solver; give :pajarito or :pavito.")
    require(time_limit_s >= 0, "The time limit is $time_limit_s; give 0 or more seconds.")
    require(gap >= 0, "The gap is $gap; give a number that is not negative.")
    require(
        threads >= 0,
        "The number of threads is $threads; give 1 or more, or 0 for any.",
    )
    gap = clamp(gap, LEAST_GAP, 1.0e9)
    return Run(; solver, gap, margin = MARGIN * weight, threads, time_limit_s, on_progress)
end

seconds_used(run::Run) = time() - run.began

is_overdue(run::Run) = seconds_used(run) >= run.time_limit_s - LEAST_SECONDS

function seconds_left(run::Run)
    return clamp(run.time_limit_s - seconds_used(run), LEAST_SECONDS, MOST_SECONDS)
end

"Calls `build`, and counts its time as building."
function building(build, run::Run)
    began = time()
    built = build()
    run.build_seconds += time() - began
    return built
end

"The least bound that the best point does not refute, without the margin."
function standing_bound(run::Run)
    refuted = bound -> bound + run.margin < run.best.value
    return minimum(Iterators.filter(!refuted, run.bounds); init = Inf)
end

is_closed(run::Run) = standing_bound(run) - run.best.value <= run.gap

function offer_point!(run::Run, point::Point)
    if has_value(point) && !(point.value <= run.best.value)
        run.best = point
        report!(run)
    end
    return
end

function offer_bound!(run::Run, bound::Float64)
    if -Inf < bound < standing_bound(run)
        # A search tree improves its bound at nearly every node, so not each is kept or reported.
        if length(run.bounds) < 2 || time() >= run.reported + REPORT_EVERY_S
            push!(run.bounds, bound)
            report!(run)
        else
            run.bounds[end] = bound
        end
    end
    return
end

function report!(run::Run)
    run.reported = time()
    with_logger(() -> run.on_progress(outcome_of(run, "RUNNING")), run.logger)
    return
end

function outcome_of(run::Run, status::String)
    (; best, build_seconds) = run
    bound = standing_bound(run) + run.margin
    solve_seconds = seconds_used(run) - build_seconds
    ending = (status == "TIME_LIMIT", status, unique(run.faults))
    return Outcome(
        best.value,
        bound,
        best.choices,
        best.rates,
        ending...,
        build_seconds,
        solve_seconds,
    )
end

"The last outcome. Only a run that failed before it had any bound is an error."
function conclude(run::Run, solved::Bool)
    status = solved ? "OPTIMAL" : is_overdue(run) ? "TIME_LIMIT" : "STALLED"
    if status == "STALLED" && isinf(standing_bound(run))
        error(
            "The solvers found neither a point nor a bound ($(join(unique(run.faults), "; "))). " *
                "The links' rates, the weights or the fidelity floors may lie too far apart for them.",
        )
    end
    return outcome_of(run, status)
end
