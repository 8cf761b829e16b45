import pytest

from tests.support.workbench import quick_bench


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    """Drawing takes most of the time, and the browser tests look at the pictures."""
    monkeypatch.setattr("stepstress_nb.widgets.workbench.pages.parts.Page.figure", lambda *_: None)
    monkeypatch.setattr("stepstress_nb.report.page.Report.figure", lambda *_, **__: None)


@pytest.fixture
def bench():
    opened = quick_bench()
    yield opened
    opened.close()
