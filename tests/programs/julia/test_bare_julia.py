"""What a Julia without packages can check: every file's syntax, and all that does not depend on JuMP."""

import itertools
import math
import subprocess
import tomllib

import numpy as np
import pytest

import pyqroute as qr
from pyqroute.programs.backend import CONGESTION_FAMILIES, CONGESTION_LP_FAMILIES, LINK_FAMILIES, Request
from pyqroute.programs.instance import congestion_instance, link_instance
from pyqroute.programs.julia.messages import request_text
from tests.cases import network_of
from tests.programs.julia.cases import PACKAGE
from tests.programs.small import noisy_problem, small_problem, with_terms

NETWORK = network_of([(1, 2, 10), (2, 3, 20), (1, 3, 45)])

# Prints each file that does not parse, and the name of each function.
PARSE = """
nodes(code) = code isa Expr ? reduce(vcat, nodes.(code.args); init = Any[code]) : []
for path in ARGS
    for node in nodes(Meta.parseall(read(path, String); filename = path))
        node.head in (:error, :incomplete) && println("broken ", path)
        node.head == :function && node.args[1].head == :call && println("defines ", node.args[1].args[1])
    end
end
"""

# For each problem: the instance that Julia builds, and Python's as Julia has read it.
BUILD = """
include(ARGS[1])
found = map(TOML.parsefile(ARGS[2])["problems"]) do given
    links = [Link(Int(a), Int(b), log_d, noise) for (a, b, log_d, noise) in given["links"]]
    nodes = [Node(Int(number), noise, loss) for (number, noise, loss) in given["nodes"]]
    demands = map(given["demands"]) do (a, b, name, weight, min_fidelity, min_utility, max_rate, route, avoid)
        terms = (; weight, min_fidelity, min_utility, max_rate, route, avoid = Tuple.(avoid))
        return Demand(a, b; measure = Symbol(replace(name, "-" => "_")), terms...)
    end
    problem = Problem(links, demands, nodes)
    built = (link_instance(problem; estimator = Symbol(given["estimator"])), congestion_instance(problem, 1))
    read = [read_instance(typeof(own), TOML.parse(text)) for (own, text) in zip(built, given["requests"])]
    foreach(check, read)
    return Dict("built" => fields_of.(collect(built)), "read" => fields_of.(read))
end
TOML.print(Dict("problems" => found))
"""


def run(*command):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_toml(problem, estimator):
    network = problem.network
    links = [
        [a + 1, b + 1, link.log_rate_constant, noise]
        for (a, b), link, noise in zip(network.link_ends, network.links, network.link_noises, strict=True)
    ]
    nodes = list(map(list, zip(itertools.count(1), network.swap_noises, network.swap_losses)))
    demands = [
        [
            *(end + 1 for end in problem.ends[i]),
            problem.measures[i],
            demand.weight,
            demand.min_fidelity or 0.0,
            demand.min_utility or 0.0,
            demand.max_rate or math.inf,
            [node + 1 for node in problem.pinned_paths[i] or ()],
            [links[link][:2] for link in problem.avoided_links[i]],
        ]
        for i, demand in enumerate(problem.demands)
    ]
    instances = link_instance(problem, estimator), congestion_instance(problem, 1)
    requests = ", ".join(f'"""{request_text("any", instance, Request())}"""' for instance in instances)
    return f"[[problems]]\n{links=}\n{nodes=}\n{demands=}\n{estimator=}\nrequests=[{requests}]\n"


def test_julia_parses_every_file_and_has_every_family_of_constraints(bare_julia, tmp_path):
    broken = tmp_path / "broken.jl"
    broken.write_text("function f(x)\n    if x:\n")
    printed = run(*bare_julia, "-e", PARSE, broken, *PACKAGE.rglob("*.jl")).splitlines()
    assert {line for line in printed if line.startswith("broken")} == {f"broken {broken}"}
    families = {*LINK_FAMILIES, *CONGESTION_LP_FAMILIES, *CONGESTION_FAMILIES}
    assert {f"defines {name}" for name in families} <= set(printed)


def test_the_julia_tests_that_need_no_solver_pass(bare_julia):
    assert "without a solver" in run(*bare_julia, PACKAGE / "test/without_solvers.jl")


def test_both_languages_build_the_same_instances(bare_julia, tmp_path):
    problems = [
        qr.Problem(qr.load_network("BREN")),
        *(small_problem(seed, lengths=(0, 2000 if seed % 2 else 150)) for seed in range(6)),
        *map(noisy_problem, range(12)),
        *(with_terms(make(seed), seed) for make in (small_problem, noisy_problem) for seed in range(6)),
        qr.Problem(NETWORK, [qr.Demand(1, 3, "log-negativity"), qr.Demand(1, 2, "rate", min_fidelity=0.7)]),
    ]
    estimators = itertools.cycle(["envelope", "envelope", "underestimator"])
    (tmp_path / "problems.toml").write_text("".join(map(as_toml, problems, estimators)))
    printed = run(*bare_julia, "-e", BUILD, PACKAGE / "src/core/core.jl", tmp_path / "problems.toml")
    found = tomllib.loads(printed)["problems"]
    assert len(found) == len(problems)
    for built, read in itertools.chain(*(zip(both["built"], both["read"], strict=True) for both in found)):
        for name in built:
            # A chord near the pole divides two small differences.
            tolerance = 1e-3 if name in ("line_slopes", "line_intercepts") else 1e-9
            assert np.array(built[name]) == pytest.approx(read[name], rel=tolerance, abs=tolerance), name
