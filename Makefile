# Each command makes the virtual environment that it needs. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
# The extras of the test environment. With "test,bench" the check against surpyval runs too.
EXTRAS ?= test

comma := ,
LAB := .venv/lab
TEST := .venv/$(subst $(comma),-,$(EXTRAS))
BENCH := .venv/bench
DOCS := .venv/docs
MINIMUM := .venv/minimum
pytest_in = PATH="$(CURDIR)/$(1)/bin:$$PATH" pytest --numprocesses=logical --maxprocesses=8 \
	--nbval --nbval-current-env --nbval-cell-timeout=120
PYTEST := $(call pytest_in,$(TEST))
# Quick tests that between them reach every dependency. The notebook runs in a real kernel.
MINIMUM_TESTS := notebooks/00_start_here.ipynb tests/scenarios tests/inference/test_fitting.py \
	$(addprefix tests/data/files/test_,files.py inputs.py saved.py tables.py workbooks.py) \
	tests/plots/test_isolation.py tests/widgets/test_base.py \
	$(addprefix tests/widgets/workbench/test_,saving.py tables.py)

.PHONY: lab test test-all test-minimum lint bench docs tables notebooks clean
.PRECIOUS: .venv/%/ready

# With default_url, the address that Jupyter prints opens the first notebook too.
# Jupyter refuses to start as root, as in a container, unless it is told.
lab: $(LAB)/ready
	$(LAB)/bin/jupyter lab notebooks --LabApp.default_url=/lab/tree/00_start_here.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: $(TEST)/ready
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(TEST)/ready
	$(PYTEST) $(ARGS)

# Only what is imported gets compiled, and that only once.
test-minimum: export PYTHONDONTWRITEBYTECODE :=
test-minimum: $(MINIMUM)/ready
	$(call pytest_in,$(MINIMUM)) -m "not slow" --disable-warnings $(or $(ARGS),$(MINIMUM_TESTS))

lint: $(TEST)/ready
	$(TEST)/bin/ruff check .
	$(TEST)/bin/ruff format --check .
	$(TEST)/bin/mypy

bench: $(BENCH)/ready
	OMP_NUM_THREADS=1 $(BENCH)/bin/python -m benchmarks $(ARGS)

docs: $(DOCS)/ready
	$(DOCS)/bin/sphinx-build --conf-dir docs/site --fresh-env --fail-on-warning --quiet \
		--doctree-dir build/doctrees . build/site $(ARGS)
	@echo "Open build/site/index.html"

tables: $(LAB)/ready
	$(LAB)/bin/python -m stepstress_nb.studies.papers $(ARGS)

notebooks: $(TEST)/ready
	$(TEST)/bin/python tools/refresh_notebooks.py $(ARGS)

clean:
	rm -rf .venv

# The test extra would double the time, with tools that these tests do not use.
$(MINIMUM)/ready: pyproject.toml tools/minimum_versions.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python tools/minimum_versions.py > $(@D)/constraints.txt
	$(@D)/bin/python -m pip install --quiet --no-compile --constraint $(@D)/constraints.txt \
		--editable ".[lab,app]" pytest pytest-xdist nbval mpmath openpyxl xlwt
	touch $@

.venv/%/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable ".[$(subst -,$(comma),$*)]"
	touch $@
