# Runs the tests that need no package: `julia julia/test/without_solvers.jl`.

module PyQRoute
    include("../src/core/core.jl")
end

include("core.jl")
