"""From asking for a page of `stepstress-nb app` to its first usable screen.

The other side is Voila as it comes, serving a notebook with one slider.
"""

import os
import secrets
import statistics
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import nbformat

from tests.support.browser import PANEL, open_page, serve

from .harness import Row

TURNS = 5
# Time for the app to have its next kernel ready, as it has between one visit and the next.
PAUSE = 15_000


def run() -> list[Row]:
    token, options = secrets.token_hex(16), ["--no-browser", "--port={port}"]
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, JUPYTER_TOKEN=token):
        cell = nbformat.v4.new_code_cell("import ipywidgets\nipywidgets.IntSlider()")
        notebook = nbformat.v4.new_notebook(cells=[cell])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
        nbformat.write(notebook, Path(folder, "slider.ipynb"))
        voila = [sys.executable, "-m", "voila", "slider.ipynb", "--Voila.ip=127.0.0.1", *options]
        with (
            serve([sys.executable, "-m", "stepstress_nb.cli", "app", *options], folder) as app,
            serve(voila, folder) as plain,
            open_page() as page,
        ):
            sides = {(plain, ".noUi-handle"): [], (app, f"{PANEL} button:enabled"): []}
            for _ in range(TURNS):
                page.wait_for_timeout(PAUSE)
                for (address, control), times in sides.items():
                    page.goto(f"{address}/?token={token}", wait_until="commit")
                    page.locator(control).locator("visible=true").first.wait_for()
                    times.append(page.evaluate("performance.now()"))
                    page.goto("about:blank")
    theirs, ours = map(statistics.median, sides.values())
    detail = f"{ours:.0f} ms / {theirs:.0f} ms"
    return [Row("First screen: app / Voila with one slider", ours / theirs, 1.5, detail=detail)]
