"""A real JupyterLab or Voila on loopback, and the system's Chromium to drive it."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

PANEL = ".stepstress-panel"
PICTURE = "img.stepstress-picture"
STILL = ".stepstress-still:visible"
ERRORS = ".stepstress-error, [data-mime-type='application/vnd.jupyter.stderr']"

_NOTEBOOK = "window.jupyterapp?.shell.currentWidget"
_KERNEL = f"{_NOTEBOOK}?.sessionContext?.session?.kernel"


def find_chromium():
    names = "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_page(*, density=1, height=1400):
    """A page that can reach only this machine, wide enough for a 900-pixel column."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(),
            args=[
                "--no-sandbox",
                "--disable-gpu",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        )
        try:
            size = {"width": 1090, "height": height}
            page = browser.new_page(viewport=size, device_scale_factor=density)
            page.set_default_timeout(120_000)
            yield page
        finally:
            browser.close()


@contextmanager
def serve(command, folder, *, settings=None):
    """Run a server in `folder`, with "{port}" in its command filled in, and yield its address.

    Jupyter's own folders are temporary ones, so the user's settings play no part.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        home = Path(name)
        kinds = "JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES"
        env = {f"{kind}_DIR": str(home / kind) for kind in kinds}
        env |= {"JUPYTERLAB_SETTINGS_DIR": str(home), "IPYTHONDIR": str(home / "ipython")}
        for plugin, values in (settings or {}).items():
            path = home / f"{plugin}.jupyterlab-settings"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(values))
        log = home / "server.log"
        with log.open("w") as file:
            server = subprocess.Popen(
                [str(part).replace("{port}", str(port)) for part in command],
                cwd=folder,
                env=os.environ | env,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        try:
            deadline = time.monotonic() + 120
            while not _listening(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()
                server.wait()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Lab:
    """A running JupyterLab that serves `folder`."""

    def __init__(self, address, token, folder):
        self.address, self.token, self.folder = address, token, Path(folder)

    def write(self, name, *cells):
        """Make a notebook of code cells, and return its name."""
        import nbformat
        from nbformat.v4 import new_code_cell, new_notebook

        notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    def open(self, page, name):
        page.goto(f"{self.address}/lab/tree/{name}?reset&token={self.token}")
        page.wait_for_function(
            f"{_KERNEL}?.status === 'idle' && {_KERNEL}.connectionStatus === 'connected'"
        )
        page.evaluate("window.jupyterapp.shell.collapseLeft()")

    def save(self, page):
        page.evaluate(f"{_NOTEBOOK}.context.save()")

    def execute(self, page, code):
        """Send code to the kernel, outside any cell, and do not wait for it."""
        page.evaluate(f"code => void {_KERNEL}.requestExecute({{ code }})", code)

    def restart(self, page):
        page.evaluate(f"{_NOTEBOOK}.sessionContext.restartKernel()")

    def shut_down(self, page):
        page.evaluate(f"{_NOTEBOOK}.sessionContext.shutdown()")

    def is_saved(self, page):
        return not page.evaluate(f"{_NOTEBOOK}.context.model.dirty")

    @contextmanager
    def run(self, page, name):
        """Open a notebook and run all its cells; its kernel stops when the block ends."""
        self.open(page, name)
        try:
            page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
            # Widgets are rendered some time after their cell has finished.
            page.wait_for_function(
                f"""[...{_NOTEBOOK}.content.model.cells]
                    .flatMap(cell => cell.outputs?.toJSON() ?? [])
                    .filter(output => output.data?.['application/vnd.jupyter.widget-view+json'])
                    .length <= document.querySelectorAll(
                        '.jp-OutputArea-output > .jupyter-widgets').length"""
            )
            yield page
        finally:
            self.shut_down(page)


@contextmanager
def jupyterlab(folder, *, dark=False, start=("-m", "jupyterlab"), settings=None):
    token = secrets.token_hex(16)
    command = [
        *(sys.executable, *start, "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", "--port={port}", "--ServerApp.port_retries=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    settings = {
        # Cells out of sight must be in the page too.
        "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
        "@jupyterlab/apputils-extension/notification": {"fetchNews": "false"},
        "@jupyterlab/apputils-extension/themes": {
            "theme": f"JupyterLab {'Dark' if dark else 'Light'}"
        },
        **(settings or {}),
    }
    with serve(command, folder, settings=settings) as address:
        yield Lab(address, token, folder)


def errors(page):
    """The text of every traceback, warning and panel error on the page."""
    return page.locator(ERRORS).all_inner_texts()


def move_a_control(panel):
    """Move the panel's first slider by one stop, or else choose another dropdown option."""
    handle = panel.locator(".noUi-handle:visible").first
    if handle.count():
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_end else "ArrowRight")
    else:
        # The Workbench's first menu asks for more before it draws again.
        menu = panel.locator("select:visible:not([data-set=where], [data-set=quantity])").first
        menu.select_option(index=menu.evaluate("menu => (menu.selectedIndex + 1) % menu.length"))


def drag(panel, label, dx, dy=0, steps=8):
    """Drag a handle of the panel's picture by so many pixels."""
    handle = panel.locator(f'.stepstress-handle[data-label="{label}"]').first
    handle.hover()
    box, mouse = handle.bounding_box(), panel.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2 + dx, box["y"] + box["height"] / 2 + dy, steps=steps)
    mouse.up()


@contextmanager
def new_picture(panel):
    """Wait, when the block ends, until the panel shows another picture."""
    picture = panel.locator(PICTURE).first.element_handle()
    before = picture.get_attribute("src")
    yield
    panel.page.wait_for_function(
        "([img, before]) => img.src !== before && img.complete && img.naturalWidth > 0",
        arg=[picture, before],
        timeout=60_000,
    )
