"""The notebook runs, and shows what it says that it shows."""

import ast
import json
from pathlib import Path

import pytest
from matplotlib import pyplot

NOTEBOOK = Path(__file__).parent.parent / "docs" / "network-to-board.ipynb"


def run(source, namespace):
    """Run a cell, and return what a notebook would display: the value of its last expression."""
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, NOTEBOOK.name, "exec"), namespace)
    return last and eval(compile(ast.Expression(last.value), NOTEBOOK.name, "eval"), namespace)


def test_the_notebook_goes_from_a_network_to_a_board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code)

    namespace = {}
    shown = [run("".join(cell["source"]), namespace) for cell in code]
    pyplot.close("all")

    result = namespace["result"]
    assert result.best.meets_spec
    assert namespace["ripple_db"] == pytest.approx(result.best.ripple_db, abs=1e-6)
    assert any(value is result for value in shown)
    page = result._repr_html_()
    assert "<table" in page
    assert page.count("<svg") == 4
    assert "The board, from above" in page
    for suffix in ("pro", "sch", "pcb"):
        assert (tmp_path / "equalizer" / f"candidate-01.kicad_{suffix}").stat().st_size
