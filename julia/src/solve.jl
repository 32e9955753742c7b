# The five programs, from an instance to an outcome.

function checked_run(instance; options...)
    check(instance)
    return start_run(total_weight(instance); options...)
end

"""
    link_micp(instance; solver = :pajarito, time_limit_s = Inf, gap = 1e-5, threads = 0, on_progress)

The link MICP under the instance's estimator. Read its answer with [`routes`](@ref) and
[`log_rates`](@ref). Only under the envelope is its bound one on the true optimum.

`solver` is `:pajarito` or `:pavito`, and `gap` is absolute, in scaled units. `threads = 0`
leaves the number to HiGHS, which cannot change it within a process. `on_progress` is called
with the [`Outcome`](@ref) so far as it improves, and must not throw. The other four programs
take the same keywords.
"""
function link_micp(instance::LinkInstance; options...)
    return solve_integer(link_program, instance, checked_run(instance; options...))
end

"The link MICP with 0 ≤ y ≤ 1."
function link_relaxation(instance::LinkInstance; options...)
    return solve_continuous(link_program, instance, checked_run(instance; options...))
end

"The min-congestion MICP."
function congestion_micp(instance::CongestionInstance; options...)
    return solve_integer(optimistic_program, instance, checked_run(instance; options...))
end

"The min-congestion MICP with 0 ≤ α ≤ 1."
function congestion_relaxation(instance::CongestionInstance; options...)
    return solve_continuous(optimistic_program, instance, checked_run(instance; options...))
end

"""
The min-congestion LP, on HiGHS under either solver. Its value is -c, which needs no scaling.
Of all optimal flows it gives one of least Σ y, so that no demand wanders.
"""
function congestion_lp(instance::LinkInstance; options...)
    check(instance)
    return solve_congestion(instance, start_run(1.0; options...))
end
