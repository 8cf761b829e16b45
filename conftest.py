"""What holds for the tests, the doctests and the notebooks alike."""

import os

import pytest

# The workers already fill the cores. BLAS reads these once, when NumPy is first imported, and
# workers and notebook kernels inherit them.
for library in "OMP", "OPENBLAS", "MKL":
    os.environ[f"{library}_NUM_THREADS"] = "1"
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("browser") or item.get_closest_marker("installed"):
            item.add_marker(pytest.mark.slow)


def pytest_collectstart(collector):
    # For nbval. A table's numbers are compared in its plain text. A panel's HTML holds its picture.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)


def pytest_sessionfinish(session):
    # A worker's skips reach the main process, which decides the exit status.
    if os.environ.get("STEPSTRESS_NO_SKIP") != "1" or hasattr(session.config, "workerinput"):
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter.stats.get("skipped"):
        reporter.write_line("\nSTEPSTRESS_NO_SKIP=1 allows no skipped test.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
