# Each target makes its own virtual environment under $(VENVS) on first use.
PYTHON ?= python3
VENVS ?= .venv
# Extra requirements, such as PINS="MDAnalysis==2.4.3 numpy==1.26.4".
PINS ?=

.PHONY: demo test lint docs bench clean
.PRECIOUS: $(VENVS)/%/ready

demo: $(VENVS)/demo/ready
	$(<D)/bin/python -m mda_topoext.example

test: $(VENVS)/test/ready
	$(<D)/bin/python -m pytest -q -n auto --maxprocesses 4

lint: $(VENVS)/lint/ready
	$(<D)/bin/ruff check .
	$(<D)/bin/ruff format --check .
	$(<D)/bin/mypy

docs: $(VENVS)/docs/ready
	$(<D)/bin/sphinx-build -q -W --keep-going -b html docs docs/_build/html
	$(<D)/bin/sphinx-build -W --keep-going -b doctest docs docs/_build/doctest

bench: $(VENVS)/bench/ready
	$(<D)/bin/python -m benchmarks $(BENCH)

clean:
	rm -rf $(VENVS) build dist docs/_build benchmarks/systems *.egg-info

$(VENVS)/%/ready: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable ".$(if $(filter-out demo,$*),[$*])" $(PINS)
	touch $@
