"""`stepstress-nb lab` and `app`. Each server runs in this process, so signals reach it."""

import json
import os
import re
import shlex
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from html import escape
from importlib.metadata import PackageNotFoundError, distribution
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ..data.errors import DataError

FOLDER = "stepstress-notebooks"
_FIRST = "00_start_here.ipynb"
_LOOPBACK = "127.0.0.1"
#: JupyterLab's common options that take no value, so that a word after one of them is DIR.
_SWITCHES = ("--no-browser", "--allow-root", "--debug", "-y")
_SNAPS = (Path("/snap/bin"), Path("/var/lib/snapd/snap/bin"))
_WINDOWS = os.name == "nt"
_WAKE_MILLISECONDS = 250
_Defaults = dict[tuple[str, ...], object]

# Paths typed into the Workbench start from where the command was given, but no Python file there
# may pass for a module, in the kernel or in a process that it starts.
_WORKBENCH = """\
import os, sys
sys.path[:] = filter(os.path.isabs, sys.path)
os.environ["PYTHONSAFEPATH"] = "1"
from stepstress_nb import Workbench
os.chdir({folder!a})
Workbench()"""

_APP: _Defaults = {
    ("--Voila.ip",): _LOOPBACK,
    ("--Voila.auto_token",): True,
    # One Workbench is always ready for the next page, and its successor waits until that is up.
    ("--preheat_kernel", "--VoilaConfiguration.preheat_kernel"): True,
    ("--VoilaKernelManager.fill_delay",): 3,
    # Only a kernel that no page is connected to is stopped, so an open page never loses its work.
    ("--MappingKernelManager.cull_idle_timeout",): 1800,
    ("--MappingKernelManager.cull_interval",): 60,
}


def lab(words: list[str]) -> None:
    _require("lab", "jupyterlab")
    folder, options = split_folder(words)
    copied, kept = copy_notebooks(folder)
    print(f"Copied {len(copied)} notebook(s) to {folder}", flush=True)
    if kept:
        print(f"Kept your own {', '.join(kept)}. Move one away to get a fresh copy.", flush=True)

    from jupyterlab.labapp import LabApp

    defaults = {
        ("--ip", "--ServerApp.ip"): _LOOPBACK,
        ("--ServerApp.root_dir", "--notebook-dir"): folder,
        ("--LabApp.default_url",): f"/lab/tree/{_FIRST}",
    }
    with _launch_folder() as launch:
        if _has_snaps():  # Jupyter's own launch page is in a hidden folder.
            os.environ.setdefault("JUPYTER_RUNTIME_DIR", str(launch))
        LabApp.launch_instance(_with_defaults(options, defaults))


def app(words: list[str]) -> None:
    _require("app", "voila")
    if sys.path[0] in ("", os.getcwd()):  # as `python -m` has it
        del sys.path[0]
    import nbformat
    from jupyter_core.paths import jupyter_config_path
    from tornado.ioloop import PeriodicCallback
    from traitlets import default
    from voila.app import Voila

    class Server(Voila):
        @default("config_file_paths")
        def _without_this_folder(self) -> list[str]:
            """Voila would run a voila.py there as its settings."""
            return jupyter_config_path()

        def init_settings(self) -> dict[str, Any]:
            settings = super().init_settings()
            kernels = self.kernel_manager
            hand_out = getattr(kernels, "get_rendered_notebook", None)

            async def freshened(**options: Any) -> Any:
                """A kernel that waited for hours must not count as idle until its page is up."""
                *_, name = ready = await hand_out(**options)  # type: ignore[misc]
                kernels.get_kernel(name).last_activity = datetime.now(UTC)
                return ready

            kernels.get_rendered_notebook = freshened
            return settings

        def listen(self) -> None:
            """On Windows a signal does not end the loop's wait, so Ctrl+C needs it to wake."""
            if _WINDOWS:
                PeriodicCallback(lambda: None, _WAKE_MILLISECONDS).start()
            super().listen()

        def launch_browser(self) -> None:
            """Voila's own leaves out the token. A file keeps it from the list of processes."""
            address = f"{self.connection_url}?token={quote(self.identity_provider.token)}"
            page = launch / "open.html"
            page.write_text(f'<meta http-equiv="refresh" content="0;url={escape(address)}">')
            threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()

    code = _WORKBENCH.format(folder=os.getcwd())
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.title = "Step-stress Workbench"
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python",
        "language": "python",
    }
    # Voila serves files from the notebook's folder, so that folder is a private and empty one.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private,
        _launch_folder() as launch,
    ):
        path = Path(private, "Workbench.ipynb")
        nbformat.write(notebook, path)
        # Voila has no short form of this one, and would ignore it.
        options = [f"--Voila.{w[2:]}" if w.split("=")[0] == "--ip" else w for w in words]
        Server.launch_instance([str(path), *_with_defaults(options, _APP)])


@contextmanager
def _launch_folder() -> Iterator[Path]:
    """A private folder for the page that hands the browser its token.

    A browser installed as a snap can read neither the temporary folder nor any hidden one.
    """
    home = Path.home() if _has_snaps() else None
    with tempfile.TemporaryDirectory(
        prefix="stepstress-nb-", dir=home, ignore_cleanup_errors=True
    ) as folder:
        yield Path(folder)


def _has_snaps() -> bool:
    return any(map(Path.is_dir, _SNAPS)) and os.access(Path.home(), os.W_OK)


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
                f"Install it with{_python()} -m pip install {_origin(extra)}"
            )


def _python() -> str:
    """The end of the advice, and this Python as the user's shell wants it typed."""
    if not _WINDOWS:
        return f": {shlex.quote(sys.executable)}"
    if re.fullmatch(r"[\w:\\./~-]+", sys.executable):
        return f": {sys.executable}"
    return f' this line (in PowerShell, put & before it): "{sys.executable}"'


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
