# Runs every program on both solvers while the package is precompiled, so that a new process
# loads their machine code and does not compile it.

@setup_workload begin
    links = [
        Link(node, node % 4 + 1; length_km = 10.0 * node, link_fidelity = 0.999)
        for node in 1:4
    ]
    demands = [
        Demand(1, 3; min_fidelity = 0.97),
        Demand(2, 4; measure = :negativity, max_rate = 1.0),
        Demand(1, 2; min_utility = 0.1),
    ]
    problem = Problem(links, demands, [Node(2; swap_success = 0.5)])
    @compile_workload begin
        versions_text()
        instances = (link_instance(problem), congestion_instance(problem, 2))
        for solver in ("pajarito", "pavito"), (program, (_, kind)) in pairs(PROGRAMS)
            instance = instances[kind == LinkInstance ? 1 : 2]
            # One thread, as in the worker: HiGHS cannot change the number within a process.
            options = Dict(
                "solver" => solver,
                "time_limit_s" => Inf,
                "gap" => 1.0e-5,
                "threads" => 1,
            )
            request = merge(
                fields_of(instance),
                options,
                Dict("program" => string(program)),
            )
            solve_text(as_text(request), Returns(nothing))
        end
    end
end
