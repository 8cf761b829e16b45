"""A family written from the release's manual still fits, with the imports that it was told."""

import subprocess
import sys

from tests.released.comparison import RECORDED


def test_the_released_example_runs(tmp_path):
    # It registers its family, so it gets a process of its own, and a name that pytest leaves alone.
    command = [sys.executable, RECORDED / "adding_a_family.txt"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "mean life in step 1" in done.stdout
