"""A Sphinx extension that finds the site's pages, so that none can be left out.

The notebooks follow the first one's table of contents, the manual follows the README's table, and
the reference follows each module's ``__all__``. A page that no table lists comes last.
"""

import inspect
import json
import re
import shutil
import tomllib
from pathlib import Path
from urllib.parse import quote

import stepstress_nb as ss

ROOT = Path(__file__).parents[2]
FIRST = "notebooks/00_start_here"
REFERENCE = ROOT / "docs" / "reference"
MODULES = {"Analysis": ss, "Plots": ss.plots, "Panels": ss.widgets}


def in_order(folder: str, suffix: str, listing: str) -> list[str]:
    """Every page of a folder, in the order in which the rows of a table link to them."""
    rows = re.findall(rf"^\| \[.*?\]\((?:{folder}/)?([\w-]+)\{suffix}\)", listing, re.MULTILINE)
    found = sorted(path.stem for path in (ROOT / folder).glob(f"*{suffix}"))
    return [f"/{folder}/{name}" for name in dict.fromkeys([*rows, *found]) if name in found]


def toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def binder_link(repository: str, page: str) -> str:
    """The address that opens a notebook of a public git repository on Binder."""
    spec, path = quote(repository, safe=""), quote(f"lab/tree/{page}.ipynb", safe="")
    return f"https://mybinder.org/v2/git/{spec}/HEAD?urlpath={path}"


def for_the_site(notebook: dict, page: str, repository: str) -> dict:
    """A notebook with a note under its title, and the first one with the rest beneath it."""
    cells = notebook["cells"]
    title, _, rest = "".join(cells[0]["source"]).partition("\n")
    note = "This is a saved copy. For live panels and exercises, run `stepstress-nb lab`."
    if repository:
        link = binder_link(repository, page)
        note += f' <a class="btn btn-sm btn-primary binder" href="{link}">Open in Binder</a>'
    cells[0]["source"] = f"{title}\n\n```{{note}}\n{note}\n```\n{rest}"
    for cell in cells:
        # JupyterLab shows a folded cell's first line, which says what the cell is for.
        if about := re.match(r"# (.*) Click to see", "".join(cell["source"])):
            cell["metadata"]["mystnb"] = {"code_prompt_show": about[1]}
    if page == FIRST:
        listing = "\n".join("".join(cell["source"]) for cell in cells)
        others = [each for each in in_order("notebooks", ".ipynb", listing) if each != f"/{FIRST}"]
        cells[0]["source"] += "\n" + toctree(others, ":hidden:")
    return notebook


def add_contents(app, page: str, source: list[str]) -> None:
    if page == "README":
        parts = [
            f"Course <{FIRST}>",
            "Manual <docs/site/manual>",
            "Reference <docs/reference/index>",
        ]
        source[0] += toctree(parts, ":hidden:")
    elif page == "docs/site/manual":
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        source[0] += toctree(in_order("docs", ".md", readme), ":maxdepth: 2")
    elif page.startswith("notebooks/"):
        source[0] = json.dumps(for_the_site(json.loads(source[0]), page, app.config.repository))


def write_reference(app, config) -> None:
    """The page from which autosummary makes one for each public name."""
    lines = ["Reference", "=========", "", "Every public name. :doc:`../api` groups them by job."]
    for title, module in MODULES.items():
        lines += ["", title, "-" * len(title), "", f".. currentmodule:: {module.__name__}", ""]
        lines += [
            ".. autosummary::",
            "   :toctree:",
            "   :nosignatures:",
            "   :template: name.rst",
            "",
        ]
        for name in sorted(module.__all__, key=str.lower):
            if callable(member := getattr(module, name)) and (module, name) != (ss, "Workbench"):
                lines.append(f"   {name}")
                if inspect.isclass(member):  # on some systems fit and Fit would be one file
                    full = f"{module.__name__}.{name}"
                    config.autosummary_filename_map[full] = f"{full}-class"
    shutil.rmtree(REFERENCE, ignore_errors=True)
    REFERENCE.mkdir()
    (REFERENCE / "index.rst").write_text("\n".join(lines) + "\n", encoding="utf-8")


def class_signature(app, kind, name, member, *_):
    """Sphinx would give a panel that of ``__new__``, and a result its private parts."""
    if kind != "class":
        return None
    arguments = inspect.signature(member).parameters.values()
    private = any(each.name[0] == "_" and each.default is each.empty for each in arguments)
    shown = [each.replace(annotation=each.empty) for each in arguments if each.name[0] != "_"]
    return "" if private else str(inspect.Signature(shown)), None


def keep_formulas_as_written(app, doctree) -> None:
    """Sphinx would put a formula of several lines in "split", where MathJax refuses a tag."""
    from docutils import nodes  # here, so that the tests need no Sphinx

    for formula in doctree.findall(nodes.math_block):
        if r"\tag" in formula.astext():
            formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]
            formula["no-wrap"] = formula["nowrap"] = True


def write_index(app, error) -> None:
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app) -> dict:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    app.add_config_value("repository", project.get("urls", {}).get("Repository", ""), "env")
    app.connect("config-inited", write_reference)
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-signature", class_signature)
    app.connect("doctree-read", keep_formulas_as_written)
    app.connect("build-finished", write_index)
    return {"parallel_read_safe": True}
