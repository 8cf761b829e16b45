"""Running a cell again, at any time after Run All, prints what it printed before."""

import ast
from collections import Counter
from copy import deepcopy
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def bound(node):
    """The names that code binds or deletes at the top level of a notebook."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name}
    if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        return {node.id}
    if isinstance(node, ast.Lambda | ast.comprehension):
        return set()
    caught = {node.name} if isinstance(node, ast.ExceptHandler) and node.name else set()
    return caught.union(*map(bound, ast.iter_child_nodes(node)))


def changed_by_a_second_run(cells, folder):
    # Backwards, so that each cell meets the state that the later cells left.
    twice = [deepcopy(cell) for cell in [*cells, *reversed(cells)]]
    for number, cell in enumerate(twice):
        cell.id = str(number)
    notebook = nbformat.v4.new_notebook(cells=twice)
    resources = {"metadata": {"path": folder}}
    NotebookClient(notebook, timeout=120, coalesce_streams=True, resources=resources).execute()
    printed = [
        [output.get("text") or output.data.get("text/plain") for output in cell.outputs]
        for cell in notebook.cells
    ]
    return [cell.source for j, cell in enumerate(cells) if printed[j] != printed[-1 - j]]


@each_notebook
def test_no_name_is_bound_in_two_cells(path):
    counts = Counter(name for cell in code_cells(path) for name in bound(ast.parse(cell.source)))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_way_to_bind_a_name_is_seen():
    code = "import a as b\nfor c, d in e: f += (g := 1)\ndef h(i): j = 1\n[k for k in m]"
    assert bound(ast.parse(code)) == set("bcdfgh")


@pytest.mark.slow
@each_notebook
def test_each_cell_prints_the_same_when_run_again(path, tmp_path):
    assert changed_by_a_second_run(code_cells(path), tmp_path) == []


@pytest.mark.slow
def test_a_value_that_a_later_cell_alters_is_caught(tmp_path):
    cells = [nbformat.v4.new_code_cell(code) for code in ("x = [1]", "sum(x)", "x.append(2)")]
    assert changed_by_a_second_run(cells, tmp_path) == ["sum(x)"]
