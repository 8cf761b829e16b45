"""Run a notebook in a real JupyterLab, and save a screenshot of each of its panels."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.browser import PANEL, errors, jupyterlab, open_page

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("notebook", type=Path)
parser.add_argument("folder", type=Path, help="where the pictures go")
parser.add_argument("--dark", action="store_true", help="use the dark theme")
parser.add_argument("--density", type=int, default=1, help="2 for a dense screen")
parser.add_argument("--pages", action="store_true", help="also save the whole notebook, in pages")
options = parser.parse_args()

with (
    tempfile.TemporaryDirectory() as scratch,
    jupyterlab(scratch, dark=options.dark) as lab,
    open_page(density=options.density, height=1800) as page,
    lab.run(page, Path(shutil.copy(options.notebook, scratch)).name),
):

    def save(element, name):
        path = options.folder / f"{options.notebook.stem}-{name}{'-dark' * options.dark}.png"
        element.screenshot(path=path)
        print(path)

    for number, panel in enumerate(page.locator(f"{PANEL}:not({PANEL} *)").all(), start=1):
        save(panel, number)
    if options.pages:
        view = page.locator(".jp-WindowedPanel-outer:visible")
        for number, top in enumerate(range(0, view.evaluate("e => e.scrollHeight"), 1600), start=1):
            view.evaluate("(e, top) => e.scrollTop = top", top)
            save(view, f"page{number}")
    found = errors(page)
sys.exit("\n".join(["The notebook shows errors:", *found]) if found else 0)
