"""nbval compares the notebooks' numbers, those inside panels too."""

import subprocess
import sys
from pathlib import Path

import nbformat

FAULT = """
from stepstress_nb.models.families import Lindley
Lindley.log_parameter = lambda self, log_scale: 1e-4 - log_scale
"""


def test_an_estimate_that_is_off_by_a_hundredth_of_a_percent_fails(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[1] / "notebooks/00_start_here.ipynb", 4)
    first, panel, _, table, *_ = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert "FitPanel" in panel.source and "summary" in table.source
    notebook.cells = [first, panel, table]
    first.source = FAULT + first.source
    nbformat.write(notebook, tmp_path / "wrong.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-rN"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "2 failed, 1 passed" in printed
    assert printed.count("Cell outputs differ") == 2
