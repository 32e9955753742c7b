"""What can be known of the Julia code without Julia, beyond what `fatou lint` sees."""

import re

import highspy
import pytest

from tests.programs.julia.syntax import (
    PACKAGE,
    SOURCE,
    TREE,
    calls,
    constant,
    find,
    function,
    functions,
    parse,
    structs,
    text,
)

# Read from the sources of JuMP 1.31.2, MathOptInterface 1.52.0, Pajarito 0.8.3, Pavito 0.3.9,
# HiGHS.jl 1.24.1, Clarabel 0.11.1 and Ipopt 3.14.19. Check a name there before adding it here.
JUMP_NAMES = """
    @NLconstraint @constraint @expression @objective @variable AffExpr MOI Model VariableRef
    add_to_expression! all_variables delete_lower_bound delete_upper_bound is_binary objective_bound
    objective_value optimize! optimizer_index optimizer_with_attributes result_count set_binary
    set_optimizer set_time_limit_sec set_upper_bound termination_status unsafe_backend value
""".split()  # noqa: SIM905
MEMBERS = {
    "MOI": {"ExponentialCone", "Silent", "OPTIMAL", "LOCALLY_SOLVED", "TIME_LIMIT", "ITERATION_LIMIT"},
    **{solver: {"Optimizer"} for solver in ("Pajarito", "Pavito", "HiGHS", "Clarabel", "Ipopt")},
}
PAVITO_FIELDS = {"incumbent", "objective_value", "objective_bound"}
OPTIONS = {
    "Pajarito": {
        "oa_solver": "highs",
        "conic_solver": "clarabel",
        **dict.fromkeys(["time_limit", "tol_abs_gap", "tol_rel_gap"], float),
        **dict.fromkeys(["use_iterative_method", "solve_relaxation", "verbose"], bool),
    },
    "Pavito": {
        "mip_solver": "highs",
        "cont_solver": "ipopt",
        "timeout": float,
        "rel_gap": float,
        "log_level": int,
        "mip_solver_drives": bool,
    },
    "HiGHS": {
        "threads": int,
        "mip_allow_restart": bool,
        **dict.fromkeys(["mip_rel_gap", "mip_abs_gap"], float),
        **dict.fromkeys(["mip_feasibility_tolerance", "dual_feasibility_tolerance"], float),
    },
    "Clarabel": dict.fromkeys(
        ["time_limit", "reduced_tol_feas", "reduced_tol_gap_abs", "reduced_tol_gap_rel"], float
    ),
    "Ipopt": {
        **dict.fromkeys(["bound_relax_factor", "max_wall_time"], float),
        **dict.fromkeys(["acceptable_iter", "print_level"], int),
        **dict.fromkeys(["fixed_variable_treatment", "mu_strategy", "sb"], str),
    },
}
MACRO_WORDS = {"sum", "log", "length", "eachindex", "Max", "Min", "MOI", "lower_bound", "upper_bound"}


def options():
    """For each solver, the expression that each of its options is given."""
    found = {}
    for _, (solver, *settings) in calls(TREE, "optimizer_with_attributes"):
        pairs = {text(pair.named_children[0]): pair.named_children[-1] for pair in settings}
        found[text(solver).removesuffix(".Optimizer")] = {
            key.strip('"'): given for key, given in pairs.items() if key != "MOI.Silent()"
        }
    return found


def kind_of(expression):
    """The type of an option's value, or for a sub-solver the name of the function that sets it up."""
    literals = {
        "float_literal": float,
        "integer_literal": int,
        "boolean_literal": bool,
        "string_literal": str,
    }
    if expression.type in literals:
        return literals[expression.type]
    if expression.type == "field_expression":
        return {"Float64": float, "Int": int}[structs()["Run"][text(expression).removeprefix("run.")]]
    words = text(expression)
    return float if words.startswith(("seconds", "tolerance")) or " / " in words else words.partition("(")[0]


def bound_names(node):
    """The names that assignments and loops below `node` bind."""
    binders = find(node, "assignment", "for_binding")
    return {text(name) for binder in binders for name in find(binder.named_children[0], "identifier")}


def is_field_name(name):
    return name.parent.type == "field_expression" and name != name.parent.named_children[0]


def unknown_names_in_macros(tree):
    unknown = set()
    for _, parameters, definition in functions(tree):
        macros = find(definition, "macrocall_expression")
        generated = {
            text(name)
            for clause in find(definition, "for_clause")
            for name in find(clause.named_children[0].named_children[0], "identifier")
        }
        known = MACRO_WORDS | set(map(text, find(parameters, "identifier")))
        known |= bound_names(definition) - generated
        for macro in macros:
            names = [name for name in find(macro.named_children[1], "identifier") if not is_field_name(name)]
            unknown |= set(map(text, names)) - known - bound_names(macro)
    return unknown


def unknown_fields(tree):
    """Each `name.field` and `(; field) = name` that what the name stands for does not have."""
    fields = structs(tree)
    holders = {
        **{name.lower(): set(own) for name, own in fields.items()},
        **dict.fromkeys(["inner", "outer"], fields["Program"]),
        **dict.fromkeys(["best", "interior"], fields["Point"]),
        "instance": {*fields["LinkInstance"], *fields["CongestionInstance"]},
        "state": PAVITO_FIELDS,
        **MEMBERS,
    }
    taken = [tuple(map(text, access.named_children)) for access in find(tree, "field_expression")]
    for names, holder in re.findall(r"\(; ([\w, ]+)\) = (\w+)", text(tree)):
        taken += [(holder, name) for name in names.split(", ")]
    taken = [(holder.rpartition(".")[2], field) for holder, field in taken]
    return {f"{holder}.{field}" for holder, field in taken if field not in holders.get(holder, [field])}


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.jl")), ids=lambda path: path.name)
def test_tree_sitter_parses_every_file(path):
    assert not parse(path.read_text(encoding="utf-8")).has_error


@pytest.mark.parametrize("broken", ["x = y ** 2", "x = 'text'", "function f(x)\n"])
def test_tree_sitter_refuses_broken_code(broken):
    assert parse(broken).has_error


def test_module_includes_every_file_and_defines_every_export():
    included = {text(arguments[0]).strip('"') for _, arguments in calls(TREE, "include")}
    assert included == {path.name for path in (PACKAGE / "src").glob("*.jl")} - {"PyQRoute.jl"}
    exported = {text(name) for line in find(TREE, "export_statement") for name in line.named_children}
    assert {"link_micp", "Problem"} <= exported <= {*structs(), *(name for name, *_ in functions())}


def test_only_names_that_jump_has_are_imported_and_none_is_hidden():
    (selection,) = find(TREE, "selected_import")
    assert [text(name) for name in selection.named_children] == ["JuMP", *JUMP_NAMES]
    for name, parameters, definition in functions():
        local = {text(find(parameter, "identifier")[0]) for parameter in parameters.named_children}
        assert not {name, *local, *bound_names(definition)} & set(JUMP_NAMES), name


def test_macros_name_only_what_is_in_scope():
    assert unknown_names_in_macros(TREE) == set()
    assert unknown_names_in_macros(parse(SOURCE.replace("sigma[link] - cap", "sigma[a] - kap"))) == {
        "a",
        "kap",
    }


def test_fields_and_members_exist():
    assert unknown_fields(TREE) == set()
    broken = SOURCE.replace("arcs.of_use", "arcs.by_use").replace("MOI.Silent", "MOI.Quiet")
    assert unknown_fields(parse(broken)) == {"arcs.by_use", "MOI.Quiet"}


def test_structs_are_built_with_all_their_fields():
    counts = {
        (name, len(arguments))
        for name, arguments in calls(TREE)
        if name in structs() and not any(argument.type == "splat_expression" for argument in arguments)
    }
    assert counts == {(name, len(fields)) for name, fields in structs().items() if name != "Problem"}


def test_options_have_the_names_and_types_that_the_solvers_take():
    kinds = {solver: {key: kind_of(given) for key, given in own.items()} for solver, own in options().items()}
    assert kinds == OPTIONS


def test_highs_itself_takes_its_options():
    highs = highspy.Highs()
    assert {name: type(highs.getOptionValue(name)[1]) for name in OPTIONS["HiGHS"]} == OPTIONS["HiGHS"]


def test_settings_that_bounds_and_convergence_rest_on():
    given = {(solver, key): text(node) for solver, own in options().items() for key, node in own.items()}
    assert given["Pajarito", "use_iterative_method"] == "true"  # HiGHS has no lazy constraints.
    assert given["Pavito", "mip_solver_drives"] == "false"
    assert given["Pajarito", "solve_relaxation"] == given["HiGHS", "mip_allow_restart"] == "false"
    assert given["Pajarito", "tol_rel_gap"] == given["HiGHS", "mip_rel_gap"] == "0.0"
    assert given["Ipopt", "fixed_variable_treatment"] == '"relax_bounds"'
    assert 0 < float(given["Ipopt", "bound_relax_factor"]) < float(text(constant("SHIFT")))


def test_logarithms_are_written_in_the_order_and_shape_that_the_solvers_need():
    # [a, b, c] in MOI.ExponentialCone() means a ≤ b ln(c / b).
    assert list(structs()["Logarithm"]) == ["below", "scale", "amount"]
    assert "Logarithm(below, scale, amount)" in text(function("add_logarithm")[1])
    assert re.findall(r"\[(.*)\] in MOI.ExponentialCone\(\)", SOURCE) == ["below, scale, amount"]
    assert re.findall(r"@NLconstraint\(model, (.*)\)", SOURCE) == [
        "below + scale * (log(scale) - log(amount)) <= 0.0"
    ]
    linear = [text(macro) for macro in find(TREE, "macrocall_expression") if "@NL" not in text(macro)]
    assert not [macro for macro in linear if "log(" in macro]
    assert [[text(part) for part in arguments[1:3]] for _, arguments in calls(TREE, "add_logarithm")] == [
        ["y[arc]", "x[arc]"],
        ["1.0", "1.0 - load"],
        ["1.0", "rate"],
    ]
