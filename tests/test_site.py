"""The site lists every page, in order. `make docs` builds it, with warnings as errors."""

import json
from pathlib import Path

from docs.site import contents

ROOT = Path(__file__).parents[1]


def notebook(name):
    return json.loads((ROOT / f"{name}.ipynb").read_text(encoding="utf-8"))


def test_a_page_that_no_table_lists_still_gets_a_place():
    pages = contents.in_order("docs", ".md", "| [L](docs/limits.md) |\n| [Gone](docs/gone.md) |")
    assert pages[0] == "/docs/limits"
    assert sorted(pages) == sorted(f"/docs/{path.stem}" for path in ROOT.glob("docs/*.md"))


def test_the_contents_list_every_notebook_and_each_leads_to_the_next():
    listing = "\n".join("".join(cell["source"]) for cell in notebook(contents.FIRST)["cells"])
    *listed, first = contents.in_order("notebooks", ".ipynb", listing)
    assert first == f"/{contents.FIRST}"  # the only one that the table leaves out
    for page, following in zip([first, *listed], listed, strict=False):
        last = "".join(notebook(page[1:])["cells"][-1]["source"])
        assert f"({Path(following).name}.ipynb)" in last, page


def test_a_binder_button_needs_a_repository():
    def opening(repository):
        page = "notebooks/05_bayes"
        return contents.for_the_site(notebook(page), page, repository)["cells"][0]["source"]

    assert "Binder" not in opening("")
    link = "git/https%3A%2F%2Fexample.org%2Fr/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2F05_bayes.ipynb"
    assert link in opening("https://example.org/r")
