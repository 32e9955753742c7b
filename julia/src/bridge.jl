# What Python calls. Only text passes, in both directions.

const PROGRAMS = (
    link_micp = (link_micp, LinkInstance),
    link_relaxation = (link_relaxation, LinkInstance),
    congestion_lp = (congestion_lp, LinkInstance),
    congestion_micp = (congestion_micp, CongestionInstance),
    congestion_relaxation = (congestion_relaxation, CongestionInstance),
)

"""
Runs the program that `request` names, on the instance and with the options that it holds.
Returns the outcome, or an `error` in words, and calls `report` with each outcome on the way.
"""
function solve_text(request::String, report)
    @nospecialize report
    try
        fields = TOML.parse(request)
        solve, kind = PROGRAMS[Symbol(fields["program"])]
        instance = read_instance(kind, fields)
        on_progress = Reporter(report, Float64[])
        return as_text(fields_of(solve(instance; read_options(fields)..., on_progress)))
    catch thrown
        failure = Dict{String, Any}(
            "error" => sprint(showerror, thrown),
            "out_of_memory" => thrown isa OutOfMemoryError,
        )
        return as_text(failure)
    end
end

"The versions in use."
function versions_text()
    packages = (PyQRoute, JuMP, Pajarito, Pavito, HiGHS, Clarabel, Ipopt)
    lines = ["$(nameof(package)) = \"$(pkgversion(package))\"\n" for package in packages]
    return join(["julia = \"$VERSION\"\n"; lines])
end
