"""The committed notebooks read well without a kernel. tools/refresh_notebooks.py makes them so."""

import re
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_was_run_from_top_to_bottom_without_errors_or_warnings(path):
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr", output


def test_is_small(path):
    assert path.stat().st_size < 400_000


def test_holds_no_widget_state_timings_or_machine_paths(path):
    text = path.read_text(encoding="utf-8")
    assert "vnd.jupyter.widget" not in text
    assert "iopub.execute_input" not in text
    assert not re.search(r"""[\s"'(]/(home|tmp|Users|usr|work|root)/|site-packages| at 0x""", text)


def test_every_panel_has_a_still_picture(path):
    panels = [cell for cell in code_cells(path) if cell.metadata.get("panel")]
    assert panels
    for cell in panels:
        assert any("image/png" in output.get("data", {}) for output in cell.outputs), cell.source


def test_no_cell_escapes_the_comparison_of_outputs(path):
    for cell in code_cells(path):
        assert "NBVAL_" not in cell.source
        assert not any(tag.startswith("nbval") for tag in cell.metadata.get("tags", []))
