"""`stepstress-nb lab` and `app`. Each server runs in this process, so signals reach it."""

import json
import os
import shlex
import sys
import tempfile
import threading
import webbrowser
from html import escape
from importlib.metadata import PackageNotFoundError, distribution
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

from ..data.errors import DataError

FOLDER = "stepstress-notebooks"
_FIRST = "00_start_here.ipynb"
_LOOPBACK = "127.0.0.1"
#: JupyterLab's common options that take no value, so that a word after one of them is DIR.
_SWITCHES = ("--no-browser", "--allow-root", "--debug", "-y")
_Defaults = dict[tuple[str, ...], object]


def lab(words: list[str]) -> None:
    _require("lab", "jupyterlab")
    folder, options = split_folder(words)
    copied, kept = copy_notebooks(folder)
    print(f"Copied {len(copied)} notebook(s) to {folder}", flush=True)
    if kept:
        print(f"Kept your own {', '.join(kept)}. Move one away to get a fresh copy.", flush=True)

    # These settings save the panels with the notebook. The user's own still come first.
    places = [os.environ.get("JUPYTER_CONFIG_PATH"), str(Path(__file__).with_name("jupyter"))]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, places))

    from jupyterlab.labapp import LabApp

    defaults = {
        ("--ip", "--ServerApp.ip"): _LOOPBACK,
        ("--ServerApp.root_dir", "--notebook-dir"): folder,
        ("--LabApp.default_url",): f"/lab/tree/{_FIRST}",
    }
    LabApp.launch_instance(_with_defaults(options, defaults))


def app(words: list[str]) -> None:
    _require("app", "voila")
    import nbformat
    from voila.app import Voila

    class Server(Voila):
        def launch_browser(self) -> None:
            """Voila's own leaves out the token. A file keeps it from the list of processes."""
            address = f"{self.connection_url}?token={quote(self.identity_provider.token)}"
            page = Path(self.notebook_path).with_name("open.html")
            page.write_text(f'<meta http-equiv="refresh" content="0;url={escape(address)}">')
            threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()

    # Voila serves files from the notebook's folder, so that folder is a private and empty one.
    # Paths typed into the Workbench still start from where the command was given.
    code = f"import os\nos.chdir({os.getcwd()!a})\nimport stepstress_nb as ss\nss.Workbench()"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.title = "Step-stress Workbench"
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python",
        "language": "python",
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
        path = Path(private, "Workbench.ipynb")
        nbformat.write(notebook, path)
        defaults: _Defaults = {("--Voila.ip",): _LOOPBACK, ("--Voila.auto_token",): True}
        # Voila has no short form of this one, and would ignore it.
        options = [f"--Voila.{w[2:]}" if w.split("=")[0] == "--ip" else w for w in words]
        Server.launch_instance([str(path), *_with_defaults(options, defaults)])


def split_folder(words: list[str]) -> tuple[Path, list[str]]:
    """DIR, the first word that is neither an option nor an option's value, and the rest."""
    for at, word in enumerate(words):
        before = words[at - 1] if at else ""
        is_value = before.startswith("-") and "=" not in before and before not in _SWITCHES
        if not (word.startswith("-") or is_value):
            return Path(os.path.expanduser(word)).resolve(), words[:at] + words[at + 1 :]
    return Path(FOLDER).resolve(), words


def copy_notebooks(folder: Path) -> tuple[list[str], list[str]]:
    """Copy the notebooks that are missing. Returns their names, and those that differ."""
    package = Path(__file__).resolve().parents[1]
    # A wheel holds the notebooks, and an editable install leaves them beside the package.
    places = [place / "notebooks" for place in (package, package.parent)]
    source = next((place for place in places if (place / _FIRST).is_file()), None)
    if source is None:
        raise DataError("This installation has no notebooks. Install the package again.")
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{str(folder)!r} is a file. Give a folder for the notebooks.")
    folder.mkdir(parents=True, exist_ok=True)
    copied, kept = [], []
    for notebook in sorted(source.glob("*.ipynb")):
        content, target = notebook.read_bytes(), folder / notebook.name
        try:
            with target.open("xb") as file:
                file.write(content)
            copied.append(target.name)
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                kept.append(target.name)
        except OSError:
            target.unlink(missing_ok=True)  # half a copy would later pass for the user's own
            raise
    return copied, kept


def _with_defaults(options: list[str], defaults: _Defaults) -> list[str]:
    """Jupyter refuses an option that is given twice, so a default yields to any of its names."""
    given = {option.split("=")[0] for option in options}
    missing = [
        f"{names[0]}={value}" for names, value in defaults.items() if given.isdisjoint(names)
    ]
    return [*missing, *options]


def _require(extra: str, module: str) -> None:
    for name in (module, "ipykernel"):
        if find_spec(name) is None:
            raise DataError(
                f"The {extra} command needs {name}, which comes with the {extra} extra. "
                f"Install it with: {shlex.quote(sys.executable)} -m pip install {_origin(extra)}"
            )


def _origin(extra: str) -> str:
    """The package with an extra, from the folder, wheel or repository that it came from."""
    try:
        origin = json.loads(distribution("stepstress_nb").read_text("direct_url.json") or "{}")
    except PackageNotFoundError:
        origin = {}
    if (address := origin.get("url")) is None:
        return f'".[{extra}]" (in the folder of the source)'
    if origin.get("dir_info", {}).get("editable"):
        return f'-e "{Path(__file__).resolve().parents[2]}[{extra}]"'
    if vcs := origin.get("vcs_info"):
        # The pip that comes with Python 3.11 refuses a named repository that has no host.
        address = address.replace("file:///", "file://localhost/")
        address = f"{vcs['vcs']}+{address}@{vcs['commit_id']}"
    return f'"stepstress_nb[{extra}] @ {address}"'
