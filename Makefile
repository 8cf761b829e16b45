# Each command makes the virtual environment that it needs. Only Python 3.11+ and make are assumed.
PYTHON ?= python3
# The extras of the test environment. With "test,bench" the check against surpyval runs too.
EXTRAS ?= test

comma := ,
LAB := .venv/lab
TEST := .venv/$(subst $(comma),-,$(EXTRAS))
BENCH := .venv/bench
DOCS := .venv/docs
PYTEST := PATH="$(CURDIR)/$(TEST)/bin:$$PATH" pytest --numprocesses=logical --maxprocesses=8 \
	--nbval --nbval-current-env --nbval-cell-timeout=120

.PHONY: lab test test-all lint bench docs tables notebooks clean
.PRECIOUS: .venv/%/ready

# With default_url, the address that Jupyter prints opens the first notebook too.
# The settings in cli/jupyter save the panels with the notebook.
# Jupyter refuses to start as root, as in a container, unless it is told.
lab: $(LAB)/ready
	JUPYTER_CONFIG_PATH="$(CURDIR)/stepstress_nb/cli/jupyter" \
	$(LAB)/bin/jupyter lab notebooks --LabApp.default_url=/lab/tree/00_start_here.ipynb \
		$(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS)

test: $(TEST)/ready
	$(PYTEST) -m "not slow" $(ARGS)

test-all: $(TEST)/ready
	$(PYTEST) $(ARGS)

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

.venv/%/ready: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable ".[$(subst -,$(comma),$*)]"
	touch $@
