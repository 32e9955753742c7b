# What Python calls. Only flat arrays, numbers and strings come in, all by keyword.

const PROGRAMS = (
    link_micp = (link_micp, LinkInstance),
    link_relaxation = (link_relaxation, LinkInstance),
    congestion_lp = (congestion_lp, LinkInstance),
    congestion_micp = (congestion_micp, CongestionInstance),
    congestion_relaxation = (congestion_relaxation, CongestionInstance),
)

"""
Runs the named program. `arrays` holds the fields of its instance and of that instance's
objective. They may be views of Python's memory: the constructors copy them into `Vector`s.
"""
function solve_arrays(;
    program::String,
    solver::String,
    time_limit_s::Float64,
    gap::Float64,
    threads::Int,
    arrays...,
)
    solve, kind = PROGRAMS[Symbol(program)]
    objective = Objective([arrays[name] for name in fieldnames(Objective)]...)
    rest = [arrays[name] for name in fieldnames(kind) if name != :objective]
    instance = kind(objective, rest...)
    return solve(instance; solver = Symbol(solver), time_limit_s, gap, threads)
end

"The versions in use, as strings."
function versions()
    return (
        julia = string(VERSION),
        PyQRoute = string(pkgversion(PyQRoute)),
        JuMP = string(pkgversion(JuMP)),
        Pajarito = string(pkgversion(Pajarito)),
        Pavito = string(pkgversion(Pavito)),
        HiGHS = string(pkgversion(HiGHS)),
        Clarabel = string(pkgversion(Clarabel)),
        Ipopt = string(pkgversion(Ipopt)),
    )
end
