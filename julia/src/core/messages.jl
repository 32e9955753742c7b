# Instances and outcomes as TOML text, which is how they pass to and from Python.
#
# Text needs no conversion by PythonCall, whose methods would be compiled anew in each process.

"The instance of this `kind` whose fields, and those of its objective, are in `fields`."
function read_instance(kind::Type, fields::Dict{String, Any})
    objective = Objective([fields[string(name)] for name in fieldnames(Objective)]...)
    return kind(objective, [fields[string(name)] for name in fieldnames(kind)[2:end]]...)
end

"The keywords that every program takes."
function read_options(fields::Dict{String, Any})
    return (
        solver = Symbol(fields["solver"]),
        time_limit_s = Float64(fields["time_limit_s"]),
        gap = Float64(fields["gap"]),
        threads = Int(fields["threads"]),
    )
end

as_text(fields::Dict{String, Any}) = sprint(TOML.print, fields)

"The fields of an outcome or an instance, with those of its objective among them."
function fields_of(record)
    fields = Dict{String, Any}(
        string(name) => getfield(record, name)
        for name in propertynames(record)
    )
    return haskey(fields, "objective") ?
        merge(fields_of(pop!(fields, "objective")), fields) :
        fields
end

"""
Hands each outcome to `report` as text, without the rates and without `flows` that it has
given already. `report` has no type here, so that precompiled code serves any.
"""
mutable struct Reporter
    const report::Any
    flows::Vector{Float64}
end

function (reporter::Reporter)(outcome::Outcome)
    fields = delete!(fields_of(outcome), "rates")
    if outcome.flows == reporter.flows
        delete!(fields, "flows")
    end
    reporter.flows = outcome.flows
    reporter.report(as_text(fields))
    return
end
