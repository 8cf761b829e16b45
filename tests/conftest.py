import os

import pytest

from tests.support import browser

pytest.register_assert_rewrite("tests.support.figures", "tests.support.panels")


def pytest_runtest_setup(item):
    if item.get_closest_marker("browser") and not browser.find_chromium():
        pytest.skip("Browser tests need Chromium or Chrome on PATH.")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("STEPSTRESS_NO_SKIP") == "1" and reporter.stats.get("skipped"):
        reporter.write_line("\nSTEPSTRESS_NO_SKIP=1 allows no skipped test.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with browser.jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def page():
    with browser.open_page() as opened:
        yield opened
