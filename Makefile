# Each target does its own set-up, in the virtual environment .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-quick test-slow test-lowest test-pelicun lint bench docs pictures browser

demo: $(VENV)/.run
	mkdir -p demo
	$(BIN)/isodamage new curved_scs_shell > demo/wall.toml
	$(BIN)/isodamage run demo/wall.toml -o demo/results
	$(BIN)/isodamage lookup demo/results --pressure "4.5 MPa" --impulse "4.5 kPa*s" --set core_thickness="80 mm"

test: browser
	$(MAKE) --no-print-directory -j 2 lint test-quick

test-quick: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile -rs

test-slow: $(VENV)/.test
	$(BIN)/pytest -m slow -n 2 --dist worksteal

# TESTS picks some of the tests.
test-lowest: $(VENV)/lowest/.test
	$(VENV)/lowest/bin/isodamage new curved_scs_shell > $(VENV)/lowest/wall.toml
	$(VENV)/lowest/bin/isodamage run $(VENV)/lowest/wall.toml -o $(VENV)/lowest/results --overwrite
	$(VENV)/lowest/bin/pytest -rs $(TESTS)

test-pelicun: $(VENV)/pelicun/.test
	$(VENV)/pelicun/bin/pytest -m slow tests/studies/test_pelicun.py

# The report's test needs Chromium. If it cannot be had, that test is skipped and says so; under CI it fails.
browser: $(VENV)/.test
	@{ command -v chromium || command -v chromium-browser || command -v google-chrome; } > /dev/null \
	|| { [ "$$(id -u)" = 0 ] && command -v apt-get > /dev/null && apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium; } \
	|| $(BIN)/playwright install --only-shell chromium \
	|| echo "Chromium could not be installed, so the browser test of the report will be skipped."

docs: $(VENV)/.docs
	$(BIN)/python -m docs.generator
	$(BIN)/zensical build --strict
	@echo "The manual is site/index.html"

pictures: browser
	$(BIN)/python -m docs.generator pictures

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(GROUPS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# Python byte-compiles the few modules that are imported, which is quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE
$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[test]"
	touch $@

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs,test]"
	touch $@

$(VENV)/lowest/.test: pyproject.toml .ci/lowest_versions.py
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python .ci/lowest_versions.py > $(@D)/requirements.txt
	$(@D)/bin/python -m pip install --quiet --no-compile --requirement $(@D)/requirements.txt --editable ".[test]"
	touch $@

# pelicun holds SciPy and pandas back, so it has an environment of its own.
$(VENV)/pelicun/.test: pyproject.toml
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --no-compile --editable . hypothesis pytest "pelicun>=3.10"
	touch $@

# The peers are optional: the benchmark reports one that did not install as missing.
$(VENV)/.bench: $(VENV)/.run
	-for peer in sdof openseespy smt openturns shapleyx; do $(BIN)/python -m pip install --quiet $$peer; done
	touch $@
