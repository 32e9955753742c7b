import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pyqroute.report

FOLDER = Path(pyqroute.report.__file__).parent
FILES = {
    ".".join(path.relative_to(FOLDER.parents[1]).with_suffix("").parts).removesuffix(".__init__"): path
    for path in FOLDER.rglob("*.py")
}


def imports(path):
    """The names that a file imports, also inside its functions."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_the_modules_can_be_ordered_so_that_each_imports_only_earlier_ones():
    graph = {name: set(imports(path)) & set(FILES) for name, path in FILES.items()}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("pyqroute.report.digest") < order.index("pyqroute.report.html")


def test_reports_stand_on_the_model_io_and_the_simulation_alone():
    used = {
        name.split(".")[1]
        for path in FILES.values()
        for name in imports(path)
        if name.startswith("pyqroute.")
    }
    assert used == {"model", "io", "report", "simulation", "version"}
