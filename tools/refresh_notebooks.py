"""Re-execute notebooks in place: python tools/refresh_notebooks.py [NAME ...].

A name is a path, or any part of the name of a file in notebooks/. Live widgets are replaced by
their still pictures and tables, so that the saved notebooks read well without a kernel.
"""

import base64
import html
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.notebooknode import NotebookNode
from nbformat.v4 import new_output

from stepstress_nb.widgets.base.canvas import WIDTH, small_png

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
STILL = re.compile(r'<div class="stepstress-still .*?</style>.*?</p>(?P<body>.*)</div>', re.DOTALL)
PICTURE = re.compile(r'<img alt="(?P<alt>[^"]*)"[^>]*base64,(?P<png>[^"]*)">')
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    NotebookClient(
        notebook,
        timeout=120,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        if cell.cell_type == "code":
            cell.metadata.pop("execution", None)
            cell.metadata.pop("panel", None)
            if any(WIDGET in output.get("data", {}) for output in cell.outputs):
                cell.metadata.panel = True
            cell.outputs = [part for output in cell.outputs for part in _for_readers(output)]
    nbformat.write(notebook, path)


def _for_readers(output: NotebookNode) -> list[NotebookNode]:
    data = output.get("data", {})
    data.pop(WIDGET, None)
    if "data" in output and not data:
        return []
    if still := STILL.fullmatch(data.get("text/html", "")):
        # Not every viewer shows a picture that is inside HTML, so it gets an output of its own.
        data["text/html"] = PICTURE.sub("", still["body"], count=1)
        if not (picture := PICTURE.search(still["body"])):
            return [output]
        about = {"image/png": {"alt": html.unescape(picture["alt"])}}
        return [new_output("display_data", {"image/png": picture["png"]}, metadata=about), output]
    if "image/png" not in data:
        return [output]
    width = output.metadata.get("image/png", {}).get("width", WIDTH)
    small = small_png(base64.b64decode(data["image/png"]), width)
    data["image/png"] = base64.b64encode(small).decode()
    return [output]


def find(name: str) -> list[Path]:
    found = [Path(name)] if Path(name).is_file() else sorted(FOLDER.glob("*.ipynb"))
    return [path for path in found if path == Path(name) or name in path.name] or sys.exit(
        f"No notebook matches {name!r}."
    )


if __name__ == "__main__":
    for path in [path for name in sys.argv[1:] or [""] for path in find(name)]:
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{path.name} failed and was left as it was.\n{error}")
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")
