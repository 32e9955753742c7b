# All that needs nothing beyond Julia's standard library, and so can be tested without JuMP.

import TOML

using Logging: AbstractLogger, current_logger, with_logger

include("instances.jl")
include("estimators.jl")
include("problem.jl")
include("reach.jl")
include("scaling.jl")
include("points.jl")
include("run.jl")
include("routes.jl")
include("messages.jl")
