import ast
import json
from pathlib import Path

from matplotlib import pyplot

import pyqroute as qr

NOTEBOOK = Path(__file__).parents[2] / "examples" / "tour.ipynb"


def run_cell(source, names):
    """Runs a cell as Jupyter does, and gives the HTML that its last expression displays, if any."""
    cell = ast.parse(source)
    last = cell.body.pop().value if isinstance(cell.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(cell, NOTEBOOK.name, "exec"), names)
    shown = eval(compile(ast.fix_missing_locations(ast.Expression(last)), NOTEBOOK.name, "eval"), names)
    return shown._repr_html_() if hasattr(shown, "_repr_html_") else ""


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    names = {}
    try:
        shown = [run_cell("".join(cell["source"]), names) for cell in cells if cell["cell_type"] == "code"]
        names["figure"].draw_without_rendering()
    finally:
        pyplot.close("all")
    assert names["solution"].status is qr.Status.OPTIMAL
    assert sum('<svg class="map"' in html for html in shown) == 4
    assert names["real"].problem.left_out
    assert "Repeaters placed" in (tmp_path / "arnes.html").read_text(encoding="utf-8")
