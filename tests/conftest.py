import pytest

from tests.support import browser

pytest.register_assert_rewrite("tests.support.figures", "tests.support.panels")


def pytest_runtest_setup(item):
    if item.get_closest_marker("browser") and not browser.find_chromium():
        pytest.skip("Browser tests need Chromium or Chrome on PATH.")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    with browser.jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def page():
    with browser.open_page() as opened:
        yield opened
