"""The manual's examples run, its links lead somewhere, and it names the whole public interface."""

import re
from pathlib import Path

import pytest

import stepstress_nb as ss
from stepstress_nb.models.families import FAMILIES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(text(p))], ids=lambda p: p.name
)
def test_the_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, families = {"__name__": "example"}, dict(FAMILIES)
    try:
        for code in EXAMPLE.findall(text(page)):
            exec(compile(code, str(page), "exec"), names)
    finally:  # one example adds a family
        FAMILIES.clear()
        FAMILIES.update(families)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", EXAMPLE.sub("", text(page))):
        path, _, heading = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", text(linked), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_page_and_public_name_is_listed():
    assert all(f"docs/{page.name}" in text(PAGES[0]) for page in PAGES[1:])
    api = text(ROOT / "docs" / "api.md")
    names = {*ss.__all__, *ss.plots.__all__, *ss.widgets.__all__} - {"plots", "widgets"}
    assert [name for name in sorted(names) if not re.search(rf"`{name}[`(]", api)] == []
